import { type Matrix, matrixOf, zeros } from "../../common/math/matrix.ts";
import { solvePositive } from "../linalg/cholesky.ts";
import { symmetricEigen } from "../linalg/dense.ts";
import { scaleCovariance } from "./whiten.ts";

/** Relative to a channel's variance. Well above the rounding of float32 samples (1e-15), and far below any sensor's noise. */
const NUMERICAL_FLOOR = 1e-10;
/** A direction has to hold this many times the variance that rounding alone would give it. */
const MARGIN = 2;

/**
 * The number of directions in which the data hold more than rounding. Each channel is measured against its own
 * floor, so neither units nor one huge channel affect the count.
 * @param roundingVariances for each channel, the variance that storing its samples has added
 */
export function measureRank(covariance: Matrix, roundingVariances: number[]): number {
  const floors = roundingVariances.map((variance, i) =>
    Math.sqrt(MARGIN * variance + NUMERICAL_FLOOR * covariance.data[i * covariance.cols + i]),
  );
  const scaled = scaleCovariance(covariance, floors);
  const { rows, data } = scaled;
  // A factorisation shows far sooner that all eigenvalues lie well above 1, as they mostly do.
  const lowered = { ...scaled, data: data.map((value, at) => (at % (rows + 1) ? value : value - 2)) };
  if (solvePositive(lowered, zeros(rows, 1)).data.every(Number.isFinite)) return rows;
  return symmetricEigen(scaled).values.filter((value) => value > 1).length;
}

export function subCovariance(covariance: Matrix, channels: number[]): Matrix {
  return matrixOf(
    channels.length,
    channels.length,
    (i, j) => covariance.data[channels[i] * covariance.cols + channels[j]],
  );
}

/** Pairs of channels of which the second is a multiple of the first. Each channel is a second at most once. */
export function findCopies(covariance: Matrix): [number, number][] {
  const { rows, data } = covariance;
  const copies: [number, number][] = [];
  for (let j = 1; j < rows; j++) {
    for (let i = 0; i < j; i++) {
      if (data[i * rows + j] ** 2 < (1 - NUMERICAL_FLOOR) * data[i * rows + i] * data[j * rows + j]) continue;
      copies.push([i, j]);
      break;
    }
  }
  return copies;
}

/** Whether the channels add up to nothing but rounding, as they do under an average reference. */
export function sumsToZero(covariance: Matrix, roundingVariances: number[]): boolean {
  const floor = roundingVariances.reduce(
    (sum, variance, i) => sum + MARGIN * variance + NUMERICAL_FLOOR * covariance.data[i * covariance.cols + i],
    0,
  );
  return covariance.rows > 1 && covariance.data.reduce((sum, value) => sum + value) <= floor;
}
