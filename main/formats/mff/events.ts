import type { RecordingEvent } from "../../../common/model/recording.ts";
import { findAll, numberAt, textAt } from "../../io/xml.ts";
import type { MffTimeline } from "./epochs.ts";
import type { MffFolder } from "./folder.ts";

/** Microseconds since 1970 of a time such as 2018-07-30T10:47:01.021673-04:00, or NaN. A Date would keep milliseconds only. */
export function microsecondsOf(time: string): number {
  const match = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d):?(\d\d))$/.exec(time);
  if (!match) return NaN;
  const [, whole, fraction = "0", hours, minutes] = match;
  return 1000 * Date.parse(whole + (hours ? `${hours}:${minutes}` : "Z")) + Math.round(1e6 * Number(fraction));
}

/** The events of all tracks, labelled by their codes. */
export function readEvents(
  folder: MffFolder,
  recordMicroseconds: number,
  timeline: Pick<MffTimeline, "onsetOf" | "secondsPerTick">,
): RecordingEvent[] {
  const tracks = folder.entries.filter((entry) => /^events.*\.xml$/.test(entry));
  return tracks
    .flatMap((track) => findAll(folder.xml(track), "event"))
    .map((event) => ({
      onset: timeline.onsetOf((microsecondsOf(textAt(event, "beginTime")) - recordMicroseconds) / 1e6),
      duration: Math.max(0, Number((numberAt(event, "duration") * timeline.secondsPerTick).toFixed(9)) || 0),
      label: textAt(event, "code") || textAt(event, "label") || "event",
    }));
}
