import { addScaled } from "../../linalg/vectors.ts";

/** A signal under a Hann kernel that reaches `half` samples to each side. The first and last values are held. */
export function smoothed(signal: Float64Array, half: number): Float64Array {
  const reach = Math.max(0, Math.ceil(half) - 1);
  const kernel = Float64Array.from({ length: 2 * reach + 1 }, (_, k) => 1 + Math.cos((Math.PI * (k - reach)) / half));
  const total = kernel.reduce((sum, weight) => sum + weight);
  const padded = new Float64Array(signal.length + 2 * reach).fill(signal[0], 0, reach);
  padded.set(signal, reach);
  padded.fill(signal[signal.length - 1], reach + signal.length);
  const result = new Float64Array(signal.length);
  for (let t = 0; t < result.length; t++) {
    let sum = 0;
    for (let k = 0; k < kernel.length; k++) sum += kernel[k] * padded[t + k];
    result[t] = sum / total;
  }
  return result;
}

/** Replaces missing samples, in place, by a straight line between their neighbours. With none known, all become 0. */
export function bridgeMissing(signal: Float64Array): Float64Array {
  for (let start = 0; start < signal.length; start++) {
    if (Number.isFinite(signal[start])) continue;
    let stop = start;
    while (stop < signal.length && !Number.isFinite(signal[stop])) stop++;
    const left = signal[start - 1] ?? signal[stop] ?? 0;
    const right = signal[stop] ?? left;
    for (let t = start; t < stop; t++) signal[t] = left + ((right - left) * (t - start + 1)) / (stop - start + 1);
    start = stop;
  }
  return signal;
}

/** The sum over the rows of weight x row. */
export function weightedSum(weights: ArrayLike<number>, rows: Float64Array[]): Float64Array {
  const sum = new Float64Array(rows[0].length);
  for (let k = 0; k < rows.length; k++) if (weights[k]) addScaled(sum, weights[k], rows[k]);
  return sum;
}
