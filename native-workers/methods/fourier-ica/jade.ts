// The criterion of JADE for complex data (Cardoso and Souloumiac 1993). A Hermitian matrix is written as the n² sums
// of its real and imaginary parts, which keeps inner products, and makes the cumulants a symmetric n² x n² matrix Q.
import { InputError } from "../../../common/errors.ts";
import { type Matrix, matrixOf, pickColumns, rowOf, zeros } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import {
  adjoint,
  type ComplexMatrix,
  copyComplex,
  imaginaryPart,
  multiplyComplex,
  onBothParts,
  scaleColumns,
} from "../../linalg/complex.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { type SampleTable, sliceTable, tableMoments } from "../../linalg/sample-table.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import { outerProducts } from "../../backend/kernels/fourier-ica.ts";
import type { Team } from "../../backend/threads/team.ts";
import { complexProducts } from "./complex-table.ts";
import type { Objective } from "./objective.ts";

const MOST_DIMENSIONS = 40;
const SAMPLES_PER_ROUND = 3072;

/** Refuses a space whose cumulants would take too long. It needs no data. */
export function checkJadeSize(dimensions: number): void {
  if (dimensions <= MOST_DIMENSIONS) return;
  throw new InputError(
    `Complex JADE takes at most ${MOST_DIMENSIONS} dimensions, not ${dimensions}. Lower dimensions, or choose another contrast.`,
  );
}

function column(a: ComplexMatrix, index: number): ComplexMatrix {
  return onBothParts(a, (part) => pickColumns(part, [index]));
}

/** The n² coordinates of (u vᴴ + v uᴴ) / 2. */
function coordinates(u: ComplexMatrix, v: ComplexMatrix): Float64Array {
  const { rows: n, data, imag } = copyComplex(multiplyComplex(u, adjoint(v)));
  return matrixOf(n, n, (a, b) => (data[a * n + b] + data[b * n + a] + imag[a * n + b] - imag[b * n + a]) / 2).data;
}

function fromCoordinates(z: Float64Array, n: number): ComplexMatrix {
  const part = (sign: number): Matrix => matrixOf(n, n, (a, b) => (z[a * n + b] + sign * z[b * n + a]) / 2);
  return { ...part(1), imag: part(-1).data };
}

/** The covariance of the coordinates of x xᴴ. */
function productCovariance(team: Team, whitened: SampleTable, n: number, onProgress: OnProgress): Matrix {
  const { sampleCount } = whitened;
  const size = n * n;
  const squares = zeros(size, size);
  const total = new Float64Array(size);
  for (const { start, stop } of blocksOf({ start: 0, stop: sampleCount }, SAMPLES_PER_ROUND)) {
    onProgress({ stage: "JADE cumulants", fraction: start / sampleCount });
    const count = stop - start;
    const { mean, covariance } = team.scope(() =>
      tableMoments(team, outerProducts(team, { table: sliceTable(whitened, start, stop) })),
    );
    addScaled(total, count / sampleCount, mean);
    addScaled(squares.data, count / sampleCount, covariance.data);
    mean.forEach((value, m) => addScaled(rowOf(squares, m), (value * count) / sampleCount, mean));
  }
  total.forEach((value, m) => addScaled(rowOf(squares, m), -value, total));
  return squares;
}

/** Q(B) = cov(xᴴ B x, x xᴴ) - R B R - P B* P*, with R = E[x xᴴ] and P = E[x x']. */
export function complexCumulants(team: Team, whitened: SampleTable, onProgress: OnProgress): Matrix {
  const n = whitened.channelCount / 2;
  const cumulants = productCovariance(team, whitened, n, onProgress);
  const { covariance } = tableMoments(team, whitened);
  for (const form of ["conjugate", "plain"] as const) {
    const moments = complexProducts(covariance, n, form);
    // Coordinate (a, b) stands for B = α e_a e_bᴴ and its adjoint, with α = (1 + i) / 2.
    const turn = [(form === "conjugate" ? 1 : -1) * (Math.PI / 4)];
    for (let a = 0; a < n; a++) {
      onProgress({ stage: "JADE cumulants", fraction: 1 });
      const turned = scaleColumns(column(moments, a), [Math.SQRT2], turn);
      for (let b = 0; b < n; b++) addScaled(rowOf(cumulants, a * n + b), -1, coordinates(turned, column(moments, b)));
    }
  }
  return cumulants;
}

/**
 * Minus half the summed squares of the diagonals of all rotated cumulant matrices, which is -Σ |Q(w_iᴴ w_i)|² / 2 over
 * the rows w_i. With N_i = Q(Q(w_iᴴ w_i)), its derivative takes the form C_ij = -w_i N_i w_jᴴ.
 */
export function jadeObjective(team: Team, whitened: SampleTable, onProgress: OnProgress): Objective {
  const cumulants = complexCumulants(team, whitened, onProgress);
  const squared = fastMultiply(team, cumulants, cumulants);
  return (rotation) => {
    const n = rotation.rows;
    const inverse = adjoint(rotation);
    const filters = Array.from({ length: n }, (_, i) => column(inverse, i));
    const projectors = zeros(n, n * n);
    filters.forEach((filter, i) => rowOf(projectors, i).set(coordinates(filter, filter)));
    const images = fastMultiply(team, projectors, squared);
    const pulled = copyComplex(zeros(n, n));
    filters.forEach((filter, i) => {
      const row = multiplyComplex(adjoint(filter), fromCoordinates(rowOf(images, i), n));
      addScaled(rowOf(pulled, i), -1, row.data);
      addScaled(rowOf(imaginaryPart(pulled), i), -1, imaginaryPart(row).data);
    });
    return {
      losses: filters.map((_, i) => -dot(rowOf(projectors, i), rowOf(images, i)) / 2),
      cross: multiplyComplex(pulled, inverse),
      slopes: Array<number>(n).fill(0),
    };
  };
}
