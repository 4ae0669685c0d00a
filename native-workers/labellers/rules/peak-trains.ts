import { median, quantile } from "../../../common/math/statistics.ts";
import { movingAverage } from "./moving-average.ts";

/** Peaks of one polarity and a like width that stand alone. It takes several to tell a source; `signal/transients.ts` finds single ones. */
export interface PeakTrain {
  count: number;
  /** The samples of the peaks. */
  at: number[];
  /** 1 for peaks, -1 for troughs. */
  sign: number;
  /** The usual width at half height. */
  seconds: number;
  /** The usual height, in multiples of the source's usual level. */
  height: number;
}

interface Peak {
  at: number;
  height: number;
  sign: number;
  /** From half height to the peak and back, in seconds. */
  rise: number;
  fall: number;
}

/** At half height. A spike lasts 20 to 70 ms at its base, and a sharp wave up to 200 ms. */
const SPIKE_SECONDS = { least: 0.011, most: 0.085 };
const BLINK_SECONDS = { least: 0.06, most: 0.4 };
/** Smoothing over this time flattens the potentials of motor units, and keeps a spike. */
const SMOOTHING_SECONDS = 0.016;
const WINDOW_SECONDS = 0.4;
/** A peak is this many times the usual level, and this many times the level on either side of it. */
const LEAST_HEIGHT = 5;
const LEAST_CONTRAST = 4;
/** From and to, in seconds from the peak. The gap leaves room for a slow wave. */
const SIDES = [
  [-0.5, -0.12],
  [0.3, 0.7],
];
const MOST_PEAKS = 200;
const FEWEST = 3;

/** The greatest deflection of each window, where it is far above the usual level. Many are thinned evenly. */
function tallDeflections(signal: Float32Array, window: number): { tall: number[]; level: number } {
  const places: number[] = [];
  const powers: number[] = [];
  for (let start = 2 * window; start + 3 * window < signal.length; start += window) {
    let [at, most, sum] = [start, 0, 0];
    for (let t = start; t < start + window; t++) {
      const square = signal[t] * signal[t];
      sum += square;
      if (square <= most) continue;
      most = square;
      at = t;
    }
    powers.push(sum / window);
    if (most >= signal[at - 1] ** 2 && most >= signal[at + 1] ** 2) places.push(at);
  }
  const level = Math.sqrt(quantile(powers, 0.4));
  const tall = places.filter((at) => Math.abs(signal[at]) > LEAST_HEIGHT * level);
  return { tall: tall.filter((_, k) => k % Math.ceil(tall.length / MOST_PEAKS) === 0), level };
}

function deviation(signal: Float32Array, start: number, stop: number): number {
  let [sum, squares] = [0, 0];
  for (let t = start; t < stop; t++) {
    sum += signal[t];
    squares += signal[t] * signal[t];
  }
  return Math.sqrt(Math.max(0, squares / (stop - start) - (sum / (stop - start)) ** 2));
}

/** The seconds from half height up to the peak at a sample, and from there down again. */
export function halfWidths(signal: ArrayLike<number>, at: number, samplingRate: number): number[] {
  const reach = Math.min(WINDOW_SECONDS * samplingRate, at, signal.length - 1 - at);
  return [-1, 1].map((step) => {
    const share = (distance: number): number => signal[at + step * distance] / signal[at];
    let distance = 1;
    while (distance < reach && share(distance) > 0.5) distance++;
    return (distance - Math.max(0, (0.5 - share(distance)) / (share(distance - 1) - share(distance)))) / samplingRate;
  });
}

/** The shape of the peak at a sample, if it stands alone: the crest of a burst of alpha or muscle does not. */
function peakAt(signal: Float32Array, at: number, level: number, samplingRate: number): Peak | undefined {
  const height = signal[at];
  const sides = SIDES.map((side) => side.map((seconds) => at + Math.round(seconds * samplingRate)));
  if (!sides.every(([start, stop]) => Math.abs(height) >= LEAST_CONTRAST * deviation(signal, start, stop)))
    return undefined;
  const [rise, fall] = halfWidths(signal, at, samplingRate);
  return { at, height: Math.abs(height) / level, sign: Math.sign(height), rise, fall };
}

/** Chance peaks, saccades and electrode pops go both ways, while the discharges of one generator all go one way. */
function ofOneKind(peaks: Peak[], { least, most }: typeof SPIKE_SECONDS): PeakTrain | undefined {
  // A pop jumps at once and decays slowly.
  const fitting = peaks.filter(({ rise, fall }) => rise + fall >= least && rise + fall < most && fall < 3.5 * rise);
  const [fewer, more] = [1, -1]
    .map((way) => fitting.filter(({ sign }) => sign === way))
    .sort((a, b) => a.length - b.length);
  if (more.length < Math.max(FEWEST, 4 * fewer.length, 0.55 * peaks.length)) return undefined;
  return {
    count: more.length,
    at: more.map(({ at }) => at),
    sign: more[0].sign,
    height: median(more.map(({ height }) => height)),
    seconds: median(more.map(({ rise, fall }) => rise + fall)),
  };
}

/** What the peaks of a source look like, where some stand alone. */
export function findPeakTrains(
  raw: Float32Array,
  samplingRate: number,
  highpassHz: number,
): { spikes?: PeakTrain; blinks?: PeakTrain } {
  const source = highpassHz >= 1 ? raw : movingAverage(raw, samplingRate).map((drift, t) => raw[t] - drift);
  const signal = movingAverage(source, SMOOTHING_SECONDS * samplingRate);
  const { tall, level } = tallDeflections(signal, Math.ceil(WINDOW_SECONDS * samplingRate));
  const peaks = tall
    .filter((at) => signal[at] / source[at] >= 0.5)
    .flatMap((at) => peakAt(signal, at, level, samplingRate) ?? []);
  return { spikes: ofOneKind(peaks, SPIKE_SECONDS), blinks: ofOneKind(peaks, BLINK_SECONDS) };
}
