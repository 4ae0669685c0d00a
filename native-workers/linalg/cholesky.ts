import type { Matrix } from "../../common/math/matrix.ts";

/**
 * X for which M X = B, where M is small and positive definite. Its diagonal is first raised by the share `ridge`.
 * Where M is not positive definite even so, X holds NaN.
 */
export function solvePositive({ rows: n, data }: Matrix, b: Matrix, ridge = 0): Matrix {
  const root = data.slice();
  for (let i = 0; i < n; i++) {
    root[i * n + i] *= 1 + ridge;
    for (let j = 0; j <= i; j++) {
      let sum = root[i * n + j];
      for (let k = 0; k < j; k++) sum -= root[i * n + k] * root[j * n + k];
      root[i * n + j] = j < i ? sum / root[j * n + j] : Math.sqrt(sum || NaN);
    }
  }
  const { cols } = b;
  const x = b.data.slice();
  function substitute(i: number, from: number, to: number, first: number, stride: number): void {
    for (let k = from; k < to; k++) {
      const factor = root[first + k * stride];
      for (let j = 0; j < cols; j++) x[i * cols + j] -= factor * x[k * cols + j];
    }
    for (let j = 0; j < cols; j++) x[i * cols + j] /= root[i * n + i];
  }
  for (let i = 0; i < n; i++) substitute(i, 0, i, i * n, 1);
  for (let i = n - 1; i >= 0; i--) substitute(i, i + 1, n, i, n);
  return { rows: n, cols, data: x };
}
