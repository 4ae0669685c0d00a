import type { Band } from "../decomposition.ts";
import { short } from "../../text/format.ts";
import { columnOf } from "../../math/matrix.ts";
import type { ComplexInfomaxDetails, Member } from "./complex-infomax.ts";

export const KURTOSIS_EDGES = Array.from({ length: 26 }, (_, bin) => -1 + 0.2 * bin);

/** In percent. The last bin also holds all that lies above it. */
export function kurtosisHistogram(values: number[]): number[] {
  const below = KURTOSIS_EDGES.map((edge) => values.filter((value) => value < edge).length);
  return below.map((count, bin) => (100 * ((below[bin + 1] ?? values.length) - count)) / values.length);
}

/** components x bands: the percentage of a band's power, or NaN where the component has no source. */
export function bandShares({ members, frequencies }: ComplexInfomaxDetails): number[][] {
  return members.map((own) => frequencies.map((_, at) => 100 * (own.find(({ band }) => band === at)?.share ?? NaN)));
}

/** The frequencies of a component's sources, such as "4–12, 20–24". Bands that touch are named as one range. */
export function describeRanges(bands: Band[], members: Member[]): string {
  const edges = members.toSorted((a, b) => a.band - b.band).flatMap(({ band }) => [bands[band].low, bands[band].high]);
  const ends = edges.filter((edge, at) => edge !== edges[at - 1] && edge !== edges[at + 1]);
  return ends.flatMap((edge, at) => (at % 2 ? [`${short(ends[at - 1], 3)}–${short(edge, 3)}`] : [])).join(", ");
}

/** A source's map, turned for display. */
export function turnedMap(bands: Band[], { band, column, turn }: Member): { real: Float64Array; imag?: Float64Array } {
  const { mixing, mixingImag } = bands[band];
  const re = columnOf(mixing, column);
  const im = mixingImag && columnOf(mixingImag, column);
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return {
    real: re.map((value, i) => value * cos - (im?.[i] ?? 0) * sin),
    imag: im?.map((value, i) => re[i] * sin + value * cos),
  };
}
