import { InputError } from "../../../common/errors.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { checkLimit } from "../../io/limits.ts";
import { findAll, numberAt, parseXml, textAt, type XmlElement } from "../../io/xml.ts";
import { decodeText } from "../../io/decode-text.ts";
import { VALUE_FORMATS, type ValueFormat } from "./value-formats.ts";

/** Where the samples of one chunk lie in the file, and which of the stream's they are. */
export interface SampleChunk {
  offset: number;
  length: number;
  start: number;
  stop: number;
}

/** At `time` on the stream's clock, the recorder's clock was ahead by `offset` seconds. */
export interface ClockOffset {
  time: number;
  offset: number;
}

export interface Stream {
  id: number;
  name: string;
  type: string;
  channelCount: number;
  /** In Hz; 0 for samples that come at no fixed rate. */
  nominalRate: number;
  /** Absent for strings. */
  format?: ValueFormat;
  channelDescriptions: XmlElement[];
  chunks: SampleChunk[];
  sampleCount: number;
  clockOffsets: ClockOffset[];
}

const TAG = { streamHeader: 2, samples: 3, clockOffset: 4 };
/** The length (9), the tag (2), the stream's id (4), and a clock offset (16) or a count of samples (9). */
const LONGEST_CHUNK_START = 31;

/** A byte that gives a size of 1, 4 or 8, then an integer of that size. Undefined if the bytes hold none. */
export function readLength(bytes: Buffer, at: number): { value: number; end: number } | undefined {
  const size = bytes[at];
  const end = at + 1 + size;
  if ((size !== 1 && size !== 4 && size !== 8) || end > bytes.length) return undefined;
  return { value: size === 8 ? Number(bytes.readBigUInt64LE(at + 1)) : bytes.readUIntLE(at + 1, size), end };
}

export function damagedAt(fileName: string, offset: number): InputError {
  return new InputError(
    `${fileName} is damaged: the bytes at position ${offset} are no valid XDF chunk. Copy it again from where it was recorded.`,
  );
}

function readStreamHeader(id: number, bytes: Buffer, fileName: string): Stream {
  const info = parseXml(decodeText(bytes).text, fileName);
  const name = textAt(info, "name") || `Stream ${id}`;
  const formatName = textAt(info, "channel_format").toLowerCase();
  const format = VALUE_FORMATS.get(formatName);
  const channelCount = numberAt(info, "channel_count");
  const nominalRate = Number(textAt(info, "nominal_srate").replace(",", "."));
  if (
    (!format && formatName !== "string") ||
    !Number.isInteger(channelCount) ||
    channelCount < 0 ||
    !(nominalRate >= 0 && nominalRate < Infinity)
  ) {
    throw new InputError(
      `The stream "${name}" in ${fileName} has no valid format, channel count or rate ` +
        `("${formatName}", ${channelCount}, ${nominalRate}). Copy the file again from where it was recorded.`,
    );
  }
  const channelDescriptions = findAll(info, "desc", "channels", "channel");
  return {
    id,
    name,
    type: textAt(info, "type"),
    channelCount,
    nominalRate,
    format,
    channelDescriptions,
    chunks: [],
    sampleCount: 0,
    clockOffsets: [],
  };
}

/** Walks from chunk to chunk without reading samples. A file whose recorder stopped in mid-chunk is read up to there. */
export function indexStreams(file: BinaryFile): { streams: Stream[]; warnings: string[] } {
  const streams = new Map<number, Stream>();
  const warnings: string[] = [];
  for (let position = 4; position < file.size;) {
    const head = file.read(position, Math.min(LONGEST_CHUNK_START, file.size - position));
    const length = readLength(head, 0);
    const end = length ? position + length.end + length.value : Infinity;
    if (!length && head.length >= 9 && head.some((byte) => byte !== 0)) throw damagedAt(file.name, position);
    if (!length || end > file.size) {
      warnings.push(
        `The file is cut off or damaged at position ${position}. Its last ${file.size - position} bytes are left out.`,
      );
      break;
    }
    if (length.value < 2) throw damagedAt(file.name, position);
    const tag = head.readUInt16LE(length.end);
    if (Object.values(TAG).includes(tag)) {
      if (length.value < 6) throw damagedAt(file.name, position);
      const id = head.readUInt32LE(length.end + 2);
      const content = length.end + 6;
      const stream = streams.get(id);
      if (tag === TAG.streamHeader && !stream) {
        checkLimit("headerBytes", length.value, file.name);
        streams.set(id, readStreamHeader(id, file.read(position + content, length.value - 6), file.name));
      } else if (tag === TAG.clockOffset && stream && length.value >= 22) {
        stream.clockOffsets.push({ time: head.readDoubleLE(content), offset: head.readDoubleLE(content + 8) });
      } else if (tag === TAG.samples && stream) {
        const count = readLength(head, content);
        const offset = position + (count?.end ?? 0);
        const leastSampleBytes = 1 + stream.channelCount * (stream.format?.bytes ?? 2);
        if (!count || count.value * leastSampleBytes > end - offset) throw damagedAt(file.name, position);
        const start = stream.sampleCount;
        stream.sampleCount += count.value;
        if (count.value > 0) stream.chunks.push({ offset, length: end - offset, start, stop: stream.sampleCount });
      } else throw damagedAt(file.name, position);
    }
    position = end;
  }
  return { streams: [...streams.values()], warnings };
}
