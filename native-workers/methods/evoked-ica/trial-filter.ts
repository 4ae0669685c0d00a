import { convolveValid } from "../../signal/convolve.ts";
import { twiddlesOf } from "../../backend/kernels/fourier-tables.ts";
import type { IcaContext, TrialSignals } from "./ica.ts";

/** A filter's gain at a frequency that is given in cycles a sample, above 0 and below 1/2. */
export type Gain = (frequency: number) => number;

/** The frequency of the analogue prototype under the bilinear transform. */
const warp = (frequency: number): number => Math.tan(Math.PI * frequency);

const BUTTERWORTH_ORDER = 12;
const CHEBYSHEV_ORDER = 8;
const STOP_BAND_DB = 90;

export function butterworthHighpass(cutoff: number): Gain {
  return (frequency) => 1 / Math.hypot(1, (warp(cutoff) / warp(frequency)) ** BUTTERWORTH_ORDER);
}

/** Of type II, with half the power at both edges. A `low` of 0 makes it a low-pass. */
export function chebyshevBandpass(low: number, high: number): Gain {
  const attenuation = Math.sqrt(10 ** (STOP_BAND_DB / 10) - 1);
  const stopEdge = Math.cosh(Math.acosh(attenuation) / CHEBYSHEV_ORDER);
  const polynomial = (x: number): number =>
    x > 1 ? Math.cosh(CHEBYSHEV_ORDER * Math.acosh(x)) : Math.cos(CHEBYSHEV_ORDER * Math.acos(x));
  return (frequency) => {
    const prototype = Math.abs(warp(frequency) - (warp(low) * warp(high)) / warp(frequency)) / (warp(high) - warp(low));
    return 1 / Math.hypot(1, attenuation / polynomial(stopEdge / prototype));
  };
}

/** The symmetric filter of 2 half + 1 taps that has exactly this gain on signals whose period is 2 half. */
function periodicTaps(gain: Gain, half: number): Float64Array {
  const period = 2 * half;
  const twiddles = twiddlesOf(period);
  const taps = new Float64Array(period + 1);
  for (let k = 1; k < half; k++) {
    const weight = gain(k / period) / half;
    for (let t = 0; t <= half; t++) taps[half + t] += weight * twiddles[2 * ((k * t) % period)];
  }
  // The two end taps fall on the same sample of the period.
  taps[period] /= 2;
  for (let t = 1; t <= half; t++) taps[half - t] = taps[half + t];
  return taps;
}

/** The signal less the line through its ends, with a point reflection of it on either side. */
function reflected(signal: Float64Array): Float64Array {
  const half = signal.length - 1;
  const slope = (signal[half] - signal[0]) / half;
  const extended = new Float64Array(3 * half + 1);
  for (let t = 1; t < half; t++) {
    extended[half + t] = signal[t] - signal[0] - slope * t;
    extended[half - t] = extended[3 * half - t] = -extended[half + t];
  }
  return extended;
}

/**
 * Filters each trial by itself, without a change of phase. Reflection continues a trial with its value and slope: a
 * step at the edge would ring in all sources at once, and make them more dependent.
 */
export function filterEachTrial({ team, onProgress }: IcaContext, trials: TrialSignals, gain: Gain): TrialSignals {
  const taps = periodicTaps(gain, trials[0][0].length - 1);
  return trials.map((signals, j) => {
    onProgress({ stage: "Filtering trials", fraction: j / trials.length });
    return convolveValid(team, signals.map(reflected), taps);
  });
}
