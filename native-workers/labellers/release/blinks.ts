import { mean, robustSpread } from "../../../common/math/statistics.ts";
import { movingAverage } from "./moving-average.ts";

/** A blink stands this many robust deviations out of a frontal signal, and is over in about this time. */
const BLINK_DEVIATIONS = 4;
const BLINK_SECONDS = 0.25;
/** Smoothing over this time keeps blinks and removes muscle and mains. */
const SMOOTHING_SECONDS = 0.06;

export function smoothed(signal: ArrayLike<number>, samplingRate: number): Float32Array {
  return movingAverage(signal, SMOOTHING_SECONDS * samplingRate + 1);
}

export function skewness(signal: ArrayLike<number>): number {
  const centre = mean(signal);
  let squares = 0;
  let cubes = 0;
  for (let t = 0; t < signal.length; t++) {
    const value = signal[t] - centre;
    squares += value * value;
    cubes += value * value * value;
  }
  return squares ? (Math.sqrt(signal.length) * cubes) / squares ** 1.5 : 0;
}

/** The samples at which a smoothed frontal signal peaks in the direction in which it is skewed. */
export function findBlinks(signal: Float32Array, samplingRate: number): number[] {
  const sign = Math.sign(skewness(signal));
  const { centre, spread } = robustSpread(signal);
  const reach = Math.round(BLINK_SECONDS * samplingRate);
  const blinks: number[] = [];
  for (let t = reach; t < signal.length - reach; t++) {
    if (sign * (signal[t] - centre) <= BLINK_DEVIATIONS * spread) continue;
    const last = blinks.at(-1);
    if (last === undefined || t - last > reach) blinks.push(t);
    else if (sign * signal[t] > sign * signal[last]) blinks[blinks.length - 1] = t;
  }
  return blinks;
}

/** The mean of a signal around the blinks. */
export function blinkAverage(signal: ArrayLike<number>, blinks: number[], samplingRate: number): Float64Array {
  const reach = Math.round(BLINK_SECONDS * samplingRate);
  const average = new Float64Array(2 * reach + 1);
  for (const blink of blinks)
    for (let t = 0; t < average.length; t++) average[t] += signal[blink - reach + t] / blinks.length;
  return average;
}
