import { countBefore } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { decodeText } from "../../io/decode-text.ts";
import { damagedAt, readLength, type SampleChunk, type Stream } from "./chunks.ts";
import type { ValueFormat } from "./value-formats.ts";

/** A chunk with the place of each sample's values in it. A stamp is NaN where the file leaves it out. */
interface ParsedChunk {
  bytes: Buffer;
  view: DataView;
  starts: Float64Array;
  stamps: Float64Array;
}

/** A sample is one byte that is 8 or 0, a time stamp of that many bytes, and the values. */
export function parseChunk(file: BinaryFile, stream: Stream, chunk: SampleChunk): ParsedChunk {
  const bytes = file.read(chunk.offset, chunk.length);
  const starts = new Float64Array(chunk.stop - chunk.start);
  const stamps = new Float64Array(starts.length).fill(NaN);
  let at = 0;
  for (let sample = 0; sample < starts.length; sample++) {
    const stampBytes = bytes[at];
    if ((stampBytes !== 0 && stampBytes !== 8) || at + 1 + stampBytes > bytes.length)
      throw damagedAt(file.name, chunk.offset + at);
    if (stampBytes) {
      stamps[sample] = bytes.readDoubleLE(at + 1);
      if (!(Math.abs(stamps[sample]) < 1e13)) throw damagedAt(file.name, chunk.offset + at);
    }
    starts[sample] = at += 1 + stampBytes;
    if (stream.format) at += stream.channelCount * stream.format.bytes;
    for (let channel = 0; !stream.format && channel < stream.channelCount; channel++) {
      const length = readLength(bytes, at);
      if (!length) throw damagedAt(file.name, chunk.offset + at);
      at = length.end + length.value;
    }
  }
  if (at !== bytes.length) throw damagedAt(file.name, chunk.offset);
  return { bytes, view: new DataView(bytes.buffer), starts, stamps };
}

/** The values of one sample of a marker stream. */
export function valuesAsText(
  { format, channelCount }: Stream,
  { bytes, view, starts }: ParsedChunk,
  sample: number,
): string[] {
  let at = starts[sample];
  return Array.from({ length: channelCount }, (_, channel) => {
    if (format) {
      const value = format.read(view, at + channel * format.bytes);
      return String(format.bytes === 4 && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value);
    }
    const { value, end } = readLength(bytes, at)!;
    at = end + value;
    return decodeText(bytes.subarray(end, at)).text;
  });
}

/** Samples [start, stop) of the given channels, each times its entry in `factors`. */
export function readSamples(
  file: BinaryFile,
  stream: Stream & { format: ValueFormat },
  factors: number[],
  start: number,
  stop: number,
  channels: number[],
): Float64Array[] {
  const { chunks, format } = stream;
  const samples = channels.map(() => new Float64Array(stop - start));
  for (let index = countBefore(chunks, (chunk) => chunk.stop <= start); chunks[index]?.start < stop; index++) {
    const chunk = chunks[index];
    const { view, starts } = parseChunk(file, stream, chunk);
    const last = Math.min(stop, chunk.stop);
    channels.forEach((channel, row) => {
      const target = samples[row];
      for (let sample = Math.max(start, chunk.start); sample < last; sample++) {
        const value = format.read(view, starts[sample - chunk.start] + channel * format.bytes);
        target[sample - start] = Number.isFinite(value) ? value * factors[channel] : NaN;
      }
    });
  }
  return samples;
}
