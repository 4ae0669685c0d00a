import type { RecordingHeader, Segment } from "../../../common/model/recording.ts";
import { timeOfSample } from "../../../common/model/timeline.ts";
import { isoDate, isoTime, secondsBetween, shiftClockTime } from "../timing/clock-time.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { checkLimit } from "../../io/limits.ts";
import { COMMON, countEntry } from "./header.ts";
import { escapeField, type IniFile, unescapeField } from "./ini.ts";

export const NEW_SEGMENT = "New Segment";
export const TIME_ZERO = "Time 0";

export interface Marker {
  type: string;
  label: string;
  /** Counted from 0. */
  sample: number;
  sampleCount: number;
  /** Of a new segment: its clock time, or where the start is unknown, its noted onset. */
  time?: string;
  onset?: number;
}

type Timing = Pick<RecordingHeader, "segments" | "events" | "trials" | "startTime">;

const isType = (type: string, wanted: string): boolean => type.toLowerCase() === wanted.toLowerCase();

/** The "Type,Description" under which an event is written. A trigger code becomes a stimulus, as Recorder writes it. */
export function markerFields(label: string): string {
  const slash = label.indexOf("/");
  const type = escapeField(label.slice(0, Math.max(0, slash)));
  if (type && !isType(type, NEW_SEGMENT) && !isType(type, TIME_ZERO))
    return `${type},${escapeField(label.slice(slash + 1))}`;
  if (/^\d+$/.test(label)) return `Stimulus,S${label.padStart(3)}`;
  return `${/^bad/i.test(label) ? "Bad Interval" : "Comment"},${escapeField(label)}`;
}

export function labelOfFields(fields: string): string {
  return unescapeField(fields.replace(",", "/"));
}

/** From YYYYMMDDhhmmss and six digits of microseconds. */
function parseTime(text = ""): string | undefined {
  const digits = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{0,6})$/.exec(text);
  if (!digits) return undefined;
  const [year, month, day, hours, minutes, seconds] = digits.slice(1).map(Number);
  const [date, time] = [isoDate(year, month, day), isoTime(hours, minutes, seconds)];
  return date && time && shiftClockTime(`${date}T${time}`, Number(`0.${digits[7]}`));
}

export function formatTime(time: string): string {
  return time.replace(/\D/g, "").padEnd(20, "0");
}

export function readMarkers(ini: IniFile, warnings: string[]): Marker[] {
  if (!ini.firstLine) warnings.push(`${ini.name} is empty, so there are no events.`);
  else if (!/Marker File/i.test(ini.firstLine))
    warnings.push(`${ini.name} lacks the line that identifies a marker file.`);
  const entries = ini.entries.filter(({ key }) => /^mk\d+$/.test(key));
  checkLimit("events", entries.length, ini.name);
  const markers = entries.flatMap(({ key, value }): Marker[] => {
    const [type, description, position, size, , time] = value.split(",").map((field) => field.trim());
    const sample = parseDecimal(position) - 1;
    const sampleCount = size ? parseDecimal(size) : 1;
    if (!(Math.abs(sample) < 1e15 && sampleCount >= 0 && sampleCount < 1e15)) return [];
    const fields = `${type},${description}`;
    const [noted, onset] = [ini.notes.get(`${key}.label`), ini.notes.get(`${key}.onset`)];
    // A note counts only as long as nobody has edited its marker.
    const label = typeof noted === "string" && markerFields(noted) === fields ? noted : labelOfFields(fields);
    return [
      {
        type,
        label,
        sample,
        sampleCount,
        time: parseTime(time),
        ...(Number.isFinite(onset) && { onset: Number(onset) }),
      },
    ];
  });
  const unread = entries.length - markers.length;
  if (unread) warnings.push(`${unread} of the markers in ${ini.name} have no valid position and were left out.`);
  return markers.sort((a, b) => a.sample - b.sample);
}

/** A break keeps its pause where the markers' clock times give one. */
function segmentsOf(breaks: Marker[], start: string | undefined, rate: number, sampleCount: number): Segment[] {
  const segments = [{ onset: 0, sampleCount }];
  let first = 0;
  for (const marker of breaks) {
    const sample = Math.round(marker.sample);
    if (sample <= first || sample >= sampleCount) continue;
    const last = segments[segments.length - 1];
    last.sampleCount = sample - first;
    const end = last.onset + last.sampleCount / rate;
    const stated = marker.onset ?? (start && marker.time ? secondsBetween(start, marker.time) : end);
    segments.push({ onset: stated > end + 0.5 / rate ? stated : end, sampleCount: sampleCount - sample });
    first = sample;
  }
  return segments;
}

/** The length of a trial in a segmented or averaged export, or 0. */
function trialLength(ini: IniFile, sampleCount: number, warnings: string[]): number {
  const isAverage = /^yes$/i.test(ini.get(COMMON, "Averaged") ?? "");
  if (!isAverage && !/^(markerbased|fixtime)$/i.test(ini.get(COMMON, "SegmentationType") ?? "")) return 0;
  const length = countEntry(ini, COMMON, "SegmentDataPoints", isAverage ? sampleCount : 0);
  if (length > 0 && sampleCount % length === 0) return length;
  warnings.push(`The ${sampleCount} samples do not divide into trials of ${length}, so they were not read as trials.`);
  return 0;
}

function trialsOf(
  ini: IniFile,
  markers: Marker[],
  length: number,
  rate: number,
  count: number,
): Omit<Timing, "events"> {
  checkLimit("segments", count, ini.name);
  const zero = Math.max(0, markers.find(({ type }) => isType(type, TIME_ZERO))?.sample ?? 0) % length;
  const labels = new Map<number, string>();
  for (const { type, sample, label } of markers.toReversed()) {
    if (!isType(type, TIME_ZERO) && !isType(type, NEW_SEGMENT)) labels.set(sample, label);
  }
  const conditions = Array.from({ length: count }, (_, trial) => {
    const noted = ini.notes.get(`trial${trial + 1}.condition`);
    return typeof noted === "string" ? noted : (labels.get(trial * length + zero) ?? "trial");
  });
  const tmin = ini.notes.get("tmin");
  const averaged = /^yes$/i.test(ini.get(COMMON, "Averaged") ?? "") && countEntry(ini, COMMON, "AveragedSegments", 1);
  return {
    segments: conditions.map((_, trial) => ({ onset: (trial * length) / rate, sampleCount: length })),
    trials: {
      tmin: Number.isFinite(tmin) ? Number(tmin) : 0 - zero / rate,
      conditions,
      ...(averaged && { averaged: conditions.map(() => averaged) }),
    },
  };
}

/** "New Segment" markers become segments and the start time, and the others events. */
export function timingOf(
  ini: IniFile,
  markers: Marker[],
  samplingRate: number,
  sampleCount: number,
  warnings: string[],
): Timing {
  const breaks = markers.filter(({ type }) => isType(type, NEW_SEGMENT));
  const startTime = breaks.find(({ sample, time }) => sample <= 0 && time)?.time;
  const length = trialLength(ini, sampleCount, warnings);
  const { segments, trials }: Omit<Timing, "events"> = length
    ? trialsOf(ini, markers, length, samplingRate, sampleCount / length)
    : { segments: segmentsOf(breaks, startTime, samplingRate, sampleCount) };

  const late = markers.filter(({ sample }) => sample > sampleCount).length;
  if (late) {
    warnings.push(
      `${late} of the markers lie beyond the ${sampleCount} samples, the last at ${markers[markers.length - 1].sample + 1}. ` +
        `The data file may be cut off.`,
    );
  }
  const events = markers
    .filter(({ type }) => !isType(type, NEW_SEGMENT) && !(trials && isType(type, TIME_ZERO)))
    .map(({ sample, sampleCount: size, label }) => ({
      onset: timeOfSample({ samplingRate, segments }, sample),
      // One point is the format's way to say an instant.
      duration: size > 1 ? size / samplingRate : 0,
      label,
    }));
  return { segments, events, ...(trials && { trials }), ...(startTime && { startTime }) };
}
