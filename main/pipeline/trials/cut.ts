import { InputError } from "../../../common/errors.ts";
import type { Paradigm } from "../../../common/model/paradigm.ts";
import type { Recording, RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { type SampleRange, segmentRanges } from "../../../common/model/timeline.ts";
import { correctTrial, type TrialCorrection } from "../../../native-workers/signal/trial-correction.ts";
import type { Team } from "../../../native-workers/backend/threads/team.ts";
import { computedChannel, isPhysiological } from "../../../native-workers/recording/channels.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { recordingOfParts } from "../../../native-workers/recording/ranges.ts";
import { batchesOf, batchReader } from "./batches.ts";
import type { PlacedTrial, TrialLayout } from "./candidates.ts";

/** The widest gap between trials that are read together, and the most that they may span: 32 MB. */
const BATCH = { gapSeconds: 10, values: 2 ** 22 };

/** The samples of a trial whose times lie within the baseline interval, both ends included. */
function baselineRange(
  { tmin, length }: TrialLayout,
  [from, to]: [number | null, number | null],
  samplingRate: number,
): SampleRange {
  const start = from === null ? 0 : Math.max(0, Math.ceil((from - tmin) * samplingRate - 1e-6));
  const stop = to === null ? length : Math.min(length, Math.floor((to - tmin) * samplingRate + 1e-6) + 1);
  const tmax = tmin + (length - 1) / samplingRate;
  const slack = 1.001 / samplingRate;
  if (start < stop && (from ?? tmin) >= tmin - slack && (to ?? tmax) <= tmax + slack) return { start, stop };
  throw new InputError(
    `The baseline (${from ?? "start"} to ${to ?? "end"} s) must lie within the trial (${+tmin.toFixed(4)} to ${+tmax.toFixed(4)} s) and hold a sample.`,
  );
}

export function correctionOf(layout: TrialLayout, paradigm: Paradigm | null, samplingRate: number): TrialCorrection {
  return {
    detrend: paradigm?.detrend ?? "none",
    baseline: paradigm?.baseline ? baselineRange(layout, paradigm.baseline, samplingRate) : null,
  };
}

/** Trials laid end to end, each with an event at its time zero and one at its response. */
export function trialHeader(
  header: RecordingHeader,
  { tmin, length }: TrialLayout,
  trials: Pick<PlacedTrial, "condition" | "reactionTime">[],
): RecordingHeader {
  const seconds = length / header.samplingRate;
  const events = trials.flatMap(({ condition, reactionTime }, index): RecordingEvent[] =>
    [{ time: 0, label: condition }, ...(reactionTime === null ? [] : [{ time: reactionTime, label: "response" }])]
      .filter(({ time }) => time >= tmin && time < tmin + seconds - 0.5 / header.samplingRate)
      .map(({ time, label }) => ({ onset: index * seconds + time - tmin, duration: 0, label })),
  );
  return {
    ...header,
    sampleCount: trials.length * length,
    segments: trials.map((_, index) => ({ onset: index * seconds, sampleCount: length })),
    trials: { tmin, conditions: trials.map(({ condition }) => condition) },
    events,
  };
}

/** The given trials of a recording on the prepared timeline: filtered as the paradigm says, cut, detrended, and baseline-corrected last. */
export function cutTrials(
  team: Team,
  source: Recording,
  layout: TrialLayout,
  trials: PlacedTrial[],
  paradigm: Paradigm | null,
): Recording {
  const continuous = paradigm ? filtered(team, source, paradigm.filters) : source;
  const correction = correctionOf(layout, paradigm, source.header.samplingRate);
  const header = trialHeader(continuous.header, layout, trials);
  const averaged = !paradigm && source.header.trials?.averaged;
  if (averaged) header.trials!.averaged = trials.map(({ id }) => averaged[id - 1]);
  if (correction.baseline || correction.detrend !== "none")
    header.channels = header.channels.map((channel) => (isPhysiological(channel) ? computedChannel(channel) : channel));
  const ranges = trials.map(({ range }) => range!);
  const batches = batchesOf(ranges, BATCH.gapSeconds * header.samplingRate, BATCH.values / header.channels.length);
  const readTrial = batchReader(continuous, ranges, batches);
  return recordingOfParts(header, segmentRanges(header), (part, start, stop, channels, index) =>
    readTrial(index, channels).map((samples, k) => {
      if (isPhysiological(header.channels[channels[k]])) correctTrial(samples, correction);
      return stop - start === samples.length ? samples : samples.slice(start - part.start, stop - part.start);
    }),
  );
}
