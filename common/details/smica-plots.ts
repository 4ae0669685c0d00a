import type { SmicaDetails } from "./smica.ts";
import { rowOf } from "../matrix.ts";
import { extremes } from "../statistics.ts";
import type { HeatAxis } from "../plot-geometry.ts";

/** The fit sets a source's power to 0 in bands where it is absent. Plots stop this far below its peak. */
export const DEPTH_DB = 40;

export function centresHz({ edgesHz }: SmicaDetails): number[] {
  return edgesHz.slice(1).map((high, band) => (edgesHz[band] + high) / 2);
}

export function frequencyAxis(details: SmicaDetails): HeatAxis {
  return { title: "Frequency (Hz)", span: extremes(centresHz(details)) };
}

/** A component's modelled spectrum, in dB from its peak. */
export function spectrumDb({ sourcePower }: SmicaDetails, id: number): Float64Array {
  const powers = rowOf(sourcePower, id - 1);
  const [, peak] = extremes(powers);
  return powers.map((power) => Math.max(-DEPTH_DB, 10 * Math.log10(power / peak)));
}
