import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { Trial } from "../../../common/model/paradigm.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import type { FittedTrials } from "../../../native-workers/methods/method.ts";
import type { TrialLayout } from "../trials/candidates.ts";

/** Widens a model of the `fitted` trials to all that the paradigm cuts. */
export function overAllTrials(model: FittedTrials, fitted: Trial[], { trials }: TrialLayout): TrialModel {
  const rowOfId = new Map(fitted.map(({ id }, row) => [id, row]));
  const rows = trials.map(({ id }) => rowOfId.get(id));
  const widened = ({ cols, data }: Matrix): Matrix =>
    matrixOf(rows.length, cols, (j, k) => (rows[j] === undefined ? NaN : data[rows[j] * cols + k]));
  return {
    ...model,
    trials: trials.map(({ id, condition, onset, reactionTime, dropped }, j) => ({
      ...{ id, condition, onset, reactionTime, dropped },
      ...(rows[j] === undefined
        ? { leftOut: dropped ?? "its condition is not among those of the fit", misfit: null }
        : model.trials[rows[j]]),
    })),
    latencies: widened(model.latencies),
    amplitudes: widened(model.amplitudes),
  };
}
