import { fromRows, type Matrix, matrixOf, multiply, transpose, zeros, rowOf } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import type { Team } from "../../backend/threads/team.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { type Eigensystem, symmetricEigen } from "../../linalg/dense.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { createRandom } from "../../linalg/random.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import { groupsByType } from "../../recording/channels.ts";
import { cutAt, powerOf, weightsByPower, type Window } from "./averages.ts";
import { type Background, times } from "./background.ts";
import type { Epoch } from "./epochs.ts";
import type { FarFields } from "./far-field.ts";

/** Averages with random signs, which show what chance gives. */
const SHUFFLES = 8;
/** The heart is a dipole that turns, so three maps hold its field. */
const MOST_MAPS = 3;
/** The share of a heart's map, in amplitude, that is expected to differ from a far field. */
const ROUGHNESS = 0.15;

/** One direction in which the average over the beats exceeds chance. */
export interface LockedMap {
  /** For a time course of norm 1. */
  map: Float64Array;
  /** The variance of the map's error, as a share of the background's. */
  noiseShare: number;
}

export interface LockedSearch {
  team: Team;
  epoch: Epoch;
  background: Background;
  beats: number[];
  window: Window;
  /** Only every so many samples of the window are used. */
  stride: number;
  /** How many times the power that chance gives a map must have. */
  margin: number;
  /** Maps whose share is left out of the search. */
  known?: Float64Array[];
}

/** Rows that give the size of each map in a sample with the least error, by generalised least squares. */
export function filtersFor(maps: Float64Array[], { precision }: Background): Matrix {
  const weighted = maps.map((map) => times(precision, map));
  const gram = matrixOf(maps.length, maps.length, (i, j) => dot(weighted[i], maps[j]));
  return solvePositive(gram, fromRows(weighted), 1e-9);
}

/** The maps of what repeats with the beats, the strongest against the background first. None where nothing does. */
export function lockedMaps({
  team,
  epoch,
  background,
  beats,
  window,
  stride,
  margin,
  known,
}: LockedSearch): LockedMap[] {
  const { signals, scales, liveShares, precision } = background;
  const lags = Math.floor((window.before + window.after) / stride) + 1;
  // Each cut is lags x channels.
  const cuts = beats.map((beat) => {
    const cut = zeros(lags, signals.length);
    cutAt(epoch, signals, beat, window).forEach((values, row) => {
      for (let lag = 0; lag < lags; lag++) cut.data[lag * cut.cols + row] = values[lag * stride];
    });
    return cut;
  });
  const inverseScales = scales.map((scale) => scale && 1 / scale);
  function loudness({ data, cols }: Matrix): number {
    let sum = 0;
    for (let first = 0; first < data.length; first += cols) {
      for (let row = 0; row < cols; row++) sum += (data[first + row] * inverseScales[row]) ** 2;
    }
    return sum;
  }
  const weights = weightsByPower(cuts.map(loudness));
  const toKnown = known?.length ? transpose(filtersFor(known, background)) : undefined;

  function averageWith(signs: number[], less?: Matrix): Matrix {
    const average = zeros(lags, signals.length);
    cuts.forEach((cut, k) => addScaled(average.data, signs[k] * weights[k], cut.data));
    if (toKnown) addScaled(average.data, -1, multiply(multiply(average, toKnown), fromRows(known!)).data);
    if (less) addScaled(average.data, -dot(Float64Array.from(signs), Float64Array.from(weights)), less.data);
    return average;
  }
  const eigenOf = (average: Matrix): Eigensystem =>
    symmetricEigen(multiply(fastMultiply(team, average, precision), transpose(average)));

  const average = averageWith(beats.map(() => 1));
  const random = createRandom(1);
  const shuffled = (): number[] => beats.map(() => (random.uniform() < 0.5 ? -1 : 1));
  const weightSquares = weights.reduce((sum, weight) => sum + weight ** 2, 0);
  const chance =
    mean(Array.from({ length: SHUFFLES }, () => eigenOf(averageWith(shuffled(), average)).values[0])) /
    (1 - weightSquares);
  const { values, vectors } = eigenOf(average);
  const maps = multiply(transpose(vectors), average);
  return values
    .slice(0, MOST_MAPS)
    .filter((value) => value > margin * chance && value > 1e-4 * values[0])
    .map((_, k) => ({
      map: rowOf(maps, k).map((value, row) => value / Math.max(0.25, liveShares[row])),
      // Neighbouring samples of the window are not independent: about three of them count as one.
      noiseShare: 3 * weightSquares,
    }));
}

/**
 * The expected map, given that it is a far field plus a little more and that its error is leftover background.
 * With prior covariance P and error covariance N, that is m - N (P + N)⁻¹ m. Many beats leave the map as it is.
 */
export function towardsFarField(
  { map, noiseShare }: LockedMap,
  background: Background,
  fields: FarFields,
): Float64Array {
  const count = map.length;
  const rms = (values: Float64Array, rows: number[]): number => Math.sqrt(powerOf(rows.map((row) => values[row])));
  const isPlaced = new Set([...fields.electrodes, ...fields.coils]);
  const prior = zeros(count, count);
  for (const [type, rows] of groupsByType(fields.sensors)) {
    const size = rms(map, rows);
    for (const row of rows) prior.data[row * count + row] = ((isPlaced.has(row) ? ROUGHNESS : 1) * size) ** 2 || 1;
    for (const field of type === "eeg" ? [...fields.common, ...fields.gradients] : fields.magnetic) {
      const variance = (size / rms(field, rows)) ** 2;
      if (!Number.isFinite(variance)) continue;
      for (const i of rows) for (const j of rows) prior.data[i * count + j] += variance * field[i] * field[j];
    }
  }
  addScaled(prior.data, noiseShare, background.covariance.data);
  const solved = solvePositive(prior, { rows: count, cols: 1, data: map });
  const expected = map.slice();
  addScaled(expected, -noiseShare, times(background.covariance, solved.data));
  return expected;
}
