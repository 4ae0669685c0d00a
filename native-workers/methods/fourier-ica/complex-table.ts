// A sample table holds complex values in pairs of columns: a real part, then its imaginary part.
import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";

/** The real matrix that acts on such pairs as A acts on complex values. */
export function actingOnPairs({ rows, cols, data, imag }: ComplexMatrix): Matrix {
  const real = zeros(2 * rows, 2 * cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const at = 4 * i * cols + 2 * j;
      const im = imag ? imag[i * cols + j] : 0;
      real.data[at] = real.data[at + 2 * cols + 1] = data[i * cols + j];
      real.data[at + 1] = -im;
      real.data[at + 2 * cols] = im;
    }
  }
  return real;
}

/** E[a bᴴ], or for `plain` E[a b'], from the mean products of all parts of a with all parts of b. */
export function complexProducts({ cols, data }: Matrix, size: number, form: "conjugate" | "plain"): ComplexMatrix {
  const sign = form === "conjugate" ? 1 : -1;
  const products = { ...zeros(size, size), imag: new Float64Array(size * size) };
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const at = 2 * (i * cols + j);
      products.data[i * size + j] = data[at] + sign * data[at + cols + 1];
      products.imag[i * size + j] = data[at + cols] - sign * data[at + 1];
    }
  }
  return products;
}
