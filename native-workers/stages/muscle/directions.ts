import { columnOf, type Matrix, matrixOf, transpose, zeros } from "../../../common/math/matrix.ts";
import { median } from "../../../common/math/statistics.ts";
import type { Team } from "../../backend/threads/team.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { fastMultiply } from "../../linalg/products.ts";

/** A covariance is estimated from at most so many frames, evenly spread. */
const MOST_FRAMES = 500;
/** No frame counts for more than this many times the median frame, so that one glitch does not rule a covariance. */
const MOST_WEIGHT = 5;

/** The real part of the channels' mean cross-spectrum over some frames, and the bins from `firstBin` to `lastBin`. */
export function covarianceOf(
  team: Team,
  coefficients: Float64Array[],
  binCount: number,
  frames: number[],
  [firstBin, lastBin]: [number, number],
): Matrix {
  if (frames.length === 0) return zeros(coefficients.length, coefficients.length);
  const step = Math.ceil(frames.length / MOST_FRAMES);
  const starts = frames.filter((_, k) => k % step === 0).map((frame) => 2 * (frame * binCount + firstBin));
  const length = 2 * (lastBin - firstBin + 1);
  const energies = starts.map((start) => {
    let sum = 0;
    for (const row of coefficients) for (let k = start; k < start + length; k++) sum += row[k] ** 2;
    return sum;
  });
  const most = MOST_WEIGHT * median(energies);
  const samples = zeros(coefficients.length, starts.length * length);
  starts.forEach((start, index) => {
    const weight = Math.sqrt((2 * (energies[index] > most ? most / energies[index] : 1)) / samples.cols);
    coefficients.forEach((row, channel) => {
      const first = channel * samples.cols + index * length;
      for (let k = 0; k < length; k++) samples.data[first + k] = weight * row[start + k];
    });
  });
  return fastMultiply(team, samples, transpose(samples));
}

/**
 * The directions in which `target` is largest against `other` plus white noise, the best first. Each filter passes its
 * own pattern with a gain of 1, and none of the other patterns.
 */
export function contrastDirections(
  team: Team,
  target: Matrix,
  other: Matrix,
  noise: number,
  most: number,
): { filter: Float64Array; pattern: Float64Array }[] {
  const size = other.rows;
  const { values, vectors } = symmetricEigen({ ...other, data: other.data.map((value) => value / noise) });
  const [whitener, colourer] = [-0.5, 0.5].map((exponent) => {
    const scales = values.map((value) => (noise * (Math.max(0, value) + 1)) ** exponent);
    return matrixOf(size, size, (i, j) => vectors.data[i * size + j] * scales[j]);
  });
  const whitened = fastMultiply(team, transpose(whitener), fastMultiply(team, target, whitener));
  const contrast = symmetricEigen(whitened);
  const [filters, patterns] = [whitener, colourer].map((matrix) => fastMultiply(team, matrix, contrast.vectors));
  // A direction that the data lack, as after an average reference, has a value of 0.
  const count = Math.min(most, contrast.values.filter((value) => value > 1e-6).length);
  return Array.from({ length: count }, (_, k) => ({ filter: columnOf(filters, k), pattern: columnOf(patterns, k) }));
}
