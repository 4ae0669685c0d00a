// What a separation leaves of the dependence within a band. Anemüller, Sejnowski and Makeig 2003, sections 2.3.3 and 3.1.
import { matrixOf } from "../../../common/math/matrix.ts";
import { adjoint, type ComplexMatrix, multiplyComplex } from "../../linalg/complex.ts";
import { fastMultiply } from "../../linalg/products.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { powerMoments } from "../../backend/kernels/complex-infomax.ts";
import type { Team } from "../../backend/threads/team.ts";

export interface Dependence {
  /** Eq. 17 */
  secondOrder: number;
  /** Eq. 21 */
  fourthOrder: number;
  /** Eq. 31 */
  kurtosis: number[];
}

/** The mean magnitude of the correlations of different signals. A signal without variance correlates with none. */
function meanCorrelation({ rows: n, data, imag }: ComplexMatrix): number {
  let sum = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const variances = data[i * (n + 1)] * data[j * (n + 1)];
      if (variances > 0) sum += Math.hypot(data[i * n + j], imag?.[i * n + j] ?? 0) / Math.sqrt(variances);
    }
  }
  return n > 1 ? (2 * sum) / (n * (n - 1)) : 0;
}

/** The dependence among the signals that `unmixing` takes from the frames. `covariance` is that of the frames. */
export function measureDependence(
  team: Team,
  frames: SampleTable,
  covariance: ComplexMatrix,
  unmixing: ComplexMatrix,
): Dependence {
  const n = unmixing.rows;
  const { power, squareReal, squareImag, powerProducts } = powerMoments(team, { frames, unmixing });
  const powerProduct = (i: number, j: number): number => powerProducts.data[i * n + j];
  const times = (a: ComplexMatrix, b: ComplexMatrix): ComplexMatrix =>
    multiplyComplex(a, b, (p, q) => fastMultiply(team, p, q));
  return {
    secondOrder: meanCorrelation(times(times(unmixing, covariance), adjoint(unmixing))),
    fourthOrder: meanCorrelation(matrixOf(n, n, (i, j) => powerProduct(i, j) - power[i] * power[j])),
    kurtosis: Array.from({ length: n }, (_, k) => {
      const fourth = powerProduct(k, k) - squareReal[k] ** 2 - squareImag[k] ** 2;
      return power[k] > 0 ? fourth / power[k] ** 2 - 2 : 0;
    }),
  };
}
