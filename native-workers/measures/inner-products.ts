import { type Matrix, matrixOf, multiply, pickColumns } from "../../common/math/matrix.ts";
import { adjoint, type ComplexMatrix, multiplyComplex, onBothParts } from "../linalg/complex.ts";

export function pickMaps(maps: ComplexMatrix, columns: number[]): ComplexMatrix {
  return onBothParts(maps, (part) => pickColumns(part, columns));
}

export function columnNorms({ rows, cols, data, imag }: ComplexMatrix): number[] {
  return Array.from({ length: cols }, (_, j) => {
    let sum = 0;
    for (let at = j; at < rows * cols; at += cols) sum += data[at] ** 2 + (imag?.[at] ?? 0) ** 2;
    return Math.sqrt(sum);
  });
}

/** The magnitudes of the entries of A B. */
export function productMagnitudes(a: ComplexMatrix, b: ComplexMatrix, product = multiply): Matrix {
  const { rows, cols, data, imag } = multiplyComplex(a, b, product);
  return { rows, cols, data: data.map((value, at) => Math.hypot(value, imag?.[at] ?? 0)) };
}

/** |aᴴ b| / (|a| |b|) for each column a of `first` and b of `second`; 0 where either is all zeros. */
export function columnCosines(first: ComplexMatrix, second: ComplexMatrix): Matrix {
  const { rows, cols, data } = productMagnitudes(adjoint(first), second);
  const [rowNorms, colNorms] = [first, second].map(columnNorms);
  return matrixOf(rows, cols, (i, j) => {
    const norms = rowNorms[i] * colNorms[j];
    return norms === 0 ? 0 : Math.min(1, data[i * cols + j] / norms);
  });
}
