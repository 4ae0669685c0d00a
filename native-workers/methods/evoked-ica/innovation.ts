// ICA of innovations (Hyvärinen 1998; Kohl 2013, 5.2). If x = A s, then what the past of x does not predict is A times
// what the past of s does not predict, and that is often nearer to independent than s.
import { type Matrix, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { allocateTable, storeSignals, tableMoments, transformTable } from "../../linalg/sample-table.ts";
import { type Ica, type IcaContext, icaOfTable, type IcaOptions, LEAST_VARIANCE, type TrialSignals } from "./ica.ts";

export const DEFAULT_LAGS = 5;

/** [I, -B] for the least-squares prediction x(t) ≈ B past(t), from the covariance of the stacked [x(t); past(t)]. */
function predictionError({ rows, data }: Matrix, size: number): Matrix {
  const pastSize = rows - size;
  const { values, vectors } = symmetricEigen(
    matrixOf(pastSize, pastSize, (i, j) => data[(size + i) * rows + size + j]),
  );
  // The past of low-passed data is nearly singular, so this is a pseudo-inverse.
  const divided = matrixOf(pastSize, pastSize, (i, k) =>
    values[k] > LEAST_VARIANCE * values[0] ? vectors.data[i * pastSize + k] / values[k] : 0,
  );
  const cross = matrixOf(size, pastSize, (i, j) => data[i * rows + size + j]);
  const weights = multiply(multiply(cross, divided), transpose(vectors));
  return matrixOf(size, rows, (i, j) => (j < size ? Number(i === j) : -weights.data[i * pastSize + j - size]));
}

/**
 * Fits one vector autoregression to all trials, never across the edge of one, and runs ICA on its residuals. Undefined
 * where the trials are no longer than the lags, or where some direction is predicted exactly.
 */
export function innovationIca(
  context: IcaContext,
  trials: TrialSignals,
  { lags = DEFAULT_LAGS, ...options }: IcaOptions & { lags?: number } = {},
): Ica | undefined {
  const { team, onProgress } = context;
  const size = trials[0].length;
  const length = trials[0][0].length - lags;
  if (length < 1) return undefined;
  return team.scope(() => {
    const stacked = allocateTable(team, size * (lags + 1), trials.length * length);
    trials.forEach((signals, j) => {
      onProgress({ stage: "Fitting the autoregression", fraction: j / trials.length });
      const delayed = Array.from({ length: lags + 1 }, (_, lag) =>
        signals.map((signal) => signal.subarray(lags - lag, lags - lag + length)),
      );
      storeSignals(team, stacked, j * length, delayed.flat());
    });
    const { mean, covariance } = tableMoments(team, stacked);
    return icaOfTable(context, transformTable(team, stacked, predictionError(covariance, size), mean), options);
  });
}
