import type { RecordingHeader } from "../../../common/model/recording.ts";
import { segmentRanges } from "../../../common/model/timeline.ts";
import { matCell, type MatFields, type MatInput, matStructs } from "../mat/mat5-write.ts";
import { BOUNDARY, type StoredEvent, timeZeroSample } from "./read-events.ts";
import { storedPosition } from "./stored-time.ts";

const byPosition = (a: StoredEvent, b: StoredEvent): number => a.position - b.position;

/** The header's events that EEGLAB can hold: it deletes those outside the samples. */
export function eventsWithin(header: RecordingHeader): StoredEvent[] {
  return header.events.flatMap(({ onset, duration, label }) => {
    const position = storedPosition(header, onset);
    if (position < -0.5 || position > header.sampleCount) return [];
    const length = storedPosition(header, onset + duration) - position;
    return [{ label, position: Math.max(0, Math.min(header.sampleCount - 1, position)), length }];
  });
}

/** Adds what stands for segments: a boundary at each join, or the event that names each trial's condition. */
export function withSegmentEvents(header: RecordingHeader, events: StoredEvent[]): StoredEvent[] {
  const { trials, samplingRate, segments } = header;
  const ranges = segmentRanges(header);
  if (!trials) {
    const boundaries = ranges.slice(1).map(({ start, onset }, before) => {
      const removed = (onset - ranges[before].onset) * samplingRate - segments[before].sampleCount;
      // NaN is EEGLAB's length of a join where nothing is known to be missing.
      return { label: BOUNDARY, position: start - 0.5, length: removed > 1e-6 ? removed : NaN };
    });
    return [...boundaries, ...events].sort(byPosition);
  }
  const length = segments[0].sampleCount;
  const zero = timeZeroSample(trials.tmin, samplingRate, length);
  const byTrial = Map.groupBy(events, ({ position }) => trialOf(position, length));
  return ranges.flatMap(({ start }, trial) => {
    const own = byTrial.get(trial) ?? [];
    const label = trials.conditions[trial];
    const distance = ({ position }: StoredEvent): number => Math.abs(position - start - zero);
    const nearest = own.reduce((least, event) => Math.min(least, distance(event)), 1);
    const existing = own.find((event) => event.label === label && distance(event) === nearest);
    // It comes first among events at the same time, which is how a reader tells the condition.
    return [
      existing ?? { label, position: start + zero, length: 0 },
      ...own.filter((event) => event !== existing),
    ].sort(byPosition);
  });
}

const trialOf = (position: number, trialLength: number): number => Math.floor(Math.round(position) / trialLength);

function epochFields(header: RecordingHeader, tmin: number, events: StoredEvent[]): MatFields[] {
  const length = header.segments[0].sampleCount;
  const milliseconds = 1000 / header.samplingRate;
  const numbered = events.map((event, at) => ({ ...event, number: at + 1 }));
  const byTrial = [...Map.groupBy(numbered, ({ position }) => trialOf(position, length))];
  // EEGLAB keeps these in cells as soon as any trial has more than one event.
  const column = (values: MatInput[]): MatInput => (events.length > byTrial.length ? matCell(values) : values[0]);
  return byTrial.map(([trial, own]) => ({
    event: own.map(({ number }) => number),
    eventtype: column(own.map(({ label }) => label)),
    eventlatency: column(own.map(({ position }) => 1000 * tmin + (position - trial * length) * milliseconds)),
    eventduration: column(own.map((event) => event.length * milliseconds)),
    eventurevent: column(own.map(({ number }) => number)),
  }));
}

export function eventFields(header: RecordingHeader, events: StoredEvent[]): MatFields {
  const { trials, segments } = header;
  const plain = events.map(({ label, position, length }) => ({
    type: label || "event",
    latency: position + 1,
    duration: length,
  }));
  const linked = plain.map((event, at) => ({
    ...event,
    urevent: at + 1,
    ...(trials && { epoch: trialOf(events[at].position, segments[0].sampleCount) + 1 }),
  }));
  return {
    event: matStructs(linked),
    urevent: matStructs(plain),
    epoch: trials ? matStructs(epochFields(header, trials.tmin, events)) : null,
  };
}
