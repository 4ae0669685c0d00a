// Finding trains of like peaks in the EEG or MEG itself, for recordings without a usable ECG.
import { matrixOf } from "../../../common/math/matrix.ts";
import { median, robustSpread } from "../../../common/math/statistics.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import { averageAt, combine, multiplied, sumAt, windowOf } from "./averages.ts";
import { type Background, times } from "./background.ts";
import { intervalsOf } from "./epochs.ts";
import { correlate, FEWEST_BEATS, regularityOf, separatePeaks, usualPeak } from "./peaks.ts";
import { QRS_SECONDS, type Scene } from "./template.ts";

const REFINING_STEPS = 3;
/** A peak counts if it has this share of the usual height. */
const LEAST_HEIGHT = 0.62;
/** A peak is unlike the others if it differs from their median by this many times the usual power. */
const UNLIKE_POWER = 4;

export interface Train {
  /** The output of a filter in space and time that is matched to the peaks, in robust deviations. */
  output: Float32Array;
  /** Chosen by height alone, so that their rhythm is independent evidence. */
  peaks: number[];
  /** The usual value of the output at a peak. */
  height: number;
  regularity: number;
  /** Whether the channels show much else at this sample than the usual peak, as they do at an epileptic spike. */
  isUnlike(sample: number): boolean;
}

/** The filter in time that shows a shape best against the signal's own spectrum, alpha and muscle included. */
function matchedKernel(signal: Float32Array, shape: Float64Array): Float64Array {
  const lagged = Array.from(shape, (_, lag) => {
    let sum = 0;
    for (let t = lag; t < signal.length; t++) sum += signal[t] * signal[t - lag];
    return sum;
  });
  const covariance = matrixOf(shape.length, shape.length, (i, j) => lagged[Math.abs(i - j)] / lagged[0]);
  return solvePositive(covariance, { rows: shape.length, cols: 1, data: shape }, 0.1).data;
}

function unlikeness({ signals, scales }: Background, peaks: number[]): Train["isUnlike"] {
  const usual = signals.map((signal) => median(peaks.map((peak) => signal[peak])));
  const distance = (sample: number): number =>
    signals.reduce((sum, signal, row) => sum + (scales[row] && ((signal[sample] - usual[row]) / scales[row]) ** 2), 0);
  const limit = UNLIKE_POWER * median(peaks.map(distance));
  return (sample) => distance(sample) > limit;
}

/** Finds the peaks of a source, fits the filter in space and time to them, and finds them again. Most trains are chance. */
export function findTrain({ epoch, sharp, isGood }: Scene, first: Float32Array): Train | undefined {
  const { samplingRate } = epoch;
  const calmed = (signal: Float32Array): Float32Array => multiplied(signal, sharp.calm);
  const peaksOf = (signal: Float32Array): number[] =>
    separatePeaks(signal, samplingRate, LEAST_HEIGHT * usualPeak(signal, samplingRate)).filter(isGood);
  const window = windowOf(epoch, QRS_SECONDS);
  let [source, output] = [first, first];
  for (let step = 0; step < REFINING_STEPS; step++) {
    const all = peaksOf(calmed(output));
    if (all.length < FEWEST_BEATS) return undefined;
    const isUnlike = unlikeness(sharp, all);
    const peaks = all.filter((peak) => !isUnlike(peak));
    const usual = median(peaks.map((peak) => output[peak]));
    const votes = peaks.map((peak) => sharp.calm[peak] ** 2 * Math.min(1, usual / output[peak]) ** 2);
    const kernel = matchedKernel(calmed(source), averageAt(epoch, source, peaks, window));
    const map = new Float64Array(sharp.signals.length);
    kernel.forEach((weight, lag) => {
      const at = peaks.map((peak) => Math.max(0, Math.min(epoch.length - 1, peak + lag - window.before)));
      addScaled(map, weight, sumAt(sharp.signals, at, votes));
    });
    const filter = times(sharp.precision, map);
    source = combine(sharp.signals, scaled(filter, 1 / Math.sqrt(dot(filter, map))));
    output = correlate(source, matchedKernel(calmed(source), averageAt(epoch, source, peaks, window)));
  }
  const { spread } = robustSpread(output, 2047);
  output = combine([output], [1 / spread]);
  const peaks = peaksOf(calmed(output));
  if (peaks.length < FEWEST_BEATS) return undefined;
  const height = median(peaks.map((peak) => output[peak]));
  const regularity = regularityOf(intervalsOf(epoch, peaks));
  return { output, peaks, height, regularity, isUnlike: unlikeness(sharp, peaks) };
}
