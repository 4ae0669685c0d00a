import { gatherCovariances } from "../../native-workers/signal/spectral-covariances.ts";
import { degreesOfFreedom, planSpectra } from "../../native-workers/signal/spectral-plan.ts";

/** The cospectrum of each band, and its effective real degrees of freedom. */
export function spectralCovariances(team, stream, pieces, options, onProgress) {
  const plan = planSpectra(stream.samplingRate, pieces, options);
  return {
    covariances: gatherCovariances(team, stream, pieces, plan, onProgress),
    counts: degreesOfFreedom(plan, pieces),
  };
}
