import type { SmicaDetails } from "./smica.ts";
import { rowOf } from "../../math/matrix.ts";
import type { ChannelType } from "../recording.ts";
import { extremes, mean, median } from "../../math/statistics.ts";
import type { HeatAxis } from "../../plot/plot-geometry.ts";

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

/** For each channel: its noise density by band, the root mean square over all bands in SI units, and the usual density of its type. */
export function sensorNoise(
  { noisePower, edgesHz }: SmicaDetails,
  types: (ChannelType | undefined)[],
): { densities: Float64Array[]; sizes: number[]; usual: number[] } {
  const densities = types.map((_, row) => rowOf(noisePower, row));
  const medians = new Map(
    [...new Set(types)].map((type) => [type, median(densities.filter((_, row) => types[row] === type).map(mean))]),
  );
  return {
    densities,
    sizes: densities.map((density) => Math.sqrt(mean(density) * (edgesHz.at(-1)! - edgesHz[0]))),
    usual: types.map((type) => medians.get(type)!),
  };
}
