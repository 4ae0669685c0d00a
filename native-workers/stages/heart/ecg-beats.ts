import { median, quantile } from "../../../common/math/statistics.ts";
import { dot } from "../../linalg/vectors.ts";
import { averageAt, localPower, windowOf } from "./averages.ts";
import { type Epoch, usualInterval } from "./epochs.ts";
import { betweenSamples, FEWEST_BEATS, separatePeaks, usualPeak } from "./peaks.ts";

const ENVELOPE_SECONDS = 0.03;
/** The part of a beat, on each side of its peak, by which shapes are compared, and how far it may be shifted. */
const SHAPE_SECONDS = 0.09;
const SHIFT_SECONDS = 0.05;
/** Beats of one shape correlate at least this well, and differ in size by at most this factor. */
const SAME_SHAPE = { correlation: 0.8, factor: 2 };
const MOST_SHAPES = 3;
/** A peak this soon after a beat is its T wave. */
const T_WAVE_SECONDS = 0.4;
/** The envelope's usual peak over its lower quartile. Noise alone reaches about 2.5. */
const LEAST_CONTRAST = 3.2;
const INTERVAL_SECONDS = { least: 0.29, most: 2 };

export interface EcgBeats {
  /** The positions of the beats of each shape, the most frequent shape first. */
  shapes: number[][];
  /** The height of the usual QRS complex in the sharp band, in the channel's unit. */
  height: number;
  /** The share of the epoch that the beats fill at their usual interval. */
  coverage: number;
}

/** The position near `peak` at which the signal matches the shape best, if it has that shape there. */
function matchShape(signal: Float32Array, shape: Float64Array, peak: number, shift: number): number | undefined {
  const first = peak - shift - (shape.length >> 1);
  const near = Float64Array.from({ length: shape.length + 2 * shift }, (_, t) => signal[first + t] ?? 0);
  const matches = Array.from({ length: 2 * shift + 1 }, (_, lag) => dot(shape, near.subarray(lag)));
  const lag = matches.indexOf(Math.max(...matches));
  const cut = near.subarray(lag, lag + shape.length);
  const size = matches[lag] / dot(shape, shape);
  const correlation = matches[lag] / Math.sqrt(dot(shape, shape) * dot(cut, cut));
  const isSame = correlation >= SAME_SHAPE.correlation && Math.max(size, 1 / size) <= SAME_SHAPE.factor;
  return isSame ? peak - shift + betweenSamples(matches, lag) : undefined;
}

/** The peaks that have the most frequent shape, each with its exact position. */
function commonestShape(epoch: Epoch, signal: Float32Array, peaks: number[]): Map<number, number> {
  const window = windowOf(epoch, SHAPE_SECONDS);
  const shift = Math.round(SHIFT_SECONDS * epoch.samplingRate);
  function alike(examples: number[], among: number[]): Map<number, number> {
    const shape = averageAt(epoch, signal, examples, window);
    const positions = among.map((peak) => [peak, matchShape(signal, shape, peak, shift)]);
    return new Map(positions.filter((pair): pair is [number, number] => pair[1] !== undefined));
  }
  // Neighbours at a few places, since a fixed stride could meet only one kind of beat in bigeminy.
  const sample = peaks.filter((_, k) => (k >> 2) % Math.ceil(peaks.length / 24) === 0);
  const seeds = sample.map((peak) => alike([peak], sample));
  const seed = seeds.reduce((best, next) => (next.size > best.size ? next : best));
  const first = seed.size ? alike([...seed.values()], peaks) : seed;
  return first.size ? alike([...first.values()], peaks) : first;
}

/**
 * The beats in the sharp band of an ECG channel of either polarity, sorted by shape. Rhythm is not asked for, so
 * fibrillation and ectopic beats do no harm. Undefined where the channel is dead or shows only noise.
 */
export function findEcgBeats(epoch: Epoch, signal: Float32Array): EcgBeats | undefined {
  const { samplingRate } = epoch;
  const envelope = localPower(signal, Math.round(ENVELOPE_SECONDS * samplingRate)).map(Math.sqrt);
  const usual = usualPeak(envelope, samplingRate, 0.6);
  if (!(usual > LEAST_CONTRAST * quantile(envelope, 0.25))) return undefined;
  const peaks = separatePeaks(envelope, samplingRate, 0.3 * usual);

  const shapes: number[][] = [];
  for (let left = peaks; left.length >= FEWEST_BEATS && shapes.length < MOST_SHAPES;) {
    const found = commonestShape(epoch, signal, left);
    if (found.size < FEWEST_BEATS) break;
    shapes.push([...found.values()]);
    left = left.filter((peak) => !found.has(peak));
  }
  const heightOf = (beats: number[]): number => median(beats.map((beat) => envelope[Math.round(beat)] ?? 0));
  const follows = (beats: number[], others: number[]): boolean =>
    beats.filter((beat) => others.some((other) => beat > other && beat - other < T_WAVE_SECONDS * samplingRate))
      .length >
    0.7 * beats.length;
  const ofBeats = shapes.filter(
    (own) => !shapes.some((other) => heightOf(other) > heightOf(own) && follows(own, other)),
  );
  const all = ofBeats.flat().sort((a, b) => a - b);
  if (all.length === 0) return undefined;
  const interval = usualInterval(epoch, all);
  const coverage = (all.length * interval * samplingRate) / epoch.length;
  if (interval < INTERVAL_SECONDS.least || interval > INTERVAL_SECONDS.most || coverage < 0.3) return undefined;
  const qrs = averageAt(epoch, signal, ofBeats[0], windowOf(epoch, SHAPE_SECONDS));
  return { shapes: ofBeats, height: Math.max(...qrs.map(Math.abs)), coverage };
}
