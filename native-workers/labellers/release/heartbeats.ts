import { extremes, median, robustSpread } from "../../../common/math/statistics.ts";
import { movingAverage } from "./moving-average.ts";

/** The difference of averages over these times passes about 8 to 30 Hz: the QRS complex, without T wave or muscle. */
const QRS_SECONDS = { inner: 0.02, outer: 0.09 };
/** Even a slow heart beats once in this time. */
const WINDOW_SECONDS = 1.7;
/** No heart beats twice in this time. */
const REFRACTORY_SECONDS = 0.27;
const FEWEST_BEATS = 6;
const BEATS_A_MINUTE = { least: 33, most: 200 };
/** Noise reaches 2.5 to 3 robust deviations in every window, and a rhythm less. */
const LEAST_DEVIATIONS = 3.3;

/** A train of sharp peaks at the rate of a heart. */
export interface Pulse {
  /** The samples of the peaks. */
  beats: number[];
  perMinute: number;
  /** The share of the intervals that lie within 15% of the one before. */
  regularity: number;
  /** The usual peak, in robust deviations of the filtered signal. */
  deviations: number;
}

function emphasiseQrs(signal: ArrayLike<number>, samplingRate: number): Float32Array {
  const sharp = movingAverage(signal, QRS_SECONDS.inner * samplingRate);
  const level = movingAverage(signal, QRS_SECONDS.outer * samplingRate);
  for (let t = 0; t < sharp.length; t++) sharp[t] -= level[t];
  return sharp;
}

/** The usual height of a window's greatest peak; negative where the troughs are the larger. */
function usualPeak(signal: Float32Array, window: number): number {
  const ranges = Array.from({ length: Math.floor(signal.length / window) }, (_, k) =>
    extremes(signal, k * window, (k + 1) * window),
  );
  const [least, greatest] = [0, 1].map((side) => median(ranges.map((range) => range[side])));
  return greatest >= -least ? greatest : least;
}

/** The peaks of one signal, of either polarity, if sharp ones stand out in most of it. */
export function findSharpPeaks(
  signal: ArrayLike<number>,
  samplingRate: number,
): Pick<Pulse, "beats" | "deviations"> | undefined {
  const qrs = emphasiseQrs(signal, samplingRate);
  const height = usualPeak(qrs, Math.ceil(WINDOW_SECONDS * samplingRate));
  const deviations = Math.abs(height) / robustSpread(qrs, 1023).spread;
  if (!(deviations >= LEAST_DEVIATIONS)) return undefined;

  const beats: number[] = [];
  for (let t = 0; t < qrs.length; t++) {
    if (qrs[t] / height < 0.6) continue;
    const last = beats.at(-1);
    if (last === undefined || t - last > REFRACTORY_SECONDS * samplingRate) beats.push(t);
    else if (qrs[t] / qrs[last] > 1) beats[beats.length - 1] = t;
  }
  return beats.length < FEWEST_BEATS ? undefined : { beats, deviations };
}

/** The sharp peaks of one signal, if they come as a heart's do. */
export function findPulse(signal: ArrayLike<number>, samplingRate: number): Pulse | undefined {
  const peaks = findSharpPeaks(signal, samplingRate);
  if (!peaks) return undefined;
  const { beats, deviations } = peaks;
  const intervals = beats.slice(1).map((beat, k) => beat - beats[k]);
  const usual = median(intervals);
  const perMinute = (60 * samplingRate) / usual;
  const share = (holds: (interval: number, k: number) => boolean): number =>
    intervals.slice(1).filter(holds).length / (intervals.length - 1);
  const regularity = share((interval, k) => Math.abs(interval / intervals[k] - 1) <= 0.15);
  // Atrial fibrillation has no rhythm, but unlike chance peaks it leaves no long pauses.
  const isUnbroken = deviations >= 6 && share((interval) => interval < 1.6 * usual) >= 0.93;
  const isPlausible = perMinute >= BEATS_A_MINUTE.least && perMinute <= BEATS_A_MINUTE.most;
  return isPlausible && (regularity >= 0.55 || isUnbroken) ? { beats, perMinute, regularity, deviations } : undefined;
}

/** The samples of the R peaks in one signal, of either polarity. Empty where there is no heartbeat. */
export function findHeartbeats(signal: ArrayLike<number>, samplingRate: number): number[] {
  return findPulse(signal, samplingRate)?.beats ?? [];
}
