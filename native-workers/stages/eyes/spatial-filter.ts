// Filters that pass a field of the eyes and as little as possible of all else. Rows are in the epoch's scaled units.
import { fromRows, type Matrix, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import { median } from "../../../common/math/statistics.ts";
import { isBrainType } from "../../../common/model/recording.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import type { Team } from "../../backend/threads/team.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import type { Epoch } from "./epoch.ts";
import type { SpatialFilter } from "./learnt.ts";
import { weightedSum } from "./signals.ts";

export interface Source {
  weights: Float64Array;
  map: Float64Array;
}

const MOST_SAMPLES = 4000;
/** Added to each channel's variance, as a share of the usual one, so that a filter forgives a slightly wrong field. */
const RIDGE = 0.08;
/** This share of the samples, the sharpest, gets this much more weight, so that a filter learns to leave spikes alone. */
const LOUD = { share: 0.01, weight: 0.25 };

/** Evenly spaced, and no more than a statistic needs. */
export const thinned = (samples: number[]): number[] => {
  const step = Math.ceil(samples.length / MOST_SAMPLES);
  return samples.filter((_, k) => k % step === 0);
};

const product = (a: Matrix, vector: Float64Array): Float64Array => vector.map((_, i) => dot(rowOf(a, i), vector));

/** The samples that may be learnt from, inside or outside the ranges. */
export function samplesOf(epoch: Epoch, ranges: SampleRange[], side: "inside" | "outside"): number[] {
  const inside = new Uint8Array(epoch.excluded.length);
  for (const { start, stop } of ranges) inside.fill(1, Math.max(0, start), stop);
  const samples: number[] = [];
  for (let t = 0; t < inside.length; t++) if (!epoch.excluded[t] && inside[t] === +(side === "inside")) samples.push(t);
  return samples;
}

/** Channels that are ever dead get no variance, and so no weight in a filter. */
export function covariance(team: Team, { band, dead }: Epoch, samples: number[]): Matrix {
  const some = thinned(samples);
  if (some.length === 0) return zeros(band.length, band.length);
  const scale = 1 / Math.sqrt(some.length);
  const [data, transposed] = [zeros(band.length, some.length), zeros(some.length, band.length)];
  band.forEach((signal, row) => {
    if (dead[row].length) return;
    for (let k = 0; k < some.length; k++)
      data.data[row * some.length + k] = transposed.data[k * band.length + row] = scale * signal[some[k]];
  });
  return fastMultiply(team, data, transposed);
}

/** The covariance of what a filter must not pass: all outside the ranges. */
export function backgroundCovariance(team: Team, epoch: Epoch, ranges: SampleRange[]): Matrix {
  const samples = samplesOf(epoch, ranges, "outside");
  const power = new Float64Array(epoch.excluded.length);
  epoch.band.forEach((row, k) => {
    const weight = epoch.dead[k].length ? 0 : Math.max(0.5, epoch.spreads[k]) ** -2;
    for (let t = 1; t < row.length; t++) power[t] += weight * (row[t] - row[t - 1]) ** 2;
  });
  const loud = samples.toSorted((a, b) => power[b] - power[a]).slice(0, Math.ceil(LOUD.share * samples.length));
  const sum = covariance(team, epoch, samples);
  addScaled(sum.data, LOUD.weight, covariance(team, epoch, loud).data);
  for (let i = 0; i < sum.rows; i++) sum.data[i * sum.rows + i] += RIDGE + 0.005 * sum.data[i * sum.rows + i];
  return sum;
}

/** The filter of least variance that passes the field unchanged: w = C⁻¹a / (aᵀC⁻¹a). */
export function sourceOfField({ dead }: Epoch, background: Matrix, field: Float64Array): Source {
  const map = field.map((value, row) => (dead[row].length ? 0 : value));
  const { data } = solvePositive(background, transpose(fromRows([map])));
  return { weights: scaled(data, 1 / dot(data, map)), map };
}

/**
 * The leading solutions of during w = ratio background w, by power iteration: the sources that grow most during the
 * events. Each has variance 1 in the background.
 */
export function strongestSources(during: Matrix, background: Matrix, count: number): (Source & { ratio: number })[] {
  const operator = solvePositive(background, during);
  const found: (Source & { ratio: number })[] = [];
  while (found.length < count) {
    let weights: Float64Array = Float64Array.from({ length: during.rows }, (_, row) =>
      Math.sin(1 + row * (found.length + 1)),
    );
    for (let round = 0; round < 30; round++) {
      weights = product(operator, weights);
      for (const earlier of found) addScaled(weights, -dot(earlier.map, weights), earlier.weights);
      weights = scaled(weights, 1 / Math.sqrt(dot(weights, product(background, weights))));
    }
    const grown = product(during, weights);
    const ratio = dot(weights, grown);
    if (!(ratio > 1e-6)) break;
    found.push({ weights, map: scaled(grown, 1 / ratio), ratio });
  }
  return found;
}

/** Each row's regression on a signal over the samples at which the row is alive. */
export function regressionMap({ band, dead }: Epoch, signal: Float64Array, samples: number[]): Float64Array {
  return Float64Array.from(band, (row, k) => {
    let [both, own] = [0, 0];
    for (const t of samples) {
      if (dead[k].length && dead[k].some(({ start, stop }) => t >= start && t < stop)) continue;
      both += row[t] * signal[t];
      own += signal[t] ** 2;
    }
    return own && both / own;
  });
}

/** The median over the ranges of a source's power. */
export function usualPower(epoch: Epoch, { weights }: Source, ranges: SampleRange[]): number {
  const signal = weightedSum(weights, epoch.band);
  const parts = ranges.map(({ start, stop }) => signal.subarray(start, stop));
  return median(parts.map((part) => dot(part, part) / part.length));
}

/** The sources in the channels' own units. A channel that is dead for a while gets its map from the `samples`. */
export function storedFilter(epoch: Epoch, sources: Source[], samples: number[]): SpatialFilter {
  const { scales, dead, channels } = epoch;
  const rounded = (value: number): number => Number(value.toPrecision(7)) || 0;
  const maps = sources.map(({ weights, map }) => {
    const regressed =
      dead.some((ranges) => ranges.length) && regressionMap(epoch, weightedSum(weights, epoch.band), samples);
    return Array.from(map, (value, row) =>
      isBrainType(channels[row].type)
        ? rounded((regressed && dead[row].length ? regressed[row] : value) * scales[row])
        : 0,
    );
  });
  return {
    weights: sources.map(({ weights }) => Array.from(weights, (value, row) => rounded(value / scales[row]))),
    maps,
  };
}
