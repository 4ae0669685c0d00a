// The upward waves of a signal that follows the eyes, with the measures of their shape. Places are the epoch's samples.
import { extremes, median, quantile } from "../../../common/math/statistics.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";

import { byPiece, type Epoch, type Piece } from "./epoch.ts";
import { cellSizes, cellsOf } from "./faults.ts";
import { smoothed, weightedSum } from "./signals.ts";
import { fieldOf } from "./view.ts";

/** Its range runs from foot to foot. */
export interface Wave extends SampleRange {
  peak: number;
  piece: Piece;
  /** Above the higher of its feet. */
  height: number;
  /** At half the height. */
  widthSeconds: number;
  /** At the peak, less at the feet. */
  field: Float64Array;
  /** How much the signal moves just before the wave, and how far it rises again just after, over the height. */
  unrest: number;
  /** How far the peak lies above the signal's level in the seconds around, over the whole swing. A sine has 0.5. */
  oneSided: number;
}

/** An event in the epoch's samples. */
export interface Found {
  type: "blink" | "saccade" | "slow eye movement";
  at: number;
  window: SampleRange;
  core: SampleRange;
}

export function traceOf(epoch: Epoch, weights: Float64Array, smoothingSeconds: number): Float64Array {
  return byPiece(epoch.pieces, weightedSum(weights, epoch.rows), (part) =>
    smoothed(part, smoothingSeconds * epoch.rate),
  );
}

/** About the standard deviation of a trace without the eyes: from its quieter moments, which frequent blinks still leave. */
export function calmSize({ pieces, rate }: Epoch, trace: Float64Array): number {
  return 1.5 * quantile(cellSizes(trace, cellsOf(pieces, 0.25 * rate)), 0.25);
}

export function touches(marks: Uint8Array, { start, stop }: SampleRange): boolean {
  return marks.subarray(Math.max(0, start), stop).includes(1);
}

function waveAt(epoch: Epoch, trace: Float64Array, piece: Piece, peak: number, least: number): Wave | undefined {
  const within = (t: number): number => Math.max(piece.start, Math.min(piece.stop - 1, Math.round(t)));
  const after = (seconds: number, from = peak): number => within(from + seconds * epoch.rate);
  /** How far the trace falls from the peak towards a limit, before it passes the peak again. */
  function drop(limit: number): number {
    const step = Math.sign(limit - peak);
    let lowest = trace[peak];
    for (let t = peak; t !== limit && trace[t + step] <= trace[peak]; t += step)
      lowest = Math.min(lowest, trace[t + step]);
    return trace[peak] - lowest;
  }
  const [rise, fall] = [drop(after(-0.35)), drop(after(0.55))];
  // The end of a trial may cut off one side.
  const isCut = [after(-0.15) === piece.start && rise < fall, after(0.25) === piece.stop - 1 && fall < rise];
  const height = isCut[0] ? fall : isCut[1] ? rise : Math.min(rise, fall);
  if (height < least) return undefined;
  let [left, right] = [peak, peak];
  while (left > piece.start && trace[left] > trace[peak] - height / 2) left--;
  while (right < piece.stop - 1 && trace[right] > trace[peak] - height / 2) right++;
  const width = right - left - 1;
  const [start, stop] = [within(left - 0.6 * width - 1), within(right + 0.7 * width + 1)];
  const around = (t: number): [number, number] => [after(-0.025, t), after(0.025, t)];
  const feet = isCut[0] ? [stop] : isCut[1] ? [start] : [start, stop];
  const [lowBefore, highBefore] = extremes(trace, after(-0.4, start), start + 1);
  let [lowest, rebound] = [Infinity, 0];
  for (let t = stop; t <= after(0.5, stop); t++) {
    lowest = Math.min(lowest, trace[t]);
    // Coming back from an undershoot, which every high-pass makes, is no new wave.
    rebound = Math.max(rebound, trace[t] - Math.max(lowest, trace[start]));
  }
  const level = median(trace.subarray(after(-2.5), after(2.5) + 1));
  return {
    start,
    stop: stop + 1,
    peak,
    piece,
    height,
    widthSeconds: width / epoch.rate,
    field: fieldOf(epoch.rows, around(peak), ...feet.map(around)),
    unrest: Math.max(highBefore - lowBefore, rebound) / height,
    oneSided: (trace[peak] - level) / height,
  };
}

/** The waves that are at least `least` high, outside glitches and gross movement. */
export function wavesOf(epoch: Epoch, trace: Float64Array, least: number): Wave[] {
  const waves: Wave[] = [];
  for (const piece of epoch.pieces) {
    for (let t = piece.start; t < piece.stop; t++) {
      const isPeak =
        (t === piece.start || trace[t] > trace[t - 1]) && (t === piece.stop - 1 || trace[t] >= trace[t + 1]);
      const wave = isPeak && waveAt(epoch, trace, piece, t, least);
      if (wave && !touches(epoch.disturbed, wave)) waves.push(wave);
    }
  }
  return waves;
}
