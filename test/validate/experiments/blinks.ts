import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { blinkOutcome } from "../../support/blinks.ts";
import { recordingPath } from "../../support/recordings.ts";

const FILES = ["attention/eeglab_data.set", "motor/S001R01.edf", "motor/S001R03.edf", "motor/S001R04.edf"];
const SEEDS = [0, 1, 2, 3, 4];

export default async function run() {
  const context = { team: createTeam(), onProgress: ignoreProgress };
  const analyser = createAnalyser();
  const rows = [];
  for (const file of FILES) {
    const runs = [];
    for (const seed of SEEDS) {
      const analysis = await analyser.analyse(
        context,
        recordingPath(file),
        pipelineSchema.parse({ separate: { seed } }),
      );
      const decomposition = await decompose(analysis);
      const outcome = blinkOutcome(
        context.team,
        analysis.source,
        cleanedRecording(analysis, decomposition),
        /^fpz/i,
        /^oz/i,
      );
      runs.push({ ...outcome, rejected: decomposition.components.filter(({ suggested }) => suggested).length });
    }
    const shares = (field) =>
      `${(100 * runs[0][field]).toFixed(0)}% (${(100 * Math.min(...runs.map((result) => result[field]))).toFixed(0)}%)`;
    rows.push([
      file,
      runs[0].blinkCount,
      runs.map(({ rejected }) => rejected).join(", "),
      shares("shrunk"),
      shares("alphaKept"),
    ]);
  }
  analyser.close();
  context.team.close();
  return {
    title: `Cleaning on defaults: seed 0 (the worst of ${SEEDS.length} seeds)`,
    columns: [
      "File",
      "Blinks",
      "Components rejected, by seed",
      "Blink at Fpz shrinks by",
      "8-13 Hz power at Oz that stays",
    ],
    rows,
  };
}
