import { jdiag } from "../../../native-workers/methods/ajdc/method.ts";
import { picard } from "../../../native-workers/methods/picard/method.ts";
import { smica } from "../../../native-workers/methods/smica/method.ts";
import { whiten } from "../../../native-workers/methods/whiten.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { fitData } from "../../support/known-mixture.ts";
import { fitStream, matchMaps, noisyMixture, streamInput } from "../../support/noisy-mixture.ts";
import { median } from "../../../common/math/statistics.ts";

const SEEDS = process.env.QUICK ? 1 : 20;
const SOURCES = 6;

export default function run() {
  const team = createTeam(1);
  const methods = {
    SMICA: (data) => fitStream(smica, streamInput(team, data, SOURCES)),
    "PCA, then JDIAG": (data) => {
      const input = streamInput(team, data, SOURCES);
      return fitStream(jdiag, { ...input, whitening: whiten(input.covariance, input.scales, SOURCES) });
    },
    "PCA, then Picard": (data) => fitData(team, picard, data, {}, SOURCES),
  };
  const mixtures = Array.from({ length: SEEDS }, (_, seed) => noisyMixture(seed + 1));
  const rows = Object.entries(methods).map(([name, fit]) => {
    const cosines = mixtures.flatMap(({ data, mixing }) =>
      matchMaps(mixing, team.scope(() => fit(data)).mixing).map(({ cosine }) => cosine),
    );
    const found = cosines.filter((cosine) => cosine > 0.98).length;
    return [name, `${found} of ${cosines.length}`, median(cosines).toFixed(4), Math.min(...cosines).toFixed(4)];
  });
  return {
    title: `6 Gaussian rhythms on 32 sensors, 8 with noise 5 to 10 times the signal's size; 60 s, ${SEEDS} seeds (goal for SMICA: 95%)`,
    columns: ["Method", "Maps with cosine above 0.98", "Median cosine", "Least"],
    rows,
  };
}
