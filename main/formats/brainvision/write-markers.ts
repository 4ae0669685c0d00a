import type { RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { positionOfTime, sampleAtTime, segmentRanges, timeOfSample } from "../../../common/model/timeline.ts";
import { shiftClockTime } from "../timing/clock-time.ts";
import { eventsWithConditions } from "../writing/header-losses.ts";
import { formatNote } from "./ini.ts";
import { formatTime, labelOfFields, markerFields, NEW_SEGMENT, TIME_ZERO } from "./markers.ts";

interface Entry {
  sample: number;
  fields: string;
  size: number;
  time?: string;
  note?: [key: string, value: string | number];
}

function segmentEntries(header: RecordingHeader): Entry[] {
  const { startTime, trials, samplingRate } = header;
  return segmentRanges(header).flatMap(({ onset, start, stop }) => {
    const time = startTime && shiftClockTime(startTime, onset);
    const entries: Entry[] = [{ sample: start, fields: `${NEW_SEGMENT},`, size: 1, time }];
    if (!time && !trials && start > 0) entries[0].note = ["onset", onset];
    const zero = trials ? start + Math.round(-trials.tmin * samplingRate) : NaN;
    if (zero >= start && zero < stop) entries.push({ sample: zero, fields: `${TIME_ZERO},`, size: 1 });
    return entries;
  });
}

/** The lines of [Marker Infos], and the events as they will read back. */
export function planMarkers(header: RecordingHeader, losses: string[]): { lines: string[]; events: RecordingEvent[] } {
  const { samplingRate, sampleCount } = header;
  const events: RecordingEvent[] = [];
  const entries = segmentEntries(header);
  let [outside, largestShift] = [0, 0];
  let relabelled: string | undefined;
  for (const { onset, duration, label } of eventsWithConditions(header)) {
    const nearest = sampleAtTime(header, onset);
    const sample = nearest ?? Math.min(sampleCount - 1, Math.round(positionOfTime(header, onset)));
    const written = timeOfSample(header, sample);
    if (nearest === undefined) outside++;
    else largestShift = Math.max(largestShift, Math.abs(written - onset));
    const size = Math.max(1, Math.round(positionOfTime(header, onset + duration) - positionOfTime(header, onset)));
    const fields = markerFields(label);
    const entry: Entry = { sample, fields, size };
    if (labelOfFields(fields) !== label) {
      entry.note = ["label", label];
      relabelled ??= `"${label}" as "${labelOfFields(fields)}"`;
    }
    entries.push(entry);
    events.push({ onset: written, duration: size / samplingRate, label });
  }

  if (largestShift > 0.01 / samplingRate) {
    losses.push(`Events move to the nearest sample, by up to ${Number((1000 * largestShift).toPrecision(2))} ms.`);
  }
  if (outside)
    losses.push(`${outside} of the events lie where nothing was recorded, and move to the next sample that was.`);
  if (relabelled) losses.push(`Markers need a type, so other programs will show ${relabelled}, and others likewise.`);
  const lines = entries
    .sort((a, b) => a.sample - b.sample)
    .flatMap(({ sample, fields, size, time, note }, index) => [
      `Mk${index + 1}=${fields},${sample + 1},${size},0${time ? `,${formatTime(time)}` : ""}`,
      ...(note ? [formatNote(`Mk${index + 1}.${note[0]}`, note[1])] : []),
    ]);
  return { lines, events };
}
