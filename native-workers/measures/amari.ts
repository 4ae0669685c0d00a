import { columnOf, matrixOf, rowOf, transpose } from "../../common/math/matrix.ts";
import { maxAbs } from "../linalg/vectors.ts";
import type { ComplexMatrix } from "../linalg/complex.ts";
import { columnNorms, productMagnitudes } from "./inner-products.ts";

/** 0 if one entry stands alone, 1 if all are equal or zero. */
function crosstalk(gains: Float64Array): number {
  const largest = maxAbs(gains);
  if (largest === 0) return 1;
  return (gains.reduce((sum, gain) => sum + gain) / largest - 1) / Math.max(1, gains.length - 1);
}

/**
 * The normalised Amari index of G = W A (Kohl 2013, eq. 3.45): 0 for a perfect separation, at most 1. The true maps,
 * then the rows of G, are given unit norm, so the scale of neither matters.
 *
 * With m filters for more sources, the first m sources are those sought: each row of G counts whole, so that all
 * sources that leak in are seen, and of the columns only those m.
 * @param unmixing components x channels
 * @param trueMixing channels x sources
 */
export function amariIndex(unmixing: ComplexMatrix, trueMixing: ComplexMatrix): number {
  const { rows, cols, data } = productMagnitudes(unmixing, trueMixing);
  if (rows > cols) throw new Error(`Choose ${cols} of the ${rows} filters, one for each source.`);
  const mapNorms = columnNorms(trueMixing);
  const unscaled = matrixOf(rows, cols, (i, j) => data[i * cols + j] / (mapNorms[j] || 1));
  const rowNorms = columnNorms(transpose(unscaled));
  const gains = matrixOf(rows, cols, (i, j) => unscaled.data[i * cols + j] / (rowNorms[i] || 1));
  if (rows === 1) return crosstalk(gains.data);
  let sum = 0;
  for (let k = 0; k < rows; k++) sum += crosstalk(rowOf(gains, k)) + crosstalk(columnOf(gains, k));
  return sum / (2 * rows);
}
