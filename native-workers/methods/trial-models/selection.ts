// Automatic trial selection: a trial is left out if the model leaves far more of it unexplained than of the others.
import { median, quantile } from "../../../common/math/statistics.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { powerOf, type TrialSignals } from "../evoked-ica/ica.ts";

/** Standard deviations of the logarithm of the residual power. */
const DEVIATIONS = 3.5;
/** However alike the trials are, one is kept up to this many times the median's residual power. */
const LEAST_LIMIT = 1.5;
/** From the lower quartile of a Gaussian to its median. */
const QUARTILE_DEVIATIONS = 0.6745;

export interface Verdict {
  /** Each trial's power over the median. */
  ratios: number[];
  limit: number;
  /** The indices of the trials within the limit: at least half of them. */
  kept: number[];
}

/** The spread is taken from the better half alone, which misfits do not reach. */
export function judge(powers: number[]): Verdict {
  const middle = median(powers) || Number.MIN_VALUE;
  const ratios = powers.map((power) => power / middle);
  const limit = Math.max(LEAST_LIMIT, quantile(ratios, 0.25) ** (-DEVIATIONS / QUARTILE_DEVIATIONS));
  return { ratios, limit, kept: [...ratios.keys()].filter((j) => ratios[j] <= limit) };
}

/** Before there is a model, the median trial stands for it, which gross misfits cannot bend as they do least squares. */
export function screen(trials: TrialSignals): Verdict {
  const values = new Float64Array(trials.length);
  const typical = trials[0].map((signal, d) =>
    signal.map((_, t) => {
      for (let j = 0; j < trials.length; j++) values[j] = trials[j][d][t];
      return median(values);
    }),
  );
  return judge(
    trials.map((signals) => {
      const differences = signals.map((signal) => signal.slice());
      differences.forEach((difference, d) => addScaled(difference, -1, typical[d]));
      return powerOf(differences);
    }),
  );
}
