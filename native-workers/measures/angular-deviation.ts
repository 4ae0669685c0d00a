import { type Matching, matchByDistance } from "./distances.ts";
import type { ComplexMatrix } from "../linalg/complex.ts";
import { columnCosines } from "./inner-products.ts";

/**
 * Pairs the true vectors (rows of the result) with the estimated ones so that the summed angle is least. Both lie in
 * columns. The distances are degrees from 0 to 90, whatever the scale, sign or phase.
 */
export function angularDeviation(truth: ComplexMatrix, estimate: ComplexMatrix): Matching {
  const cosines = columnCosines(truth, estimate);
  return matchByDistance({ ...cosines, data: cosines.data.map((cosine) => (Math.acos(cosine) * 180) / Math.PI) });
}
