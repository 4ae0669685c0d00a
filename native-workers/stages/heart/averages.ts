// Cutting signals around beats that fall between samples, and averaging the cuts.
import { median } from "../../../common/math/statistics.ts";
import { pieceAt } from "../../signal/pieces.ts";
import type { Epoch } from "./epochs.ts";

/** Whole samples before and after a beat. A cut has `before + after + 1` samples. */
export interface Window {
  before: number;
  after: number;
}

/** Lanczos interpolation uses this many samples on each side. */
const LOBES = 3;

export function windowOf({ samplingRate }: Epoch, beforeSeconds: number, afterSeconds = beforeSeconds): Window {
  return { before: Math.round(beforeSeconds * samplingRate), after: Math.round(afterSeconds * samplingRate) };
}

/** The weights of the samples from floor(position) - LOBES + 1 on. */
function lanczosWeights(position: number): number[] {
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  const weights: number[] = [];
  for (let k = 0; k < 2 * LOBES; k++) {
    const distance = position - (Math.floor(position) - LOBES + 1 + k);
    weights.push(sinc(distance) * sinc(distance / LOBES));
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** The value at a fractional index of a signal that is 0 beyond its ends. */
export function valueAt(signal: ArrayLike<number>, position: number): number {
  const first = Math.floor(position) - LOBES + 1;
  return lanczosWeights(position).reduce((sum, weight, k) => sum + weight * (signal[first + k] ?? 0), 0);
}

/** Each signal around one position. What lies beyond the position's piece counts as 0. */
export function cutAt(epoch: Epoch, signals: Float32Array[], position: number, window: Window): Float64Array[] {
  const { start, stop } = pieceAt(epoch, position);
  const first = Math.floor(position) - LOBES + 1 - window.before;
  const length = window.before + window.after + 1;
  const [from, to] = [Math.max(0, start - first), Math.min(length, stop - first - 2 * LOBES + 1)];
  const [a, b, c, d, e, f] = lanczosWeights(position);
  const block = new Float64Array(signals.length * length);
  return signals.map((x, row) => {
    const cut = block.subarray(row * length, (row + 1) * length);
    for (let t = from, i = first + from; t < to; t++, i++) {
      cut[t] = a * x[i] + b * x[i + 1] + c * x[i + 2] + d * x[i + 3] + e * x[i + 4] + f * x[i + 5];
    }
    return cut;
  });
}

/** Weights that sum to 1 and fall with a cut's power above the usual one, so that a blink or a jolt counts little. */
export function weightsByPower(powers: number[]): number[] {
  const usual = 1.5 * median(powers);
  const weights = powers.map((power) => (power > usual ? (usual / power) ** 2 : 1));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

export function weightedSum(cuts: Float64Array[], weights: number[]): Float64Array {
  const sum = new Float64Array(cuts[0].length);
  cuts.forEach((cut, k) => {
    const weight = weights[k];
    for (let t = 0; t < sum.length; t++) sum[t] += weight * cut[t];
  });
  return sum;
}

export function powerOf(values: ArrayLike<number>, start = 0, stop = values.length): number {
  let sum = 0;
  for (let t = start; t < stop; t++) sum += values[t] * values[t];
  return sum / (stop - start);
}

/** The average of one signal around the beats, in which disturbed beats count little. */
export function averageAt(epoch: Epoch, signal: Float32Array, beats: number[], window: Window): Float64Array {
  const cuts = beats.map((beat) => cutAt(epoch, [signal], beat, window)[0]);
  return weightedSum(cuts, weightsByPower(cuts.map((cut) => powerOf(cut))));
}

function addSignal(sum: Float32Array, weight: number, signal: Float32Array): void {
  for (let t = 0; t < sum.length; t++) sum[t] += weight * signal[t];
}

/** The sum of the signals, each times its weight. */
export function combine(signals: Float32Array[], weights: ArrayLike<number>): Float32Array {
  const sum = new Float32Array(signals[0].length);
  for (let row = 0; row < signals.length; row++) if (weights[row] !== 0) addSignal(sum, weights[row], signals[row]);
  return sum;
}

export function multiplied(signal: Float32Array, gains: Float32Array): Float32Array {
  const product = new Float32Array(signal.length);
  for (let t = 0; t < product.length; t++) product[t] = signal[t] * gains[t];
  return product;
}

/** For each signal, the sum of these samples of it, each times its weight. */
export function sumAt(signals: Float32Array[], samples: number[], weights: number[]): Float64Array {
  const sums = new Float64Array(signals.length);
  signals.forEach((signal, row) => {
    for (let k = 0; k < samples.length; k++) sums[row] += weights[k] * signal[samples[k]];
  });
  return sums;
}

/** The mean of the squares within `half` samples of each sample. */
export function localPower(signal: ArrayLike<number>, half: number): Float32Array {
  const power = new Float32Array(signal.length);
  let [sum, from, to] = [0, 0, 0];
  for (let t = 0; t < signal.length; t++) {
    for (; to < signal.length && to <= t + half; to++) sum += signal[to] ** 2;
    for (; from < t - half; from++) sum -= signal[from] ** 2;
    power[t] = Math.max(0, sum) / (to - from);
  }
  return power;
}
