import type { RecordingHeader, Segment, TrialInfo } from "../../../common/model/recording.ts";
import { checkLimit } from "../../io/limits.ts";
import { damagedMat, numberOf, structOf, textOf } from "../mat/value.ts";
import type { Dataset } from "./dataset.ts";
import { eventOnClock } from "./stored-time.ts";

/** In stored samples, from 0. EEGLAB's latency is the position plus 1. */
export interface StoredEvent {
  label: string;
  position: number;
  length: number;
}

export const BOUNDARY = "boundary";
/** What stands for a boundary where event types are numbers. */
const BOUNDARY_CODE = -99;
/** Far beyond any recording, and small enough that times still tell samples apart. */
const MOST_SAMPLES = 2 ** 40;

/** The sample of each trial at which its event lies, or the nearest one where the trial does not reach it. */
export function timeZeroSample(tmin: number, samplingRate: number, trialLength: number): number {
  return Math.max(0, Math.min(trialLength - 1, Math.round(-tmin * samplingRate)));
}

function readStoredEvents({ eeg, name }: Dataset, warnings: string[]): StoredEvent[] {
  const list = structOf(eeg.get("event"));
  checkLimit("events", list.length, name);
  const events: StoredEvent[] = [];
  for (let at = 0; at < list.length; at++) {
    const type = list.get("type", at);
    const label = type?.kind === "numbers" && numberOf(type) === BOUNDARY_CODE ? BOUNDARY : textOf(type) || "event";
    const position = numberOf(list.get("latency", at)) - 1;
    const length = numberOf(list.get("duration", at));
    if (Math.abs(position) < MOST_SAMPLES)
      events.push({ label, position, length: length > 0 && length < MOST_SAMPLES ? length : 0 });
  }
  if (events.length < list.length) {
    warnings.push(
      `Events of ${name} without a latency were left out (${list.length - events.length} of ${list.length}).`,
    );
  }
  return events.sort((a, b) => a.position - b.position);
}

/** A boundary lies half a sample before the first sample of the new segment, or on it. */
const firstSampleAfter = ({ position }: StoredEvent): number => Math.ceil(position - 1e-6);

function segmentsOf(boundaries: StoredEvent[], { trialLength: sampleCount, samplingRate }: Dataset): Segment[] {
  const removedBefore = new Map([[0, 0]]);
  for (const boundary of boundaries) {
    const start = firstSampleAfter(boundary);
    // Its duration is the number of samples that were cut out, except where it is an imported marker's own one sample.
    const removed = boundary.length === 1 && boundary.position === start ? 0 : boundary.length;
    removedBefore.set(start, (removedBefore.get(start) ?? 0) + removed);
  }
  let removed = 0;
  return [...removedBefore].map(([start, gap], at, all) => ({
    onset: (start + (removed += gap)) / samplingRate,
    sampleCount: (all[at + 1]?.[0] ?? sampleCount) - start,
  }));
}

function trialsOf(events: StoredEvent[], { eeg, name, trialCount, trialLength, samplingRate }: Dataset): TrialInfo {
  const tmin = numberOf(eeg.get("xmin"));
  if (!Number.isFinite(tmin)) throw damagedMat(name, "it has trials, but not their start time, EEG.xmin");
  const zero = timeZeroSample(tmin, samplingRate, trialLength);
  const conditions = Array<string>(trialCount).fill("trial");
  const distances = Array<number>(trialCount).fill(1.001);
  for (const { label, position } of events) {
    const trial = Math.round((position - zero) / trialLength);
    const distance = Math.abs(position - zero - trial * trialLength);
    if (distance < distances[trial]) [conditions[trial], distances[trial]] = [label, distance];
  }
  return { tmin, conditions };
}

export function readTimeline(dataset: Dataset): Pick<RecordingHeader, "events" | "segments" | "trials" | "warnings"> {
  const { eeg, name, trialCount, trialLength, samplingRate } = dataset;
  const warnings: string[] = [];
  const stored = readStoredEvents(dataset, warnings);
  if (trialCount > 1 || (structOf(eeg.get("epoch")).length === 1 && !stored.some(({ label }) => label === BOUNDARY))) {
    return {
      segments: Array.from({ length: trialCount }, (_, trial) => ({
        onset: (trial * trialLength) / samplingRate,
        sampleCount: trialLength,
      })),
      events: stored.map(({ label, position, length }) => ({
        onset: position / samplingRate,
        duration: length / samplingRate,
        label,
      })),
      trials: trialsOf(stored, dataset),
      warnings,
    };
  }
  const isJoin = (event: StoredEvent): boolean =>
    event.label === BOUNDARY && firstSampleAfter(event) > 0 && firstSampleAfter(event) < trialLength;
  const segments = segmentsOf(stored.filter(isJoin), dataset);
  if (segments.length > 1) {
    warnings.push(
      `Boundary events divide ${name} into ${segments.length} segments. Times include what was cut out, where its length is known.`,
    );
  }
  const events = stored
    .filter((event) => !isJoin(event))
    .map(({ label, position, length }) =>
      // A boundary at either end stays an event, without the length of what was cut off there.
      label === BOUNDARY
        ? eventOnClock({ samplingRate, segments }, Math.max(0, Math.min(trialLength - 1, position)), 0, label)
        : eventOnClock({ samplingRate, segments }, position, length, label),
    );
  return { segments, events, warnings };
}
