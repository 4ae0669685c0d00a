import { blocksOf } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import type { EdfHeader, Signal } from "./header.ts";

/** value = digital x gain + shift */
export interface Calibration {
  gain: number;
  shift: number;
  /** For 24-bit words of flags. */
  unsigned?: boolean;
}

export type CalibratedSignal = Signal & Calibration;

const READ_BYTES = 2 ** 22;
/** One more read costs about as much as copying this many bytes. */
const SKIP_BYTES = 2 ** 14;

function decode16(
  bytes: Buffer,
  at: number,
  { gain, shift }: Calibration,
  out: Float64Array,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++, at += 2) out[i] = (((bytes[at] << 16) | (bytes[at + 1] << 24)) >> 16) * gain + shift;
}

function decode24(
  bytes: Buffer,
  at: number,
  calibration: Calibration,
  out: Float64Array,
  from: number,
  to: number,
): void {
  const { gain, shift } = calibration;
  const bits = calibration.unsigned ? 0xffffff : -1;
  for (let i = from; i < to; i++, at += 3) {
    out[i] = ((((bytes[at] << 8) | (bytes[at + 1] << 16) | (bytes[at + 2] << 24)) >> 8) & bits) * gain + shift;
  }
}

/** Samples [start, stop) of signals that share one rate. */
export function readSignals(
  file: BinaryFile,
  { dataOffset, recordBytes, sampleBytes }: EdfHeader,
  signals: CalibratedSignal[],
  start: number,
  stop: number,
): Float64Array[] {
  const rows = signals.map(() => new Float64Array(stop - start));
  if (signals.length === 0 || start === stop) return rows;
  const decode = sampleBytes === 2 ? decode16 : decode24;
  const { samplesPerRecord } = signals[0];
  const records = { start: Math.floor(start / samplesPerRecord), stop: Math.ceil(stop / samplesPerRecord) };
  const wantedBytes = signals.length * Math.min(samplesPerRecord, stop - start) * sampleBytes;
  const readsWholeRecords = recordBytes <= READ_BYTES && recordBytes - wantedBytes < signals.length * SKIP_BYTES;

  for (const block of blocksOf(records, Math.ceil(READ_BYTES / recordBytes))) {
    const blockOffset = dataOffset + block.start * recordBytes;
    const bytes = readsWholeRecords ? file.read(blockOffset, (block.stop - block.start) * recordBytes) : undefined;
    for (let record = block.start; record < block.stop; record++) {
      const first = record * samplesPerRecord;
      const from = Math.max(start, first);
      const to = Math.min(stop, first + samplesPerRecord);
      for (let row = 0; row < signals.length; row++) {
        const at = (record - block.start) * recordBytes + signals[row].offset + (from - first) * sampleBytes;
        const source = bytes ?? file.read(blockOffset + at, (to - from) * sampleBytes);
        decode(source, bytes ? at : 0, signals[row], rows[row], from - start, to - start);
      }
    }
  }
  return rows;
}
