// Distances between components, from 0 (alike) to 1 (unrelated). Anemüller, Sejnowski and Makeig 2003, section 2.4.
import { type Matrix, matrixOf, rowOf, transpose } from "../../common/math/matrix.ts";
import { optimalAssignment } from "../linalg/assignment.ts";
import type { ComplexMatrix } from "../linalg/complex.ts";
import { columnCosines } from "./inner-products.ts";

export interface Matching {
  /** By rising row. Where the two sets differ in size, the surplus is left out. */
  pairs: { row: number; column: number; distance: number }[];
  /** Over the pairs; NaN if there is none. */
  meanDistance: number;
}

/** The sine of the angle between each map of `first` and each of `second`, both channels x maps. Eq. 26. */
export function mapDistances(first: ComplexMatrix, second: ComplexMatrix): Matrix {
  const cosines = columnCosines(first, second);
  return { ...cosines, data: cosines.data.map((cosine) => Math.sqrt(1 - cosine ** 2)) };
}

/** |u|² less its mean, samples x components. */
function powerFluctuations({ rows, cols, data, imag }: ComplexMatrix): Matrix {
  const powers = matrixOf(rows, cols, (k, t) => data[k * cols + t] ** 2 + (imag?.[k * cols + t] ?? 0) ** 2);
  for (let k = 0; k < rows; k++) {
    const row = rowOf(powers, k);
    const mean = row.reduce((sum, power) => sum + power, 0) / cols;
    // What rounding leaves of a constant power would correlate by chance.
    row.set(row.map((power) => (Math.abs(power - mean) > 1e-10 * mean ? power - mean : 0)));
  }
  return transpose(powers);
}

/** 1 - |correlation| of the power over time, for activations that lie components x samples. Eqs. 27 and 28. */
export function activationDistances(first: ComplexMatrix, second: ComplexMatrix): Matrix {
  const correlations = columnCosines(powerFluctuations(first), powerFluctuations(second));
  return { ...correlations, data: correlations.data.map((correlation) => 1 - correlation) };
}

/** The one-to-one pairs of least mean distance. Eqs. 29 and 30. */
export function matchByDistance(distances: Matrix): Matching {
  const pairs = optimalAssignment(distances).flatMap((column, row) =>
    column < 0 ? [] : [{ row, column, distance: distances.data[row * distances.cols + column] }],
  );
  return { pairs, meanDistance: pairs.reduce((sum, { distance }) => sum + distance, 0) / pairs.length };
}
