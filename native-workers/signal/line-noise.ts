import { median, quantile } from "../../common/math/statistics.ts";
import type { Spectra } from "./welch.ts";

/** A quarter of the channels must have this many times the power of the neighbouring frequencies. */
const LEAST_PEAK = 2;

/** The mains frequency that stands out of the spectra, or null if neither does. */
export function detectLineHz({ binHz, power }: Spectra): 50 | 60 | null {
  const between = (spectrum: Float64Array, low: number, high: number): Float64Array =>
    spectrum.subarray(Math.round(low / binHz), Math.round(high / binHz) + 1);
  const peakAt = (hz: number): number => {
    if (binHz > 2 || power.length === 0 || power[0].length * binHz < hz + 2) return 0;
    const peaks = power.map((spectrum) => {
      const around = [...between(spectrum, hz - 6, hz - 2.5), ...between(spectrum, hz + 2.5, hz + 6)];
      return Math.max(...between(spectrum, hz - 0.3, hz + 0.3)) / median(around);
    });
    return quantile(peaks.filter(Number.isFinite), 0.75) || 0;
  };
  const [fifty, sixty] = [peakAt(50), peakAt(60)];
  if (Math.max(fifty, sixty) < LEAST_PEAK) return null;
  return fifty > sixty ? 50 : 60;
}
