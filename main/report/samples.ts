// The parts of a recording that a report reads. Each is bounded, however long the recording is.
import { InputError } from "../../common/errors.ts";
import type { Trial } from "../../common/model/paradigm.ts";
import type { Recording } from "../../common/model/recording.ts";
import { peakToPeak } from "../../common/math/statistics.ts";
import { blocksOf, longestRange, segmentRanges, timeOfSample } from "../../common/model/timeline.ts";
import type { ChannelSpectra } from "../../common/api/views.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { goodSensors } from "../../native-workers/recording/channels.ts";
import { goodRanges } from "../../native-workers/recording/ranges.ts";
import { averageTrials } from "../pipeline/trials/average.ts";
import type { TrialLayout } from "../pipeline/trials/candidates.ts";
import { cutTrials } from "../pipeline/trials/cut.ts";
import { emptyCondition } from "../pipeline/trials/select.ts";
import { viewSpectra } from "../pipeline/views/spectra.ts";
import type { Traces } from "./figures/traces.ts";

const TRACE_SECONDS = 10;
const TRACE_ROWS = 8;
const MOST_TRACE_WINDOWS = 12;
/** Channels x samples. */
const MOST_TRACE_VALUES = 1e7;
const MOST_SPECTRUM_VALUES = 5e6;
const MOST_AVERAGE_VALUES = 5e7;
const MOST_CONDITIONS = 8;

/** `before` is absent where nothing is removed. */
export interface BeforeAfter<T> {
  before?: T;
  after: T;
}

export interface ConditionAverage extends BeforeAfter<Float64Array[]> {
  name: string;
  /** The trials in the average, and those that were kept. */
  count: number;
  keptCount: number;
}

export interface TrialFindings {
  trials: Trial[];
  conditions: string[];
  warnings: string[];
  /** False where no trials could be cut, or a condition has none left. */
  isUsable: boolean;
  /** In seconds from the stimulus. */
  times: number[];
  /** The channel of each row of an average. */
  channels: number[];
  averages: ConditionAverage[];
}

function both<T>({ before, after }: BeforeAfter<Recording>, of: (recording: Recording) => T): BeforeAfter<T> {
  return { before: before && of(before), after: of(after) };
}

/** At most `most` items, evenly spread from the first to the last. */
export function spread<T>(items: T[], most: number): T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, k) => items[Math.round((k * (items.length - 1)) / (most - 1 || 1))]);
}

function goodChannels({ prepared }: Analysis): number[] {
  return goodSensors(prepared().recording.header);
}

/** Of some windows spread through the good data, the one that cleaning changes most; and channels from the most to the least changed. */
export function sampleTraces(analysis: Analysis, stages: BeforeAfter<Recording>): Traces | undefined {
  const { header } = stages.after;
  const channels = goodChannels(analysis);
  const ranges = goodRanges(header, analysis.prepared().badSpans);
  const length = Math.floor(
    Math.min(TRACE_SECONDS * header.samplingRate, longestRange(ranges), MOST_TRACE_VALUES / 2 / channels.length),
  );
  if (channels.length === 0 || length < 2) return undefined;
  const windows = ranges
    .flatMap((range) => [...blocksOf(range, length)])
    .filter(({ start, stop }) => stop - start === length);
  const count = stages.before
    ? Math.min(MOST_TRACE_WINDOWS, Math.floor(MOST_TRACE_VALUES / channels.length / length))
    : 1;
  const byType = [...Map.groupBy(channels.keys(), (k) => header.channels[channels[k]].type).values()];

  const candidates = spread(windows, count).map(({ start, stop }) => {
    analysis.onProgress({ stage: "Choosing traces" });
    const { before, after } = both(stages, (recording) => recording.read(start, stop, channels));
    const changes = after.map((samples, k) =>
      before ? peakToPeak(samples.map((value, t) => value - before[k][t])) || 0 : 0,
    );
    const shown = byType.flatMap((own) =>
      spread(
        own.toSorted((a, b) => changes[b] - changes[a]),
        Math.ceil(TRACE_ROWS / byType.length),
      ).sort((a, b) => a - b),
    );
    const rows = shown.map((k) => {
      const { name, unit } = header.channels[channels[k]];
      return { name, unit, before: before?.[k], after: after[k] };
    });
    // Types differ in their units, so the first one decides.
    return { start, rows, change: byType[0].reduce((sum, k) => sum + changes[k], 0) };
  });
  const { start, rows } = candidates.sort((a, b) => b.change - a.change)[0];
  return { onset: timeOfSample(header, start), samplingRate: header.samplingRate, rows };
}

export function sampleSpectra(
  analysis: Analysis,
  stages: BeforeAfter<Recording>,
): BeforeAfter<ChannelSpectra> | undefined {
  const ranges = goodRanges(stages.after.header, analysis.prepared().badSpans);
  if (goodChannels(analysis).length === 0 || longestRange(ranges) < 16) return undefined;
  return both(stages, (recording) => viewSpectra(analysis, recording, MOST_SPECTRUM_VALUES));
}

function averagesOf(
  analysis: Analysis,
  stages: BeforeAfter<Recording>,
  layout: TrialLayout,
  channels: number[],
): ConditionAverage[] {
  const kept = Map.groupBy(
    layout.trials.filter(({ dropped }) => dropped === null),
    ({ condition }) => condition,
  );
  const conditions = layout.conditions.filter((name) => kept.has(name)).slice(0, MOST_CONDITIONS);
  if (conditions.length === 0 || channels.length === 0) return [];
  const most = Math.max(1, Math.floor(MOST_AVERAGE_VALUES / conditions.length / channels.length / layout.length));
  const trials = conditions.flatMap((name) => spread(kept.get(name)!, most)).sort((a, b) => a.id - b.id);
  const names = channels.map((index) => stages.after.header.channels[index].name);
  const part = { ...layout, conditions };
  const means = both(stages, (recording) =>
    averageTrials(analysis, cutTrials(analysis.team, recording, part, trials, analysis.pipeline.paradigm), part),
  );
  const { header } = means.after;
  const rows = names.map((name) => header.channels.findIndex((channel) => channel.name === name));
  return segmentRanges(header).map(({ start, stop }, index) => ({
    name: conditions[index],
    count: Math.min(most, kept.get(conditions[index])!.length),
    keptCount: kept.get(conditions[index])!.length,
    ...both(means, (recording) => recording.read(start, stop, rows)),
  }));
}

/** A paradigm that cannot be applied is a warning here, since the continuous data are none the worse for it. */
export function sampleTrials(analysis: Analysis, stages: BeforeAfter<Recording>): TrialFindings | undefined {
  if (!analysis.pipeline.paradigm && !analysis.source.header.trials) return undefined;
  let layout: TrialLayout;
  try {
    layout = analysis.trials();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return {
      trials: [],
      isUsable: false,
      conditions: [],
      warnings: [`No trials could be cut. ${error.message}`],
      times: [],
      channels: [],
      averages: [],
    };
  }
  const channels = goodChannels(analysis);
  const problem = emptyCondition(layout);
  return {
    trials: layout.trials,
    isUsable: problem === undefined,
    conditions: layout.conditions,
    warnings: [...(problem ? [problem] : []), ...analysis.events().notes, ...layout.warnings],
    times: Array.from({ length: layout.length }, (_, t) => layout.tmin + t / stages.after.header.samplingRate),
    channels,
    averages: averagesOf(analysis, stages, layout, channels),
  };
}
