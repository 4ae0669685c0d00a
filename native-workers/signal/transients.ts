import { median, robustSpread } from "../../common/math/statistics.ts";

/** A sharp peak that returns to where it came from. */
export interface Transient {
  sample: number;
  /** Signed, above the level on both sides. */
  height: number;
  /** At half height. */
  widthSeconds: number;
}

const SMOOTHING_SECONDS = 0.012;
/** Sharpness is the height above the two points this far away: the half length of a spike of 70 ms. */
const REACH_SECONDS = 0.035;
const BASE_SECONDS = 0.15;
/** At half height. Spikes last 20 to 70 ms at their base and sharp waves up to 200; blinks are wider. */
const WIDTH_SECONDS = { least: 0.015, most: 0.07 };
/** In robust deviations of the sharpness, of the whole signal and of the second around the peak. */
const LEAST_DEVIATIONS = 8;
const LOCAL_SECONDS = 0.4;

/** The samples at both ends of a signal in which no transient is found. */
export function transientMargin(samplingRate: number): number {
  return Math.ceil((LOCAL_SECONDS + REACH_SECONDS + SMOOTHING_SECONDS) * samplingRate);
}

/** Not the running sum of `labels/`: these signals may lack samples, and it would carry one NaN to the end. */
function movingAverage(signal: Float64Array, half: number): Float64Array {
  const result = signal.slice();
  for (let t = half; t < signal.length - half; t++) {
    for (let k = 1; k <= half; k++) result[t] += signal[t - k] + signal[t + k];
    result[t] /= 2 * half + 1;
  }
  return result;
}

/** Peaks with the shape of an epileptic spike. Bursts of muscle, steps and blinks do not count. */
export function findTransients(raw: Float64Array, samplingRate: number): Transient[] {
  const samples = (seconds: number): number => Math.max(1, Math.round(seconds * samplingRate));
  const signal = movingAverage(raw, Math.floor((SMOOTHING_SECONDS * samplingRate) / 2));
  const [reach, base, local] = [REACH_SECONDS, BASE_SECONDS, LOCAL_SECONDS].map(samples);
  const sharpness = new Float64Array(signal.length);
  for (let t = reach; t < signal.length - reach; t++)
    sharpness[t] = signal[t] - (signal[t - reach] + signal[t + reach]) / 2;
  const least = LEAST_DEVIATIONS * robustSpread(sharpness).spread;

  const found: Transient[] = [];
  const margin = transientMargin(samplingRate);
  for (let t = margin; t < signal.length - margin; t++) {
    const size = Math.abs(sharpness[t]);
    if (!(size > least) || sharpness.subarray(t - 2 * reach, t + 2 * reach + 1).some((other) => Math.abs(other) > size))
      continue;
    if (size < LEAST_DEVIATIONS * 1.4826 * median(sharpness.subarray(t - local, t + local).map(Math.abs))) continue;
    const sign = Math.sign(sharpness[t]);
    const [left, right] = [t - base, t + 1].map((from) => sign * median(signal.subarray(from, from + base)));
    const height = sign * signal[t] - Math.max(left, right);
    if (height < size / 2 || Math.abs(left - right) > height) continue;
    const halfway = sign * signal[t] - height / 2;
    let [from, to] = [t, t];
    while (t - from < base && sign * signal[from - 1] > halfway) from--;
    while (to - t < base && sign * signal[to + 1] > halfway) to++;
    const width = (to - from + 1) / samplingRate;
    if (width >= WIDTH_SECONDS.least && width <= WIDTH_SECONDS.most)
      found.push({ sample: t, height: sign * height, widthSeconds: width });
  }
  return found;
}
