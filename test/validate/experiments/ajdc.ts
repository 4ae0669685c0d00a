import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { ajdc, jdiag } from "../../../native-workers/methods/ajdc/method.ts";
import { picard } from "../../../native-workers/methods/picard/method.ts";
import { sobi } from "../../../native-workers/methods/sobi/method.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { EYES_OPEN_AND_CLOSED, strongestAlpha } from "../../support/eyes-closed.ts";
import { DIFFERENCES, fitSignals, gaussianMixture, matchMaps } from "../../support/gaussian-sources.ts";
import { hasRecordings } from "../../support/recordings.ts";
import { median } from "../../../common/math/statistics.ts";

const SEEDS = process.env.QUICK ? 2 : 20;
const FITS = [
  ["AJDC by frequency", ajdc, {}],
  ["AJDC by frequency and condition", ajdc, { conditions: "first,second" }],
  ["AJDC by frequency and 20 intervals", ajdc, { intervals: 20 }],
  ["JDIAG", jdiag, {}],
  ["SOBI", sobi, {}],
  ["Picard", picard, {}],
];

function simulated(team) {
  const rows = Object.entries(DIFFERENCES).flatMap(([difference, sources]) => {
    const mixtures = Array.from({ length: SEEDS }, (_, seed) =>
      gaussianMixture(team, seed + 1, { ...sources, seconds: 240, channels: 16, noise: 0.05 }),
    );
    return FITS.map(([name, method, parameters]) => {
      const runs = mixtures.map(({ mixing, signals }) =>
        team.scope(() => {
          const found = fitSignals(team, method, signals, parameters, { components: 4 });
          return { cosines: matchMaps(mixing, found.mixing).cosines, twins: found.details?.twins.flat().length };
        }),
      );
      const cosines = runs.flatMap((result) => result.cosines);
      return [
        difference,
        name,
        `${cosines.filter((cosine) => cosine > 0.99).length} of ${cosines.length}`,
        median(cosines).toFixed(4),
        Math.min(...cosines).toFixed(4),
        runs[0].twins === undefined ? "" : `${runs.filter(({ twins }) => twins).length} of ${SEEDS}`,
      ];
    });
  });
  return {
    title: `4 Gaussian sources on 16 sensors, 240 s at 128 Hz, ${SEEDS} seeds (Congedo et al. argue this and give no figure)`,
    columns: ["Sources differ only by", "Method", "Map cosines above 0.99", "Median", "Least", "Runs warned of twins"],
    rows,
  };
}

async function real(team) {
  const analyser = createAnalyser();
  const [path, choices] = EYES_OPEN_AND_CLOSED;
  const analysis = await analyser.analyse({ team, onProgress: ignoreProgress }, path, pipelineSchema.parse(choices));
  const components = strongestAlpha(await decompose(analysis));
  analyser.close();
  return {
    title:
      "AJDC on defaults, motor/S001R01 (eyes open) joined with R02 (closed): the strongest components from 8 to 13 Hz",
    columns: ["Component", "Map peaks at", "Spectrum peaks at (Hz)", "Alpha power, closed over open"],
    rows: components
      .slice(0, 5)
      .map(({ id, peakChannel, peakHz, closedOverOpen }) => [
        id,
        peakChannel,
        peakHz.toFixed(1),
        closedOverOpen.toFixed(1),
      ]),
  };
}

export default async function run() {
  const team = createTeam(1);
  try {
    return [simulated(team), ...(hasRecordings ? [await real(team)] : [])];
  } finally {
    team.close();
  }
}
