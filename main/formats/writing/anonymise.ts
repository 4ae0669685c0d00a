import type { RecordingHeader } from "../../../common/model/recording.ts";

/** Every format can hold this day. */
const ANONYMOUS_DAY = "2000-01-01";

/**
 * Clears the subject and moves the recording by whole days to 1 January 2000. The time of day stays, and all other
 * times count from the start, so they move with it. Warnings go, since they may name files.
 */
export function anonymiseHeader(header: RecordingHeader): RecordingHeader {
  const anonymous: RecordingHeader = { ...header, warnings: [] };
  delete anonymous.subject;
  if (header.startTime) anonymous.startTime = ANONYMOUS_DAY + header.startTime.slice(header.startTime.indexOf("T"));
  if (header.carried) anonymous.carried = { ...header.carried, anonymise: true };
  return anonymous;
}
