// Ablin et al. 2021, 3.3: SMICA in place of PCA before Infomax. There, with 10 sources, about 80% of the components
// were dipolar after the Wiener filter and 65% after PCA, and the Wiener sources shared less information.
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { withDipoles } from "../../../main/pipeline/fit/dipoles.ts";
import { chooseFitData, fitChannels } from "../../../main/pipeline/fit/fit-data.ts";
import { projectionOf } from "../../../main/pipeline/projection.ts";
import { pairwiseMutualInformation } from "../../../native-workers/measures/mutual-information.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { withAnalysis } from "../../support/smica-runs.ts";

const FILES = ["attention/eeglab_data.set", ...[1, 2, 3, 4].map((run) => `motor/S001R0${run}.edf`)].slice(
  0,
  process.env.QUICK ? 1 : undefined,
);
const METHODS = [
  { name: "PCA, then Picard", method: "picard" },
  { name: "SMICA (Wiener), then Picard", method: "smica-picard" },
  { name: "SMICA (pseudo-inverse), then Picard", method: "smica-picard", parameters: { sources: "pseudo-inverse" } },
];
const DIPOLAR_RESIDUAL = 0.1;

function measureFit(team, file, separate) {
  return withAnalysis(team, recordingPath(file), { separate }, async (analysis) => {
    const fitted = withDipoles(analysis, await decompose(analysis));
    const { recording, channels } = chooseFitData(analysis, fitChannels(analysis), 1);
    const all = [...fitted.components.keys()];
    const sources = projectionOf(team, recording, channels, fitted).sources(0, recording.header.sampleCount, all);
    const { bits } = pairwiseMutualInformation(sources, ignoreProgress);
    return {
      dipolar: fitted.components.filter(({ dipole }) => dipole.residualVariance < DIPOLAR_RESIDUAL).length,
      bits: mean(bits.data.filter((_, at) => at % (bits.rows + 1) !== 0)),
      converged: fitted.converged,
    };
  });
}

export default async function run() {
  if (!hasRecordings) return [];
  const team = createTeam(1);
  const rows = [];
  for (const components of [10, 20]) {
    for (const { name, ...choice } of METHODS) {
      const fits = [];
      for (const file of FILES) fits.push(await measureFit(team, file, { ...choice, components }));
      const dipolar = fits.map((fit) => fit.dipolar);
      const millibits = fits.map(({ bits }) => 1000 * bits);
      rows.push([
        components,
        name,
        `${((100 * mean(dipolar)) / components).toFixed(0)}% (${dipolar.join(", ")})`,
        `${mean(millibits).toFixed(1)} (${millibits.map((value) => value.toFixed(1)).join(", ")})`,
        fits.filter(({ converged }) => converged).length,
      ]);
    }
  }
  return {
    title: `Real EEG; in brackets by file: ${FILES.join(", ")}`,
    columns: [
      "Sources",
      "Method",
      "Dipolar: residual variance below 10%",
      "Mean pairwise mutual information (millibits)",
      "Converged",
    ],
    rows,
  };
}
