import type { RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { countBefore, segmentRanges } from "../../../common/model/timeline.ts";
import { eventsWithConditions } from "../writing/header-losses.ts";
import { DURATION_MARK, TEXT_END } from "./read-annotations.ts";
import { type RecordLayout, recordsIn } from "./record-layout.ts";
import { JOIN_LABEL } from "./segments.ts";

/** MNE-Python's name for samples that were never recorded. */
const PADDING_LABEL = "BAD_ACQ_SKIP";
/** Every record has room for the fullest one's annotations, up to this many bytes. A larger crowd is spread out. */
const CROWD_BYTES = 2048;

export interface AnnotationPlan {
  /** The events as they will read back. */
  events: RecordingEvent[];
  /** The room that a record needs. */
  bytesPerRecord: number;
  /** A record's time stamp and annotations. */
  textOf(record: number): string;
}

/** From integers, so that no floating-point error enters the digits. */
function formatMicroseconds(count: number): string {
  const digits = String(Math.abs(count)).padStart(7, "0");
  return `${count < 0 ? "-" : "+"}${digits.slice(0, -6)}.${digits.slice(-6)}`.replace(/\.?0+$/, "");
}

function toMicroseconds(seconds: number): number {
  return Math.round(seconds * 1e6);
}

function eventsToWrite(header: RecordingHeader, layout: RecordLayout, losses: string[]): RecordingEvent[] {
  const { samplingRate } = header;
  const given = eventsWithConditions(header);
  const events = given.map((event) => ({
    ...event,
    label: event.label.toWellFormed().replace(/\p{Cc}/gu, " ") || "(blank)",
  }));
  const changed = events.filter(({ label }, index) => label !== given[index].label).length;
  if (changed) losses.push(`${changed} of the event labels are blank or hold control characters, which are replaced.`);

  const runStarts = new Set(layout.runs.map(({ start }) => start));
  const joins = segmentRanges(header)
    .filter(({ start }) => !runStarts.has(start))
    .map(({ onset }) => ({ onset, duration: 0, label: JOIN_LABEL }));
  let added = 0;
  const paddings = layout.runs.flatMap((run) => {
    const count = recordsIn(run, layout.samplesPerRecord) * layout.samplesPerRecord - (run.stop - run.start);
    const onset = run.onset + (run.stop - run.start) / samplingRate;
    added += count;
    return count ? [{ onset, duration: count / samplingRate, label: PADDING_LABEL }] : [];
  });
  if (added) {
    losses.push(
      `To fill a data record, the last value is repeated for ${added} more samples, marked "${PADDING_LABEL}".`,
    );
  }
  return [...events, ...joins, ...paddings].sort((a, b) => a.onset - b.onset);
}

/** Shares lists out among records: each to its own where there is room, or else as near as the room allows. */
function shareOut(sizes: number[], homes: number[], recordCount: number): { room: number; firsts: Uint32Array } {
  const loads = new Uint32Array(recordCount);
  sizes.forEach((size, index) => (loads[homes[index]] += size));
  const largest = (values: number[] | Uint32Array): number => [...values].reduce((a, b) => Math.max(a, b), 0);
  const [fullest, longest] = [largest(loads), largest(sizes)];
  let remaining = sizes.reduce((sum, size) => sum + size, 0);
  const room = Math.min(fullest, Math.max(CROWD_BYTES, Math.ceil(remaining / recordCount) + longest));

  const firsts = new Uint32Array(recordCount + 1);
  for (let record = 0, next = 0; record < recordCount; record++) {
    const laterRoom = room < fullest ? (recordCount - record - 1) * (room - longest) : Infinity;
    for (let used = 0; used + sizes[next] <= room && (homes[next] <= record || remaining > laterRoom); next++) {
      used += sizes[next];
      remaining -= sizes[next];
    }
    firsts[record + 1] = next;
  }
  return { room, firsts };
}

/** `startMicroseconds` is the first sample's time after the header's whole second. */
export function planAnnotations(
  header: RecordingHeader,
  layout: RecordLayout,
  startMicroseconds: number,
  losses: string[],
): AnnotationPlan {
  const stamps = layout.runs.flatMap((run) =>
    Array.from(
      { length: recordsIn(run, layout.samplesPerRecord) },
      (_, record) => startMicroseconds + toMicroseconds(run.onset) + record * toMicroseconds(layout.recordSeconds),
    ),
  );
  const events = eventsToWrite(header, layout, losses);
  const onsets = events.map(({ onset }) => startMicroseconds + toMicroseconds(onset));
  const lists = events.map(({ duration, label }, index) => {
    const span = duration > 0 ? DURATION_MARK + formatMicroseconds(toMicroseconds(duration)).slice(1) : "";
    return `${formatMicroseconds(onsets[index])}${span}${TEXT_END}${label}${TEXT_END}\0`;
  });
  const { room, firsts } = shareOut(
    lists.map((list) => Buffer.byteLength(list)),
    onsets.map((onset) => Math.max(0, countBefore(stamps, (stamp) => stamp <= onset) - 1)),
    stamps.length,
  );
  const stampList = (stamp: number): string => `${formatMicroseconds(stamp)}${TEXT_END}${TEXT_END}\0`;
  const longestStamp = stamps.reduce((most, stamp) => Math.max(most, stampList(stamp).length), 0);
  return {
    events: events.filter(({ label }) => label !== JOIN_LABEL),
    bytesPerRecord: longestStamp + room,
    textOf: (record) => stampList(stamps[record]) + lists.slice(firsts[record], firsts[record + 1]).join(""),
  };
}
