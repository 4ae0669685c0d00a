import { type Matrix, matrixOf, multiply, pickColumns, transpose } from "../../common/matrix.ts";
import { addScaled } from "../linalg/vectors.ts";

/** A matrix that may have an imaginary part, laid out like `data`. A plain `Matrix` is a real one. */
export interface ComplexMatrix extends Matrix {
  imag?: Float64Array;
}

/** Applies a real linear operation to both parts. */
export function onBothParts(a: ComplexMatrix, operation: (part: Matrix) => Matrix): ComplexMatrix {
  const { rows, cols, data, imag } = a;
  return { ...operation({ rows, cols, data }), imag: imag && operation({ rows, cols, data: imag }).data };
}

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
export function productMagnitudes(a: ComplexMatrix, b: ComplexMatrix): Matrix {
  const { data: real, imag = new Float64Array(real.length) } = onBothParts(b, (part) => multiply(a, part));
  if (a.imag) {
    const imaginaryPart = { ...a, data: a.imag };
    const turned = onBothParts(b, (part) => multiply(imaginaryPart, part));
    addScaled(imag, 1, turned.data);
    if (turned.imag) addScaled(real, -1, turned.imag);
  }
  return { rows: a.rows, cols: b.cols, data: real.map((value, at) => Math.hypot(value, imag[at])) };
}

/** |aᴴ b| / (|a| |b|) for each column a of `first` and b of `second`; 0 where either is all zeros. */
export function columnCosines(first: ComplexMatrix, second: ComplexMatrix): Matrix {
  const conjugate = { ...first, imag: first.imag?.map((value) => -value) };
  const { rows, cols, data } = productMagnitudes(onBothParts(conjugate, transpose), second);
  const [rowNorms, colNorms] = [first, second].map(columnNorms);
  return matrixOf(rows, cols, (i, j) => {
    const norms = rowNorms[i] * colNorms[j];
    return norms === 0 ? 0 : Math.min(1, data[i * cols + j] / norms);
  });
}
