import { LABELS } from "../../../common/model/labels.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { bandPowerKept } from "../../support/band-power-kept.ts";
import { balancedAccuracy, labelExpertComponents } from "../../support/expert-components.ts";
import { besideIcalabel } from "../../support/icalabel.ts";
import { recordingPath } from "../../support/recordings.ts";

const CLEANED = "arithmetic/Subject00_1.edf";
const FILES = [
  "attention/eeglab_data.set",
  CLEANED,
  ...[1, 2, 3, 4].map((run) => `motor/S001R0${run}.edf`),
  "bids/ds002778/sub-pd6/ses-off/eeg/sub-pd6_ses-off_task-rest_eeg.edf",
];

const countsByLabel = (components) => LABELS.map((label) => components.filter((one) => one.label === label).length);

function besideExperts() {
  const [results, withoutDipole] = [true, false].map((withDipole) => labelExpertComponents({ withDipole }));
  const [figure, plain] = [results, withoutDipole].map((these) => balancedAccuracy(these).toFixed(3));
  return {
    title: `The experts' label by ours. Balanced accuracy of brain against the rest: ${figure} (${plain} with no dipole fitted to the map)`,
    columns: ["Experts", ...LABELS],
    rows: LABELS.map((label) => [label, ...countsByLabel(results.filter(({ expert }) => expert === label))]),
  };
}

async function besideModel(team) {
  const components = await besideIcalabel(team, FILES);
  const row = (name, these) => [name, ...countsByLabel(these), these.filter(({ suggested }) => suggested).length];
  const sure = (label, least) =>
    row(
      `${label}, ${least} or more`,
      components.filter(({ model }) => model[label] >= least),
    );
  return {
    title: `ICLabel's model label by ours, for ${components.length} components of ${FILES.length} recordings`,
    columns: ["ICLabel", ...LABELS, "Suggested"],
    rows: [
      ...LABELS.map((label) => sure(label, label === "eye" ? 0.9 : 0.8)),
      row(
        "less sure",
        components.filter(
          ({ model }) => model.eye < 0.9 && LABELS.every((label) => label === "eye" || model[label] < 0.8),
        ),
      ),
    ],
  };
}

async function cleanedAgain(team) {
  const analyser = createAnalyser();
  const rows = [];
  for (const seed of [0, 1, 2, 3, 4]) {
    const pipeline = pipelineSchema.parse({ separate: { seed }, review: { removal: "whole" } });
    const analysis = await analyser.analyse({ team, onProgress: ignoreProgress }, recordingPath(CLEANED), pipeline);
    const decomposition = await decompose(analysis);
    const rejected = decomposition.components.filter(({ suggested }) => suggested).map(({ label }) => label);
    rows.push([
      seed,
      rejected.join(", ") || "none",
      `${(100 * bandPowerKept(analysis, decomposition, 4, 30)).toFixed(1)}%`,
    ]);
  }
  analyser.close();
  return {
    title: `${CLEANED}, which its authors have cleaned, with the suggested components subtracted whole`,
    columns: ["Seed", "Suggested", "4-30 Hz power kept"],
    rows,
  };
}

export default async function run() {
  const team = createTeam(1);
  const tables = [besideExperts(), await besideModel(team), await cleanedAgain(team)];
  team.close();
  return tables;
}
