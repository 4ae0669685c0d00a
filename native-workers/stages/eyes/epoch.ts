// A few minutes of a recording, low-passed and thinned, from which one set of spatial filters is learnt.
import { median, quantile, robustSpread } from "../../../common/math/statistics.ts";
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
import { bridgeMissing } from "./signals.ts";

const EPOCH_SECONDS = 240;
/** Read beyond an epoch's ends, so that an event on the border is seen whole. */
const OVERLAP_SECONDS = 3;
const LOWEST_RATE = 80;
/** With order 8, this leaves less than 1e-4 of the mains. */
const LOWPASS_HZ = 26;
const CELL_SECONDS = 0.5;

/** A stretch without a gap, in the epoch's own samples. */
export interface Piece extends SampleRange {
  onset: number;
}

export interface Epoch {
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
  /** For each channel, where it is flat or missing. */
  dead: SampleRange[][];
  /** Where all channels are, as in the padding at the end of a file. */
  paused: SampleRange[];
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

/** Takes out single samples that lie far from both neighbours, which would ring in every filter, and lists them. */
function dropGlitches(signal: Float64Array): number[] {
  const stride = Math.ceil(signal.length / 200);
  const steps: number[] = [];
  for (let t = 1; t < signal.length; t += stride) steps.push(Math.abs(signal[t] - signal[t - 1]));
  const limit = 40 * quantile(steps, 0.75) || Infinity;
  const found: number[] = [];
  for (let t = 1; t < signal.length - 1; t++) {
    const up = signal[t] - signal[t - 1];
    if (Math.abs(up) < limit || (signal[t] - signal[t + 1]) * Math.sign(up) < limit) continue;
    signal[t] = signal[t - 1];
    found.push(t);
  }
  return found;
}

/** The standard deviation in each cell. */
function cellSizes(signal: Float64Array, cells: SampleRange[]): number[] {
  return cells.map(({ start, stop }) => {
    let [sum, squares] = [0, 0];
    for (let t = start; t < stop; t++) {
      const value = signal[t] - signal[start];
      sum += value;
      squares += value * value;
    }
    return Math.sqrt(Math.max(0, squares / (stop - start) - (sum / (stop - start)) ** 2));
  });
}

/** Runs of flat cells, widened by a cell on each side, into which the flat stretch may reach. */
function flatRanges(isFlat: boolean[], cells: SampleRange[]): SampleRange[] {
  const ranges: SampleRange[] = [];
  isFlat.forEach((flat, k) => {
    if (!flat) return;
    const [{ start }, { stop }] = [cells[k - 1] ?? cells[k], cells[k + 1] ?? cells[k]];
    const last = ranges.at(-1);
    if (last && start <= last.stop) last.stop = stop;
    else ranges.push({ start, stop });
  });
  return ranges;
}

export function readEpoch(
  { recording, badSpans }: RemovalInput,
  indices: number[],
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
  const disturbed = new Uint8Array(length);
  const guard = Math.round(0.3 * rate);
  const margin = Math.round(0.5 * header.samplingRate);
  parts.forEach((part, index) => {
    const segment = segmentOfSample(header, part.start);
    const placeOf = (sample: number): number => pieces[index].start + Math.round((sample - part.start) / step);
    for (const block of blocksOf(part, step * Math.ceil(blockLength(indices.length) / step))) {
      const from = Math.max(segment.start, block.start - margin);
      recording.read(from, Math.min(segment.stop, block.stop + margin), indices).forEach((signal, row) => {
        for (const t of dropGlitches(bridgeMissing(signal)))
          disturbed.fill(1, Math.max(0, placeOf(from + t) - guard), Math.max(0, placeOf(from + t) + guard));
        const smooth = butterworth(signal, header.samplingRate, { high: LOWPASS_HZ }, 8);
        for (let t = block.start, at = placeOf(t); t < block.stop; t += step) rows[row][at++] = smooth[t - from];
        onStep(placeOf(block.start) / length);
      });
    }
  });

  const channels = indices.map((index) => header.channels[index]);
  const cellLength = Math.round(CELL_SECONDS * rate);
  const cells = pieces.flatMap((piece) => [
    ...blocksOf(piece, Math.ceil((piece.stop - piece.start) / Math.ceil((piece.stop - piece.start) / cellLength))),
  ]);
  const band = rows.map((row) => (onStep(1), abovePassEdge(pieces, rate, row)));
  const sizes = rows.map((row) => cellSizes(row, cells));
  const spreads = band.map((row) => robustSpread(row, 1001).spread);
  const scales = channels.map(() => 1);
  for (const group of groupsByType(channels).values()) {
    const usual = median(group.map((row) => spreads[row]).filter(Boolean)) || 1;
    for (const row of group) scales[row] = usual;
  }
  const isFlat = sizes.map((ofCells, row) => ofCells.map((size) => size <= 0.01 * scales[row]));
  const isPaused = cells.map((_, k) => isFlat.every((ofCells) => ofCells[k]));
  const paused = flatRanges(isPaused, cells);
  for (const { start, stop } of paused) disturbed.fill(1, start, stop);
  const isOwnFault = (flat: boolean, k: number): boolean =>
    flat && !isPaused[k - 1] && !isPaused[k] && !isPaused[k + 1];
  const dead = isFlat.map((ofCells) => flatRanges(ofCells.map(isOwnFault), cells));
  scales.forEach((scale, row) => {
    spreads[row] /= scale;
    for (const signal of [rows[row], band[row]]) for (let t = 0; t < length; t++) signal[t] /= scale;
  });

  // The eyes leave the quieter channels fairly quiet. Gross movement does not.
  const loudness = cells.map((_, k) =>
    quantile(
      sizes.map((ofCells, row) => ofCells[k] / scales[row]),
      0.2,
    ),
  );
  const limit = 10 * median(loudness.filter((_, k) => !isPaused[k]));
  cells.forEach(({ start, stop }, k) => loudness[k] > limit && disturbed.fill(1, start, stop));
  const excluded = disturbed.slice();
  for (const { onset, start, stop } of pieces) {
    const placeOf = (time: number): number => Math.min(stop, start + Math.max(0, Math.round((time - onset) * rate)));
    for (const span of badSpans) excluded.fill(1, placeOf(span.onset), placeOf(span.onset + span.duration));
  }
  const [from, to] = [timeOfSample(header, own.start), timeOfSample(header, own.stop)];
  return { rate, pieces, from, to, channels, rows, band, scales, spreads, dead, paused, disturbed, excluded };
}
