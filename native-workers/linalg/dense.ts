import { EigenvalueDecomposition, inverse, Matrix as MlMatrix } from "ml-matrix";
import { fromRows, type Matrix, matrixOf, rowOf, toRows } from "../../common/math/matrix.ts";
import type { Random } from "./random.ts";
import { addScaled, dot, scaled } from "./vectors.ts";

export interface Eigensystem {
  /** Largest first. */
  values: number[];
  /** One eigenvector a column. */
  vectors: Matrix;
}

export function symmetricEigen(a: Matrix): Eigensystem {
  const solved = new EigenvalueDecomposition(new MlMatrix(toRows(a)), { assumeSymmetric: true });
  const order = solved.realEigenvalues.map((value, index) => ({ value, index })).sort((p, q) => q.value - p.value);
  const vectors = solved.eigenvectorMatrix;
  return {
    values: order.map(({ value }) => value),
    vectors: matrixOf(a.rows, a.cols, (i, j) => vectors.get(i, order[j].index)),
  };
}

export function invert(a: Matrix): Matrix {
  return fromRows(inverse(new MlMatrix(toRows(a))).to2DArray());
}

/** log |det A| by elimination with row pivoting. It runs in every step of a solver, and cannot overflow. */
export function logAbsDeterminant({ rows: n, data }: Matrix): number {
  const a = data.slice();
  let sum = 0;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[pivot * n + k])) pivot = i;
    if (a[pivot * n + k] === 0) return -Infinity;
    if (pivot !== k) {
      const row = a.slice(k * n, (k + 1) * n);
      a.copyWithin(k * n, pivot * n, (pivot + 1) * n);
      a.set(row, pivot * n);
    }
    sum += Math.log(Math.abs(a[k * n + k]));
    for (let i = k + 1; i < n; i++) {
      const factor = a[i * n + k] / a[k * n + k];
      for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
    }
  }
  return sum;
}

/** An orthogonal matrix drawn uniformly: Gaussian rows, each made orthogonal to those before it. */
export function randomRotation(size: number, random: Random): Matrix {
  const rotation = matrixOf(size, size, () => random.normal());
  for (let i = 0; i < size; i++) {
    const row = rowOf(rotation, i);
    for (let k = 0; k < i; k++) addScaled(row, -dot(row, rowOf(rotation, k)), rowOf(rotation, k));
    row.set(scaled(row, 1 / Math.sqrt(dot(row, row))));
  }
  return rotation;
}
