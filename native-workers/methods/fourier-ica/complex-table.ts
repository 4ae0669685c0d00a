// A sample table holds complex values in pairs of columns: a real part, then its imaginary part.
import { type Matrix, matrixOf } from "../../../common/matrix.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";

/** The real matrix that acts on such pairs as A acts on complex values. */
export function actingOnPairs({ rows, cols, data, imag }: ComplexMatrix): Matrix {
  return matrixOf(2 * rows, 2 * cols, (i, j) => {
    const at = (i >> 1) * cols + (j >> 1);
    return (i ^ j) & 1 ? (i & 1 ? 1 : -1) * (imag?.[at] ?? 0) : data[at];
  });
}

/** E[a bᴴ], or for `plain` E[a b'], from the mean products of all parts of a with all parts of b. */
export function complexProducts({ cols, data }: Matrix, size: number, form: "conjugate" | "plain"): ComplexMatrix {
  const sign = form === "conjugate" ? 1 : -1;
  const part = (i: number, j: number): number => data[i * cols + j];
  return {
    ...matrixOf(size, size, (i, j) => part(2 * i, 2 * j) + sign * part(2 * i + 1, 2 * j + 1)),
    imag: matrixOf(size, size, (i, j) => part(2 * i + 1, 2 * j) - sign * part(2 * i, 2 * j + 1)).data,
  };
}
