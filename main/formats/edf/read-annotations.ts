import type { RecordingEvent } from "../../../common/model/recording.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { decodeText } from "../../io/decode-text.ts";
import { checkLimit } from "../../io/limits.ts";
import type { EdfHeader } from "./header.ts";

/** A time-stamped annotation list is "+onset[ DURATION_MARK duration] TEXT_END text TEXT_END ... \0". */
export const DURATION_MARK = "\x15";
export const TEXT_END = "\x14";

/** Small records are fetched many at a time; of large ones, only the annotations. */
const SMALL_RECORD_BYTES = 4096;

export interface Annotations {
  /** Each record's start in seconds after the header's start time; NaN where it has none. */
  stamps: Float64Array;
  /** On the same clock. */
  events: RecordingEvent[];
}

interface Findings extends Annotations {
  unreadable: number;
  notUtf8: boolean;
  unterminated: boolean;
}

function parseList(list: string, record: number | undefined, found: Findings): void {
  const [timing, ...texts] = list.split(TEXT_END);
  const [onsetText, durationText] = timing.split(DURATION_MARK);
  let onset = parseDecimal(onsetText.trim());
  const duration = durationText ? parseDecimal(durationText.trim()) : 0;
  if (texts.length === 0 || !(Math.abs(onset) < 1e10 && duration >= 0 && duration < 1e10)) {
    if (list.trim()) found.unreadable++;
    return;
  }
  const keepsTime = record !== undefined && texts[0] === "";
  if (keepsTime) found.stamps[record] = onset;
  texts.forEach((label, index) => {
    // Nihon Kohden leaves out the zero byte between lists, so that the next onset looks like a text.
    if (keepsTime && /^\+\d+\.\d+$/.test(label) && texts[index + 1]) {
      onset = Number(label);
      found.unterminated = true;
    } else if (label) found.events.push({ onset, duration, label });
  });
}

/** `record` is given for the first annotation signal, whose first list keeps the record's time. */
function parseSignal(bytes: Buffer, record: number | undefined, found: Findings): void {
  for (let start = 0; start < bytes.length; start++) {
    if (bytes[start] === 0) continue;
    const end = bytes.indexOf(0, start);
    const list = bytes.subarray(start, end < 0 ? bytes.length : end);
    const decoded = list.every((byte) => byte < 0x80) ? undefined : decodeText(list);
    found.notUtf8 ||= decoded?.encoding === "windows-1252";
    parseList(decoded?.text ?? list.toString("latin1"), start === 0 ? record : undefined, found);
    start += list.length;
  }
}

export function readAnnotations(file: BinaryFile, edf: EdfHeader, warnings: string[]): Annotations {
  const { annotationSignals, dataOffset, recordBytes, sampleBytes } = edf;
  const recordCount = annotationSignals.length ? edf.recordCount : 0;
  const stamps = new Float64Array(recordCount).fill(NaN);
  const found: Findings = { stamps, events: [], unreadable: 0, notUtf8: false, unterminated: false };

  for (const { start, stop } of blocksOf({ start: 0, stop: recordCount }, 1024)) {
    const blockOffset = dataOffset + start * recordBytes;
    const block = recordBytes <= SMALL_RECORD_BYTES ? file.read(blockOffset, (stop - start) * recordBytes) : undefined;
    for (let record = start; record < stop; record++) {
      annotationSignals.forEach(({ offset, samplesPerRecord }, index) => {
        const at = (record - start) * recordBytes + offset;
        const length = samplesPerRecord * sampleBytes;
        const bytes = block?.subarray(at, at + length) ?? file.read(blockOffset + at, length);
        parseSignal(bytes, index === 0 ? record : undefined, found);
      });
      checkLimit("events", found.events.length, file.name);
    }
  }
  if (found.notUtf8) warnings.push("Some annotations are not UTF-8 text; they were read as Windows-1252.");
  if (found.unterminated) warnings.push("Some annotations run into the time stamp before them; they were separated.");
  if (found.unreadable) warnings.push(`${found.unreadable} of the annotations are damaged and were left out.`);
  return { stamps, events: found.events };
}
