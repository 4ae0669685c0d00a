import { median } from "../../common/math/statistics.ts";
import { maxAbs } from "../linalg/vectors.ts";
import { blankedSamples, type Epoch, lengthOf } from "./epoch.ts";

const SPREAD_SAMPLES = 400;
const spreads = new WeakMap<Float64Array, number>();

/**
 * The size of a high-passed signal's background: its standard deviation, were it without transients. The blanked ends of pieces are
 * left out, since they are a quarter of a short trial.
 */
export function spreadOf(epoch: Epoch, signal: Float64Array): number {
  if (!spreads.has(signal)) {
    const step = Math.ceil(lengthOf(epoch) / SPREAD_SAMPLES);
    const values: number[] = [];
    for (const [k, { start, stop }] of epoch.pieces.entries()) {
      const edge = blankedSamples(stop - start, epoch.samplingRate);
      const first = start + edge + (k % Math.min(step, stop - start - 2 * edge));
      for (let t = first; t < stop - edge; t += step) values.push(signal[t]);
    }
    spreads.set(signal, 1.4826 * median(new Float64Array(values).map(Math.abs)));
  }
  return spreads.get(signal)!;
}

export const around = (signal: Float64Array, sample: number, reach: number): Float64Array =>
  signal.subarray(Math.max(0, sample - reach), sample + reach + 1);

/** The samples whose absolute value is above `least`, and the largest within `reach` samples. */
export function findPeaks(signal: Float64Array, least: number, reach: number): number[] {
  const peaks: number[] = [];
  for (let t = 1; t < signal.length - 1; t++) {
    const size = Math.abs(signal[t]);
    if (!(size > least) || size <= Math.abs(signal[t - 1]) || size < Math.abs(signal[t + 1])) continue;
    if (maxAbs(around(signal, t, reach)) > size) continue;
    peaks.push(t);
    t += reach;
  }
  return peaks;
}

/** The width of a peak at half its height, in samples. */
export function halfWidth(signal: Float64Array, peak: number): number {
  const [before, after] = [-1, 1].map((step) => {
    let t = peak;
    while (signal[t + step] / signal[peak] > 0.5) t += step;
    const fraction = (signal[t] - signal[peak] / 2) / (signal[t] - signal[t + step]);
    return Math.abs(t - peak) + (fraction || 0);
  });
  return before + after;
}

/** The mean of a signal from `from` to `to` samples after each event, where it has them all. */
export function lockedAverage(signal: Float64Array, events: number[], from: number, to: number): Float64Array {
  const whole = events.filter((event) => event + from >= 0 && event + to <= signal.length);
  const average = new Float64Array(to - from);
  for (const event of whole) for (let t = from; t < to; t++) average[t - from] += signal[event + t] / whole.length;
  return average;
}

/** The index of the largest value. NaN never wins. */
export function indexOfLargest(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best] || Number.isNaN(values[best])) best = i;
  return best;
}
