import type { Decomposition } from "../../../common/model/decomposition.ts";
import { mean } from "../../../common/math/statistics.ts";
import { segmentRanges } from "../../../common/model/timeline.ts";
import type { Averages, ImageRequest, PageRequest, TrialImage, TrialList } from "../../../common/api/views.ts";
import type { Analysis } from "../analysis.ts";
import { goodSensors } from "../../../native-workers/recording/channels.ts";
import { sourcesAsSignals } from "../clean.ts";
import { averageTrials } from "../trials/average.ts";
import type { TrialLayout } from "../trials/candidates.ts";
import { cutTrials } from "../trials/cut.ts";
import { emptyCondition, keptTrials } from "../trials/select.ts";
import { recordingAt } from "./stage.ts";

const MOST_COLUMNS = 1200;
export const MOST_ROWS = 600;

/** Consecutive groups of equal size, as few to a group as gives at most `most` groups. */
export function groupsOf<T>(items: ArrayLike<T>, most: number): T[][] {
  const size = Math.ceil(items.length / most) || 1;
  return Array.from({ length: Math.ceil(items.length / size) }, (_, group) =>
    Array.prototype.slice.call(items, group * size, (group + 1) * size),
  );
}

export const forDisplay = (samples: ArrayLike<number>): Float32Array =>
  samples.length > MOST_COLUMNS ? Float32Array.from(groupsOf(samples, MOST_COLUMNS), mean) : Float32Array.from(samples);

export function timesOf({ tmin, length }: TrialLayout, samplingRate: number): Float32Array {
  return forDisplay(Array.from({ length }, (_, t) => tmin + t / samplingRate));
}

export function viewTrials(analysis: Analysis): TrialList {
  const layout = analysis.trials();
  const trials = layout.trials.map(({ id, condition, onset, reactionTime, dropped }) => ({
    id,
    condition,
    onset,
    reactionTime,
    dropped,
  }));
  return { trials, conditions: layout.conditions, warnings: layout.warnings, problem: emptyCondition(layout) };
}

export function viewAverages(
  analysis: Analysis,
  decomposition: Decomposition | null,
  stage: PageRequest["stage"],
): Averages {
  const layout = analysis.trials();
  const recording = recordingAt(analysis, decomposition, stage);
  const averages = averageTrials(
    analysis,
    cutTrials(analysis.team, recording, layout, keptTrials(layout), analysis.pipeline.paradigm),
    layout,
  );
  return {
    times: timesOf(layout, recording.header.samplingRate),
    channels: goodSensors(recording.header),
    conditions: segmentRanges(averages.header).map(({ start, stop }, index) => ({
      name: layout.conditions[index],
      count: averages.header.trials!.averaged![index],
      values: averages.read(start, stop, goodSensors(averages.header)).map(forDisplay),
    })),
  };
}

export function viewTrialImage(
  analysis: Analysis,
  decomposition: Decomposition | null,
  { of, condition, cleaned }: ImageRequest,
): TrialImage {
  const layout = analysis.trials();
  const [recording, channel] =
    "channel" in of
      ? [recordingAt(analysis, decomposition, cleaned ? "cleaned" : "prepared"), of.channel]
      : [sourcesAsSignals(analysis, decomposition), of.component - 1];
  const trials = keptTrials(layout).filter((trial) => condition === null || trial.condition === condition);
  const cut = cutTrials(analysis.team, recording, layout, trials, analysis.pipeline.paradigm);
  const groups = groupsOf(
    trials.toSorted((a, b) => (a.reactionTime ?? Number.MAX_VALUE) - (b.reactionTime ?? Number.MAX_VALUE)),
    MOST_ROWS,
  );
  const byCondition = Map.groupBy(trials, (trial) => trial.condition);
  const times = timesOf(layout, recording.header.samplingRate);
  const averages = layout.conditions
    .filter((name) => byCondition.has(name))
    .map((name) => ({ name, values: new Float32Array(times.length) }));
  const rowOfTrial = new Map(groups.flatMap((group, row) => group.map((trial) => [trial, row])));
  const rows = groups.map(() => new Float32Array(times.length));
  // In the order of the recording, in which trials are quickest to read.
  segmentRanges(cut.header).forEach(({ start, stop }, index) => {
    analysis.onProgress({ stage: "Reading trials", fraction: index / trials.length });
    const row = rowOfTrial.get(trials[index])!;
    const { name, values } = averages.find((average) => average.name === trials[index].condition)!;
    forDisplay(cut.read(start, stop, [channel])[0]).forEach((value, t) => {
      values[t] += value / byCondition.get(name)!.length;
      rows[row][t] += value / groups[row].length;
    });
  });
  const reactionTimes = groups.map((group) => group[group.length >> 1].reactionTime);
  return { times, rows, reactionTimes, trialCount: trials.length, averages };
}
