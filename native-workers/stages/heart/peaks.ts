import { extremes, quantile } from "../../../common/math/statistics.ts";
import { blocksOf } from "../../../common/model/timeline.ts";

/** No heart beats twice in this time. */
export const REFRACTORY_SECONDS = 0.27;
/** Even a slow heart beats about once in this time. */
export const LONGEST_INTERVAL_SECONDS = 1.5;
export const FEWEST_BEATS = 6;

/** A quantile of the greatest values of the stretches that each hold a beat. */
export function usualPeak(signal: Float32Array, samplingRate: number, share = 0.5): number {
  const windows = blocksOf({ start: 0, stop: signal.length }, Math.ceil(LONGEST_INTERVAL_SECONDS * samplingRate));
  return quantile(
    Array.from(windows, ({ start, stop }) => extremes(signal, start, stop)[1]),
    share,
  );
}

export function localMaxima(signal: Float32Array, least: number): number[] {
  const maxima: number[] = [];
  for (let t = 1; t < signal.length - 1; t++) {
    if (signal[t] > least && signal[t] > signal[t - 1] && signal[t] >= signal[t + 1]) maxima.push(t);
  }
  return maxima;
}

/** The maxima above `least` that have no greater one within the refractory time. */
export function separatePeaks(signal: Float32Array, samplingRate: number, least: number): number[] {
  const reach = Math.round(REFRACTORY_SECONDS * samplingRate);
  const isTaken = new Uint8Array(signal.length);
  return localMaxima(signal, least)
    .sort((a, b) => signal[b] - signal[a])
    .filter((peak) => !isTaken[peak] && isTaken.fill(1, Math.max(0, peak - reach), peak + reach))
    .sort((a, b) => a - b);
}

/** The top of the parabola through a maximum and its two neighbours. */
export function betweenSamples(signal: ArrayLike<number>, peak: number): number {
  const [before, at, after] = [signal[peak - 1], signal[peak], signal[peak + 1]];
  const shift = (0.5 * (before - after)) / (before - 2 * at + after);
  return Math.abs(shift) <= 0.5 ? peak + shift : peak;
}

/** The sum of the products of a kernel of odd length with the signal around each sample; 0 at the ends. */
export function correlate(signal: Float32Array, kernel: Float64Array): Float32Array {
  const half = kernel.length >> 1;
  const output = new Float32Array(signal.length);
  for (let from = 0; from + kernel.length <= signal.length; from++) {
    let sum = 0;
    for (let k = 0; k < kernel.length; k++) sum += kernel[k] * signal[from + k];
    output[from + half] = sum;
  }
  return output;
}

/** The share of the intervals that lie within 15% of the one before, or of the one before that, as in bigeminy. */
export function regularityOf(intervals: number[]): number {
  const shareAt = (lag: number): number =>
    intervals.slice(lag).filter((interval, k) => Math.abs(interval / intervals[k] - 1) <= 0.15).length /
    Math.max(1, intervals.length - lag);
  return Math.max(shareAt(1), shareAt(2));
}
