// Components are counted from 0 here, in their final order, and named by their ids.
import type { TrialModelDetails } from "../../../common/model/details/trial-model.ts";
import { nameComponents } from "../../../common/text/format.ts";
import { columnOf, type Matrix, multiply, rowOf } from "../../../common/math/matrix.ts";
import { mean, quantile } from "../../../common/math/statistics.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import type { FittedModel } from "./fit.ts";
import type { Factors } from "./model.ts";
import { gridOf, onCircles } from "./spectra.ts";

const LEAST_CORE_CONSISTENCY = 50;
/** How much more noise a component's filter may pass than it would if no other source had to be kept out. */
const MOST_NOISE_GAIN = 5;
/** Of the amplitude that a quarter of the trials exceed. */
const ABSENT_AMPLITUDE = 0.2;
/** The share of the trials, or of the response, above which something is worth a warning. */
const NOTABLE_SHARE = 0.1;
/** Between the averages of two halves of the trials, above which there is a response to speak of. */
const CLEAR_CORRELATION = 0.5;

export function nameByIndex(indices: number[]): string {
  return nameComponents(indices.map((k) => k + 1));
}

/** @param filters the inverse of the maps */
export function separationWarnings(
  { degeneratePairs, coreConsistency = 100 }: TrialModelDetails,
  maps: Matrix,
  filters: Matrix,
): string[] {
  const gains = Array.from(
    { length: maps.cols },
    (_, k) => Math.hypot(...rowOf(filters, k)) * Math.hypot(...columnOf(maps, k)),
  );
  const noisy = [...gains.keys()].filter((k) => gains[k] > MOST_NOISE_GAIN && !degeneratePairs.flat().includes(k + 1));
  return [
    ...degeneratePairs.map(
      ([a, b]) =>
        `The solution is degenerate: components ${a} and ${b} are much alike and largely cancel each other, so neither is a source. ` +
        `Ask for fewer components, or try trial selection.`,
    ),
    noisy.length > 0 &&
      `The maps of ${nameByIndex(noisy)} can hardly be told from the others, so their filters raise the noise up to ` +
        `${Math.max(...noisy.map((k) => gains[k])).toFixed(0)} times. Ask for fewer components.`,
    coreConsistency < LEAST_CORE_CONSISTENCY &&
      `The core consistency is ${coreConsistency < 0 ? "below 0" : coreConsistency.toFixed(0)}%, so the trials do not follow CP's model with ${maps.cols} components. ` +
        `Ask for fewer, or allow for shifts in latency with TDSFA or FDSFA.`,
  ].filter((warning) => warning !== false);
}

/** @param maxShift in samples, as the latencies are */
export function latencyWarnings({ amplitudes, latencies }: Factors, maxShift: number, samplingRate: number): string[] {
  const absent: number[] = [];
  const cramped: number[] = [];
  for (let k = 0; k < amplitudes.cols; k++) {
    const sizes = columnOf(amplitudes, k);
    const floor = ABSENT_AMPLITUDE * quantile(sizes, 0.75);
    if (mean(sizes.map((size) => Number(size < floor))) > NOTABLE_SHARE) absent.push(k);
    const atLimit = columnOf(latencies, k).map((latency, j) =>
      Number(sizes[j] >= floor && Math.abs(latency) > 0.9 * maxShift),
    );
    if (mean(atLimit) > NOTABLE_SHARE / 2) cramped.push(k);
  }
  return [
    absent.length > 0 &&
      `In many trials the amplitude of ${nameByIndex(absent)} is near zero or negative, and the latency there means little. ` +
        `If a condition lacks the response, fit on the others. If a few trials hold an artifact, try trial selection.`,
    cramped.length > 0 &&
      `Latencies of ${nameByIndex(cramped)} reach the limit of ${+((1000 * maxShift) / samplingRate).toFixed(1)} ms. ` +
        `Raise maxShift, unless they are following noise.`,
  ].filter((warning) => warning !== false);
}

/** Where the average trial holds much that the waveforms cannot. The product of the even and the odd trials' sums is free of noise. */
export function cutOffWarnings({ trials, kept }: FittedModel, highest: number, samplingRate: number): string[] {
  if (highest >= 0.5) return [];
  const { length } = trials[0][0];
  const halves = [0, 1].map(() => trials[0].map(() => new Float64Array(length)));
  kept.forEach((j, row) => trials[j].forEach((signal, d) => addScaled(halves[row % 2][d], 1, signal)));
  const grid = gridOf(length, 0, highest);
  const [even, odd] = halves.map((signals) => onCircles(grid, [signals]));
  const below = dot(multiply(even, grid.analysis).data, multiply(odd, grid.analysis).data);
  const all = dot(even.data, odd.data);
  const lost = 1 - below / all;
  const isClear = all > CLEAR_CORRELATION * Math.sqrt(dot(even.data, even.data) * dot(odd.data, odd.data));
  if (!(isClear && lost > NOTABLE_SHARE)) return [];
  return [
    `${Math.round(100 * Math.min(1, lost))}% of the average response lies above ${+(highest * samplingRate).toFixed(1)} Hz, where the waveforms end. ` +
      `Raise high, unless that is an artifact.`,
  ];
}
