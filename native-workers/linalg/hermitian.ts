import { identity, type Matrix, matrixOf, multiply, pickColumns } from "../../common/math/matrix.ts";
import {
  adjoint,
  type ComplexMatrix,
  copyComplex,
  multiplyComplex,
  onBothParts,
  scaleColumns,
  uprightAngles,
} from "./complex.ts";
import { symmetricEigen } from "./dense.ts";
import { addScaled, dot } from "./vectors.ts";

type Pair = [re: Float64Array, im: Float64Array];

/** A v, for a v that is zero before `first`. */
function apply({ rows: n, data, imag }: Required<ComplexMatrix>, [re, im]: Pair, first: number): Pair {
  const out: Pair = [new Float64Array(n), new Float64Array(n)];
  for (let i = 0; i < n; i++) {
    let x = 0;
    let y = 0;
    for (let j = first; j < n; j++) {
      x += data[i * n + j] * re[j] - imag[i * n + j] * im[j];
      y += data[i * n + j] * im[j] + imag[i * n + j] * re[j];
    }
    out[0][i] = x;
    out[1][i] = y;
  }
  return out;
}

/** A -= u vᴴ, for a v that is zero before `first`. */
function subtractOuter({ rows: n, data, imag }: Required<ComplexMatrix>, u: Pair, [re, im]: Pair, first: number): void {
  for (let i = 0; i < n; i++) {
    const x = u[0][i];
    const y = u[1][i];
    for (let j = first; j < n; j++) {
      data[i * n + j] -= x * re[j] + y * im[j];
      imag[i * n + j] -= y * re[j] - x * im[j];
    }
  }
}

/** A = Q T Qᴴ with Q unitary and T real and tridiagonal, by Householder's reflections I - v vᴴ with |v|² = 2. */
function tridiagonalise(a: ComplexMatrix): { basis: ComplexMatrix; tridiagonal: Matrix } {
  const n = a.rows;
  const t = copyComplex(a);
  const q = copyComplex(identity(n));
  for (let k = 0; k < n - 2; k++) {
    const below = (part: Float64Array): Float64Array =>
      Float64Array.from({ length: n }, (_, i) => (i > k ? part[i * n + k] : 0));
    const v: Pair = [below(t.data), below(t.imag)];
    const norm = Math.hypot(...v[0], ...v[1]);
    if (norm === 0) continue;
    const angle = Math.atan2(v[1][k + 1], v[0][k + 1]);
    v[0][k + 1] += norm * Math.cos(angle);
    v[1][k + 1] += norm * Math.sin(angle);
    const length = Math.hypot(...v[0], ...v[1]) / Math.SQRT2;
    for (const part of v) for (let i = 0; i < n; i++) part[i] /= length;
    const w = apply(t, v, k + 1);
    const half = (dot(v[0], w[0]) + dot(v[1], w[1])) / 2;
    w.forEach((part, index) => addScaled(part, -half, v[index]));
    subtractOuter(t, w, v, k + 1);
    subtractOuter(t, v, w, k);
    subtractOuter(q, apply(q, v, k + 1), v, k + 1);
  }
  const angles = [0];
  for (let k = 1; k < n; k++) angles.push(angles[k - 1] + Math.atan2(t.imag[k * n + k - 1], t.data[k * n + k - 1]));
  const entry = (i: number, j: number): number => {
    const at = Math.max(i, j) * n + Math.min(i, j);
    return i === j ? t.data[at] : Math.abs(i - j) === 1 ? Math.hypot(t.data[at], t.imag[at]) : 0;
  };
  return { basis: scaleColumns(q, Array<number>(n).fill(1), angles), tridiagonal: matrixOf(n, n, entry) };
}

/** The `count` largest eigenvalues' vectors, one a column, and all values, largest first. Real for a real matrix. */
export function hermitianEigen(
  a: ComplexMatrix,
  count = a.rows,
  product = multiply,
): { values: number[]; vectors: ComplexMatrix } {
  const reduced = a.imag && tridiagonalise(a);
  const { values, vectors } = symmetricEigen(reduced?.tridiagonal ?? a);
  const leading = pickColumns(vectors, [...Array(count).keys()]);
  return { values, vectors: reduced ? multiplyComplex(reduced.basis, leading, product) : leading };
}

export interface ComplexWhitening {
  /** count x channels */
  whitener: ComplexMatrix;
  /** channels x count */
  dewhitener: ComplexMatrix;
  /** All eigenvalues of the scaled covariance, largest first. The caller sees to it that `count` of them are positive. */
  values: number[];
}

/** Projects on the strongest principal components of the channels, each divided by its scale, at unit variance. */
export function whitenHermitian(covariance: ComplexMatrix, count: number, scales?: number[]): ComplexWhitening {
  const n = covariance.rows;
  const scaleRows = (a: ComplexMatrix, power: number): ComplexMatrix =>
    onBothParts(a, ({ cols, data }) => matrixOf(n, cols, (i, j) => data[i * cols + j] * (scales?.[i] ?? 1) ** power));
  const { values, vectors } = hermitianEigen(scaleRows(adjoint(scaleRows(covariance, -1)), -1), count);
  // An eigenvector's phase is arbitrary. Fixing it makes a seed mean the same start in any unit.
  const angles = uprightAngles(vectors);
  const weighted = (power: number): ComplexMatrix => {
    const moduli = angles.map((angle, k) => values[k] ** power * (vectors.imag ? 1 : Math.sign(Math.cos(angle))));
    return scaleColumns(vectors, moduli, vectors.imag && angles);
  };
  return { whitener: adjoint(scaleRows(weighted(-0.5), -1)), dewhitener: scaleRows(weighted(0.5), 1), values };
}

/** The matrix with orthonormal rows that is nearest to A: (A Aᴴ)^(-1/2) A. */
export function orthonormaliseRows(a: ComplexMatrix, product = multiply): ComplexMatrix {
  const { values, vectors } = hermitianEigen(multiplyComplex(a, adjoint(a), product), a.rows, product);
  const roots = values.map((value) => value ** -0.5);
  return multiplyComplex(multiplyComplex(scaleColumns(vectors, roots), adjoint(vectors), product), a, product);
}
