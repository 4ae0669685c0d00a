import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { TrialValues } from "../../../common/model/evoked.ts";
import { columnOf } from "../../../common/math/matrix.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import { singleChannelLatencies } from "../../../native-workers/methods/evoked-ica/single-channel-latency.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { readTrials } from "./read-trials.ts";
import type { TimedTrial } from "./timed-trials.ts";

/** Single-channel latencies are sought within this share of a trial's length either way. */
const SEARCHED_SHARE = 1 / 8;

export function modelValues(model: TrialModel, component: number, trials: TimedTrial[]): TrialValues {
  const [latencies, amplitudes] = [model.latencies, model.amplitudes].map(({ cols, data }) =>
    Float64Array.from(trials, ({ row }) => data[row! * cols + component - 1]),
  );
  return { latencies, amplitudes };
}

export function singleChannelValues(analysis: Analysis, signals: Float64Array[]): TrialValues {
  const { samplingRate } = analysis.prepared().recording.header;
  return singleChannelLatencies(analysis, signals, samplingRate, (SEARCHED_SHARE * signals[0].length) / samplingRate);
}

/** The baseline for latencies: from the one sensor where the map is largest, among the type of which it explains most. */
export function sensorValues(
  analysis: Analysis,
  decomposition: Decomposition,
  component: number,
  trials: TimedTrial[],
): TrialValues & { sensor: string } {
  const { recording } = analysis.prepared();
  const places = matchDecomposition(decomposition, analysis.prepared());
  const [[type]] = Object.entries(decomposition.components[component - 1].variance).sort((a, b) => b[1] - a[1]);
  const sizes = columnOf(decomposition.mixing, component - 1).map((value, row) =>
    recording.header.channels[places[row]].type === (type as ChannelType) ? Math.abs(value) : 0,
  );
  const row = sizes.indexOf(Math.max(...sizes));
  const signals = [...readTrials(analysis, recording, trials, [places[row]])].flat();
  return { ...singleChannelValues(analysis, signals), sensor: decomposition.channels[row] };
}
