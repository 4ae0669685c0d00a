import type { Recording } from "../../../common/model/recording.ts";
import { blocksOf, countBefore } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";

export const SAMPLE_BYTES = { int16le: 2, int32le: 4, int16be: 2, int32be: 4, float32be: 4, float64be: 8 } as const;
export type SampleEncoding = keyof typeof SAMPLE_BYTES;

/** Takes over `bytes`, whose order it may change. */
export function decodeSamples(
  bytes: Buffer,
  encoding: SampleEncoding,
): Int16Array | Int32Array | Float32Array | Float64Array {
  const width = SAMPLE_BYTES[encoding];
  if (encoding.endsWith("be")) bytes[width === 2 ? "swap16" : width === 4 ? "swap32" : "swap64"]();
  const View = { int16: Int16Array, int32: Int32Array, float32: Float32Array, float64: Float64Array }[
    encoding.slice(0, -2)
  ]!;
  return new View(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / width);
}

/** One channel's samples within a chunk. A stored number stands for bias + gain x number. */
export interface StoredRow {
  offset: number;
  gain?: number;
  bias?: number;
}

/** Consecutive samples of all channels that lie together in a file. */
export interface Chunk {
  file: Pick<BinaryFile, "read">;
  encoding: SampleEncoding;
  sampleCount: number;
  /** Where the channels are interleaved, the position of the first sample; otherwise, where each channel lies. */
  layout: number | ((channel: number) => StoredRow);
}

/** For a chunk that holds one channel after the other. */
export function rowsFrom(offset: number, sampleCount: number, encoding: SampleEncoding): Chunk["layout"] {
  return (channel) => ({ offset: offset + channel * sampleCount * SAMPLE_BYTES[encoding] });
}

/** Interleaved samples are sorted into channels in pieces that stay in the processor's cache. */
const PIECE_BYTES = 2 ** 18;
/** All pieces are read into this, since every 64 MB of new buffers cost a garbage collection. */
const spare = Buffer.allocUnsafeSlow(2 * PIECE_BYTES);

/** Fills `to` over [start, stop). */
function copyScaled(
  from: ArrayLike<number>,
  first: number,
  step: number,
  gain: number,
  bias: number,
  to: Float64Array,
  start: number,
  stop: number,
): void {
  for (let sample = start, at = first; sample < stop; sample++, at += step) {
    const value = from[at] * gain + bias;
    to[sample] = value - value === 0 ? value : NaN;
  }
}

/** Reads any range of chunks that follow each other, multiplying each channel by its scale. */
export function chunkReader(chunks: Chunk[], scales: number[]): Recording["read"] {
  let total = 0;
  const stops = chunks.map(({ sampleCount }) => (total += sampleCount));

  /** The chunk's sample s goes to place s + `shift` of the rows. */
  function readChunk(
    chunk: Chunk,
    from: number,
    to: number,
    channels: number[],
    rows: Float64Array[],
    shift: number,
  ): void {
    const { file, encoding, layout } = chunk;
    const width = SAMPLE_BYTES[encoding];
    if (typeof layout === "function") {
      channels.forEach((channel, row) => {
        const { offset, gain = 1, bias = 0 } = layout(channel);
        const stored = decodeSamples(file.read(offset + from * width, (to - from) * width), encoding);
        copyScaled(stored, 0, 1, gain * scales[channel], bias * scales[channel], rows[row], from + shift, to + shift);
      });
      return;
    }
    const frame = width * scales.length;
    for (const { start, stop } of blocksOf({ start: from, stop: to }, Math.ceil(PIECE_BYTES / frame))) {
      const stored = decodeSamples(file.read(layout + start * frame, (stop - start) * frame, spare), encoding);
      channels.forEach((channel, row) =>
        copyScaled(stored, channel, scales.length, scales[channel], 0, rows[row], start + shift, stop + shift),
      );
    }
  }

  return (start, stop, channels = scales.map((_, channel) => channel)) => {
    const rows = channels.map(() => new Float64Array(stop - start));
    for (let index = countBefore(stops, (end) => end <= start), sample = start; sample < stop; index++) {
      const first = stops[index] - chunks[index].sampleCount;
      const end = Math.min(stop, stops[index]);
      readChunk(chunks[index], sample - first, end - first, channels, rows, first - start);
      sample = end;
    }
    return rows;
  };
}

/** Reads the given channels as unsigned words of so many bits, where they were stored with a sign. */
export function withUnsignedWords(read: Recording["read"], isWord: boolean[], bits: number): Recording["read"] {
  const span = 2 ** bits;
  return (start, stop, channels = isWord.map((_, channel) => channel)) => {
    const rows = read(start, stop, channels);
    for (const row of rows.filter((_, at) => isWord[channels[at]])) {
      for (let sample = 0; sample < row.length; sample++) {
        if (row[sample] < 0 && row[sample] >= -span / 2 && Number.isInteger(row[sample])) row[sample] += span;
      }
    }
    return rows;
  };
}
