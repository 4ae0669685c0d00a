// A spatial filter passes some brain activity with the eyes' signal, and much where the channels are few. The two are
// told apart by their size in each band. Stored results replay through this file, so its arithmetic must never change.
import { addScaled } from "../../linalg/vectors.ts";
import { butterworth } from "../../signal/butterworth.ts";

const BAND_ORDER = 4;

export interface Band {
  signal: Float64Array;
  /** Its local mean square. */
  power: Float64Array;
}

/** The mean over the samples within `reach` to each side. */
function movingMean(values: Float64Array, reach: number): Float64Array {
  const totals = new Float64Array(values.length + 1);
  for (let t = 0; t < values.length; t++) totals[t + 1] = totals[t] + values[t];
  const means = new Float64Array(values.length);
  for (let t = 0; t < values.length; t++) {
    const start = Math.max(0, t - reach);
    const stop = Math.min(values.length, t + reach + 1);
    means[t] = (totals[stop] - totals[start]) / (stop - start);
  }
  return means;
}

/** The bands that begin at the rising edges. The last is open above, and together they are all above the first edge. */
export function bandsOf(whole: Float64Array, samplingRate: number, edgesHz: number[]): Band[] {
  const below = [...edgesHz.map((high) => butterworth(whole, samplingRate, { high }, BAND_ORDER)), whole];
  return edgesHz.map((lowHz, k) => {
    const signal = below[k + 1].slice();
    addScaled(signal, -1, below[k]);
    // Two passes of half the longest period each.
    const reach = Math.round(samplingRate / lowHz / 4);
    const squares = new Float64Array(signal.length);
    for (let t = 0; t < signal.length; t++) squares[t] = signal[t] * signal[t];
    return { signal, power: movingMean(movingMean(squares, reach), reach) };
  });
}

/**
 * The signal less its background, by a Wiener gain for each band and moment: 1 - calm power / power, and at least 0.
 * So a band counts whole where it towers over its calm power, and not at all where it stays below.
 */
export function aboveBackground(
  whole: Float64Array,
  samplingRate: number,
  edgesHz: number[],
  calmPowers: number[],
): Float64Array {
  const rest = whole.slice();
  bandsOf(whole, samplingRate, edgesHz).forEach(({ signal, power }, k) => {
    const calm = calmPowers[k];
    for (let t = 0; t < rest.length; t++) rest[t] -= power[t] > calm ? (signal[t] * calm) / power[t] : signal[t];
  });
  return rest;
}
