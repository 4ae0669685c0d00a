// A few minutes of a recording, low-passed and thinned, from which one set of spatial filters is learnt.
import { median, robustSpread } from "../../../common/math/statistics.ts";
import type { Channel } from "../../../common/model/recording.ts";
import {
  blockLength,
  blocksOf,
  type SampleRange,
  segmentOfSample,
  segmentRanges,
  type Timeline,
  timeOfSample,
} from "../../../common/model/timeline.ts";
import { groupsByType } from "../../recording/channels.ts";
import { butterworth } from "../../signal/butterworth.ts";
import type { RemovalInput } from "../removal.ts";
import { dropGlitches, type Faults, findFaults, missingRuns } from "./faults.ts";
import { bridgeMissing } from "./signals.ts";

const EPOCH_SECONDS = 240;
/** Read beyond an epoch's ends, so that an event on the border is seen whole. */
const OVERLAP_SECONDS = 3;
const LOWEST_RATE = 80;
/** With order 8, this leaves less than 1e-4 of the mains. */
const LOWPASS_HZ = 26;

/** A stretch without a gap, in the epoch's own samples. */
export interface Piece extends SampleRange {
  onset: number;
}

export interface Epoch extends Pick<Faults, "dead" | "paused"> {
  rate: number;
  pieces: Piece[];
  /** The seconds on the recording's clock that the epoch answers for. */
  from: number;
  to: number;
  channels: Channel[];
  /** A row for each channel, with offsets and drifts, in units of `scales`. */
  rows: Float64Array[];
  /** The same above 1 Hz. */
  band: Float64Array[];
  /** For each channel, the usual size of its sensor type's signal, in the channel's unit. */
  scales: number[];
  /** The usual size of each row of `band`. */
  spreads: number[];

  /** 1 at glitches and gross movement, where nothing is learnt or subtracted. */
  disturbed: Uint8Array;
  /** 1 there and in the bad spans, where nothing is learnt. */
  excluded: Uint8Array;
}

export function epochRanges({ samplingRate, sampleCount }: Timeline & { sampleCount: number }): SampleRange[] {
  const count = Math.max(1, Math.round(sampleCount / samplingRate / EPOCH_SECONDS));
  return [...blocksOf({ start: 0, stop: sampleCount }, Math.ceil(sampleCount / count))];
}

export function pieceAt({ pieces }: Epoch, at: number): Piece {
  return pieces.find(({ stop }) => at < stop)!;
}

export function timeAt(epoch: Epoch, at: number): number {
  const { onset, start } = pieceAt(epoch, Math.min(at, epoch.disturbed.length - 1));
  return onset + (at - start) / epoch.rate;
}

/** Transforms a signal piece by piece, so that nothing looks across a gap. */
export function byPiece(
  pieces: Piece[],
  signal: Float64Array,
  transform: (part: Float64Array) => Float64Array,
): Float64Array {
  const result = new Float64Array(signal.length);
  for (const { start, stop } of pieces) result.set(transform(signal.subarray(start, stop)), start);
  return result;
}

export function abovePassEdge(pieces: Piece[], rate: number, signal: Float64Array): Float64Array {
  return byPiece(pieces, signal, (part) => butterworth(part, rate, { low: 1 }));
}

function divide(signal: Float64Array, by: number): void {
  for (let t = 0; t < signal.length; t++) signal[t] /= by;
}

/** @param isNeeded for each of the channels, whether the filters cannot spare it */
export function readEpoch(
  { recording, badSpans }: RemovalInput,
  indices: number[],
  isNeeded: boolean[],
  own: SampleRange,
  onStep: (share: number) => void,
): Epoch {
  const { header } = recording;
  const step = Math.max(1, Math.floor(header.samplingRate / LOWEST_RATE));
  const rate = header.samplingRate / step;
  const overlap = Math.round(OVERLAP_SECONDS * header.samplingRate);
  const parts = segmentRanges(header)
    .map(({ start, stop }) => ({
      start: Math.max(start, own.start - overlap),
      stop: Math.min(stop, own.stop + overlap),
    }))
    .filter(({ start, stop }) => start < stop);
  let length = 0;
  const pieces = parts.map(({ start, stop }) => ({
    onset: timeOfSample(header, start),
    start: length,
    stop: (length += Math.ceil((stop - start) / step)),
  }));
  const rows = indices.map(() => new Float64Array(length));
  const missing = indices.map((): SampleRange[] => []);
  const disturbed = new Uint8Array(length);
  const guard = Math.round(0.5 * rate);
  const margin = Math.round(0.5 * header.samplingRate);
  parts.forEach((part, index) => {
    const segment = segmentOfSample(header, part.start);
    const placeOf = (sample: number): number => pieces[index].start + Math.round((sample - part.start) / step);
    for (const block of blocksOf(part, step * Math.ceil(blockLength(indices.length) / step))) {
      const from = Math.max(segment.start, block.start - margin);
      recording.read(from, Math.min(segment.stop, block.stop + margin), indices).forEach((signal, row) => {
        for (const { start, stop } of missingRuns(signal, header.samplingRate))
          missing[row].push({ start: placeOf(from + start), stop: placeOf(from + stop) });
        for (const t of dropGlitches(bridgeMissing(signal)))
          disturbed.fill(1, Math.max(0, placeOf(from + t) - guard), Math.max(0, placeOf(from + t) + guard));
        const smooth = butterworth(signal, header.samplingRate, { high: LOWPASS_HZ }, 8);
        for (let t = block.start, at = placeOf(t); t < block.stop; t += step) rows[row][at++] = smooth[t - from];
        onStep(placeOf(block.start) / length);
      });
    }
  });

  const channels = indices.map((index) => header.channels[index]);
  const band = rows.map((row) => {
    onStep(1);
    return abovePassEdge(pieces, rate, row);
  });
  const spreads = band.map((row) => robustSpread(row, 1001).spread);
  const scales = channels.map(() => 1);
  for (const group of groupsByType(channels).values()) {
    // Filtering a constant leaves rounding errors, which are no signal.
    const live = group.filter((row) => spreads[row] > 1e-9 * Math.abs(rows[row][0]));
    const usual = median(live.map((row) => spreads[row])) || 1;
    for (const row of group) scales[row] = usual;
  }
  scales.forEach((scale, row) => {
    spreads[row] /= scale;
    divide(rows[row], scale);
    divide(band[row], scale);
  });

  const { dead, paused, loud } = findFaults(rows, missing, isNeeded, pieces, rate);
  for (const { start, stop } of [...paused, ...loud]) disturbed.fill(1, start, stop);
  const excluded = disturbed.slice();
  for (const { onset, start, stop } of pieces) {
    const placeOf = (time: number): number => Math.min(stop, start + Math.max(0, Math.round((time - onset) * rate)));
    for (const span of badSpans) excluded.fill(1, placeOf(span.onset), placeOf(span.onset + span.duration));
  }
  const [from, to] = [timeOfSample(header, own.start), timeOfSample(header, own.stop)];
  return { rate, pieces, from, to, channels, rows, band, scales, spreads, dead, paused, disturbed, excluded };
}
