import { InputError } from "../../../common/errors.ts";
import { labelMatcher, type Paradigm, type Trial } from "../../../common/model/paradigm.ts";
import type { RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import {
  clockDuration,
  countBefore,
  type SampleRange,
  sampleAtTime,
  segmentOfSample,
  segmentRanges,
  timeOfSample,
} from "../../../common/model/timeline.ts";
import { checkLimit } from "../../io/limits.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { rangeOfTimes } from "../../../native-workers/recording/ranges.ts";

/** A trial and its samples in the prepared recording. One that does not fit in a segment has none. */
export interface PlacedTrial extends Trial {
  range?: SampleRange;
}

export interface TrialLayout {
  trials: PlacedTrial[];
  conditions: string[];
  /** The time of a trial's first sample from the stimulus, in seconds. */
  tmin: number;
  length: number;
  warnings: string[];
}

type Candidate = Omit<PlacedTrial, "id">;

function existingLabels(events: RecordingEvent[]): string {
  const counts = new Map<string, number>();
  for (const { label } of events) counts.set(label, (counts.get(label) ?? 0) + 1);
  if (counts.size === 0) return "The recording has no events. Add an events file, or cut pieces of fixed length.";
  return `The recording has ${nameList(
    [...counts].map(([label, count]) => `"${label}" (${count})`),
    60,
  )}.`;
}

/** The events that the conditions name. A code that does not occur beside others that do is a warning; all else is an error. */
function stimuliOf(
  events: RecordingEvent[],
  { conditions }: Paradigm,
  warnings: string[],
): (RecordingEvent & { condition: string })[] {
  const labels = [...new Set(events.map(({ label }) => label))];
  const conditionOf = new Map<string, string>();
  for (const { name, events: patterns } of conditions) {
    if (patterns.length === 0)
      throw new InputError(`The condition "${name}" names no event. ${existingLabels(events)}`);
    const unknown = patterns.filter((pattern) => !labels.some(labelMatcher([pattern])));
    const fatal =
      unknown.length === patterns.length ? unknown[0] : unknown.find((pattern) => !/^[\d\s–-]+$/.test(pattern));
    if (fatal)
      throw new InputError(`There is no event "${fatal}" for the condition "${name}". ${existingLabels(events)}`);
    if (unknown.length) warnings.push(`Of the codes of "${name}", these do not occur: ${nameList(unknown)}.`);
    for (const label of labels.filter(labelMatcher(patterns))) {
      const other = conditionOf.get(label);
      if (other)
        throw new InputError(
          `The event "${label}" belongs to both "${other}" and "${name}". Give it to one condition.`,
        );
      conditionOf.set(label, name);
    }
  }
  return events.flatMap((event) =>
    conditionOf.has(event.label) ? [{ ...event, condition: conditionOf.get(event.label)! }] : [],
  );
}

function aroundEvents(
  header: RecordingHeader,
  events: RecordingEvent[],
  paradigm: Paradigm,
  first: number,
  length: number,
  warnings: string[],
): Candidate[] {
  if (paradigm.conditions.length === 0)
    throw new InputError(`The paradigm has no condition. Add one. ${existingLabels(events)}`);
  const { stimulusDelay, response } = paradigm;
  const stimuli = stimuliOf(events, paradigm, warnings);
  const isResponse = labelMatcher(response?.events ?? []);
  const responses = events.filter(({ label }) => isResponse(label));
  if (response?.events.length && responses.length === 0) {
    warnings.push(
      `There is no response event ${nameList(response.events)}, so no trial has a reaction time. ${existingLabels(events)}`,
    );
  }
  let previous: number | undefined;
  return stimuli.map(({ onset, condition }, index): Candidate => {
    const shown = onset + stimulusDelay;
    const answer = responses[countBefore(responses, (event) => event.onset <= shown)]?.onset ?? Infinity;
    const nextShown =
      (stimuli[countBefore(stimuli, (event) => event.onset <= onset)]?.onset ?? Infinity) + stimulusDelay;
    const reactionTime = response && answer - shown <= response.within && answer <= nextShown ? answer - shown : null;
    const trial = { onset, condition, reactionTime };
    const zero = sampleAtTime(header, shown);
    const isRepeat = zero !== undefined && zero === previous;
    previous = zero;
    if (zero === undefined) return { ...trial, dropped: "its event lies outside the recorded data" };
    const range = { start: zero + first, stop: zero + first + length };
    const segment = segmentOfSample(header, zero);
    if (range.start < 0 || range.stop > header.sampleCount)
      return { ...trial, dropped: "it reaches beyond the recording" };
    if (range.start < segment.start || range.stop > segment.stop)
      return { ...trial, dropped: "it crosses a gap or a join" };
    return { ...trial, range, dropped: isRepeat ? `its event is on the same sample as that of trial ${index}` : null };
  });
}

function throughEvents(
  header: RecordingHeader,
  events: RecordingEvent[],
  paradigm: Paradigm,
  length: number,
  warnings: string[],
): Candidate[] {
  const stretches = paradigm.conditions.length
    ? stimuliOf(events, paradigm, warnings)
    : [{ onset: 0, duration: clockDuration(header), condition: "piece" }];
  checkLimit("segments", Math.floor(header.sampleCount / length), "This paradigm");
  return stretches.flatMap(({ onset, duration, condition }, index) => {
    // A marker without a duration holds until the next one.
    const end = duration > 1.5 / header.samplingRate ? onset + duration : (stretches[index + 1]?.onset ?? Infinity);
    const stretch = rangeOfTimes(header, onset + paradigm.stimulusDelay, end + paradigm.stimulusDelay);
    return segmentRanges(header).flatMap((segment) => {
      const [from, to] = [Math.max(stretch.start, segment.start), Math.min(stretch.stop, segment.stop)];
      return Array.from({ length: Math.max(0, Math.floor((to - from) / length)) }, (_, k): Candidate => {
        const start = from + k * length;
        return {
          onset: timeOfSample(header, start),
          condition,
          reactionTime: null,
          range: { start, stop: start + length },
          dropped: null,
        };
      });
    });
  });
}

function numbered(candidates: Candidate[]): PlacedTrial[] {
  return candidates.map((candidate, index) => ({ id: index + 1, ...candidate }));
}

/** Where the trials lie: by the paradigm, or without one as a file of trials has them. */
export function layOutTrials(
  header: RecordingHeader,
  events: RecordingEvent[],
  paradigm: Paradigm | null,
): TrialLayout {
  const warnings: string[] = [];
  const { samplingRate } = header;
  if (!paradigm) {
    if (!header.trials)
      throw new InputError(
        "There are no trials yet. Choose a paradigm in the Trials step, or give --event or --paradigm.",
      );
    const { tmin, conditions } = header.trials;
    const trials = segmentRanges(header).map(({ onset, start, stop }, index) => ({
      onset: onset - tmin,
      condition: conditions[index],
      reactionTime: null,
      range: { start, stop },
      dropped: null,
    }));
    return {
      trials: numbered(trials),
      conditions: [...new Set(conditions)],
      tmin,
      length: header.segments[0].sampleCount,
      warnings,
    };
  }
  const isPieces = paradigm.cut === "pieces";
  const first = isPieces ? 0 : Math.round(paradigm.tmin * samplingRate);
  const length = isPieces
    ? Math.round((paradigm.tmax - paradigm.tmin) * samplingRate)
    : Math.round(paradigm.tmax * samplingRate) - first + 1;
  if (length < 2)
    throw new InputError(
      `A trial from ${paradigm.tmin} to ${paradigm.tmax} s has fewer than 2 samples at ${samplingRate} Hz. Make it longer.`,
    );
  const trials = isPieces
    ? throughEvents(header, events, paradigm, length, warnings)
    : aroundEvents(header, events, paradigm, first, length, warnings);
  const conditions = paradigm.conditions.length ? paradigm.conditions.map(({ name }) => name) : ["piece"];
  return { trials: numbered(trials), conditions, tmin: first / samplingRate, length, warnings };
}
