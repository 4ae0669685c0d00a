// Does the latency of the late response to a target go with the reaction time? Real EEG, every setting at its default.
import { columnOf, rowOf } from "../../../common/math/matrix.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { correlation, mean } from "../../../common/math/statistics.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { sensorValues } from "../../../main/pipeline/evoked/estimates.ts";
import { timedTrials } from "../../../main/pipeline/evoked/timed-trials.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { recordingPath } from "../../support/recordings.ts";

const PARADIGM = {
  conditions: [{ name: "target", events: ["square"] }],
  tmin: -0.2,
  tmax: 0.8,
  baseline: [null, 0],
  response: { events: ["rt"] },
};
/** The late component is the first whose waveform peaks within these seconds. */
const LATE = [0.25, 0.6];
const FITS = [
  ["TDSFA", "tdsfa", {}],
  ["TDSFA, with selection", "tdsfa", { selection: true }],
  ["FDSFA, with selection", "fdsfa", { selection: true }],
  ["FDSFA", "fdsfa", {}],
];

function peaksOf({ waveforms, tmin, samplingRate }) {
  return Array.from({ length: waveforms.rows }, (_, k) => {
    const sizes = rowOf(waveforms, k).map(Math.abs);
    return tmin + sizes.indexOf(Math.max(...sizes)) / samplingRate;
  });
}

/** The interval is Fisher's. */
function againstReactionTime(latencies, trials) {
  const used = [...trials.keys()].filter((j) => trials[j].reactionTime !== null && Number.isFinite(latencies[j]));
  const own = used.map((j) => latencies[j]);
  const r = correlation(
    own,
    used.map((j) => trials[j].reactionTime),
  );
  const [low, high] = [-1.96, 1.96].map((z) => Math.tanh(Math.atanh(r) + z / Math.sqrt(used.length - 3)).toFixed(2));
  const deviation = Math.sqrt(mean(own.map((latency) => (latency - mean(own)) ** 2)));
  return [used.length, (1000 * deviation).toFixed(0), `${r.toFixed(2)} (${low} to ${high})`];
}

export default async function run() {
  const context = { team: createTeam(1), onProgress: ignoreProgress };
  const analyser = createAnalyser();
  const rows = [];
  let baseline;
  for (const [name, method, parameters] of FITS) {
    const pipeline = pipelineSchema.parse({ paradigm: PARADIGM, separate: { method, parameters } });
    const analysis = await analyser.analyse(context, recordingPath("attention/eeglab_data.set"), pipeline);
    const found = await decompose(analysis);
    const { trialModel, details } = found;
    const peaks = peaksOf(trialModel);
    const late = peaks.findIndex((peak) => peak >= LATE[0] && peak <= LATE[1]);
    rows.push([
      details.truncation?.isTooLarge ? `${name} (warns that the order is too low)` : name,
      `${late + 1} of ${peaks.length}`,
      (1000 * peaks[late]).toFixed(0),
      ...againstReactionTime(columnOf(trialModel.latencies, late), trialModel.trials),
    ]);
    baseline = () => {
      const trials = timedTrials(analysis, found);
      const { sensor, latencies } = sensorValues(analysis, found, late + 1, trials);
      return [`Single channel, ${sensor}`, "", "", ...againstReactionTime(latencies, trials)];
    };
  }
  rows.push(baseline());
  analyser.close();
  context.team.close();
  return {
    title: "The late component's latency against reaction time, attention/eeglab_data.set",
    columns: [
      "Method",
      "Component",
      "Peak (ms)",
      "Trials",
      "Deviation of the latency (ms)",
      "Correlation (95% interval)",
    ],
    rows,
  };
}
