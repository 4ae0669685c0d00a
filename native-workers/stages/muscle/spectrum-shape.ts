// Tells muscle from brain activity by its spectrum. Muscle is broad, and about as strong above 30 Hz as below. The
// brain's fast activity is narrow (rhythms), falls steeply (spikes), or ends near 40 Hz (beta).
import { mean, median, quantile } from "../../../common/math/statistics.ts";
import { binOf } from "./spectrogram.ts";

export const HIGH_FROM_HZ = 32;
/** Where a spectrum has fallen to this share of its density at 32 Hz, a low-pass filter may have ended it. */
const STOP_BAND = 0.05;
/** In muscle, 12-24 Hz hold at most this many times the density of the high band. */
const MOST_FALL = 2.3;
/** No frequency holds more than this many times the density that most of 20-64 Hz exceed. */
const MOST_PEAK = 8;
/** Against a quiet channel, muscle stands out at 44-52 Hz by at least this share of its most at lower frequencies. */
const LEAST_REACH = 0.5;

/** What a recording's filters have left of its spectrum. */
export interface Passband {
  /** The highest bin that a low-pass filter has spared. */
  topBin: number;
  /** The calm spectrum of a quiet channel, which has been through the same filters. */
  quiet: Float64Array;
}

const between = (spectrum: Float64Array, fromHz: number, toHz: number): Float64Array =>
  spectrum.subarray(binOf(fromHz), binOf(toHz) + 1);

/** The highest bin before the spectrum falls away for good. */
export function topBinOf(spectrum: Float64Array): number {
  return spectrum.findLastIndex((density) => density > STOP_BAND * spectrum[binOf(HIGH_FROM_HZ)]);
}

export const isLowPassed = (topBin: number): boolean => topBin <= binOf(48);

/** The density at 44-52 Hz, above the brain's rhythms. */
export const upperBand = (spectrum: Float64Array): number => median(between(spectrum, 44, 52));

/** The density at 32-48 Hz; or at 28-36 Hz where a low-pass filter has weakened those. */
export function highBand(spectrum: Float64Array, topBin: number): number {
  return median(isLowPassed(topBin) ? between(spectrum, 28, 36) : between(spectrum, HIGH_FROM_HZ, 48));
}

export function excessOver(spectrum: Float64Array, calm: Float64Array): Float64Array {
  return spectrum.map((density, bin) => Math.max(0, density - calm[bin]));
}

const smoothed = (spectrum: Float64Array): Float64Array =>
  spectrum.map((_, bin) => mean(spectrum.subarray(Math.max(0, bin - 1), bin + 2)));

export function isMuscleLike(spectrum: Float64Array, { topBin, quiet }: Passband): boolean {
  const passed = smoothed(spectrum).subarray(0, topBin + 1);
  const overQuiet = spectrum.map((density, bin) => density / quiet[bin]);
  return (
    mean(between(spectrum, 12, 24)) < MOST_FALL * highBand(spectrum, topBin) &&
    Math.max(...passed) < MOST_PEAK * quantile(between(passed, 20, 64), 0.25) &&
    upperBand(overQuiet) > LEAST_REACH * Math.max(...between(smoothed(overQuiet), 16, 36))
  );
}
