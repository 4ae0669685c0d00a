import { fromRows, matrixOf, rowOf } from "../../common/math/matrix.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { streamMoments } from "../../native-workers/methods/stream-moments.ts";
import { optimalAssignment } from "../../native-workers/linalg/assignment.ts";
import { combineSignals } from "../../native-workers/linalg/products.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { columnCosines } from "../../native-workers/measures/inner-products.ts";
import { whiten } from "../../native-workers/methods/whiten.ts";
import { resonate, toUnitPower } from "../../native-workers/simulate/noise.ts";
import { signalsOf, whitenData } from "./known-mixture.ts";

export const RATE = 128;

export function streamOfSignals(signals, pieces = [{ start: 0, stop: signals[0].length }], samplingRate = RATE) {
  const read = (start, stop) => signals.map((samples) => samples.slice(start, stop));
  return { samplingRate, channelCount: signals.length, pieces, read };
}

/**
 * Gaussian sources, mixed at random. Source k peaks at `hz(k)`, and `gain(k, time)` scales it at a time from 0 to 1.
 * `noise` is the size of the sensors' white noise beside one source.
 */
export function gaussianMixture(
  team,
  seed,
  { count = 4, channels = count, seconds = 60, hz = () => 10, gain = () => 1, widthHz = 6, noise = 0 },
) {
  const random = createRandom(seed);
  const length = seconds * RATE;
  const white = () => Float64Array.from({ length }, () => random.normal());
  const sources = Array.from({ length: count }, (_, k) =>
    toUnitPower(resonate(white(), hz(k), widthHz, RATE)).map((value, t) => value * gain(k, t / length)),
  );
  const mixing = matrixOf(channels, count, () => 1e-5 * random.normal());
  const signals = combineSignals(team, mixing, sources).map((samples) =>
    noise ? samples.map((value) => value + 1e-5 * noise * random.normal()) : samples,
  );
  return { sources, mixing, signals };
}

/** Four sources with the same spectrum, which differ only in the way named, and one set with different spectra. */
export const DIFFERENCES = {
  frequency: { hz: (k) => 5 + 7 * k },
  condition: { gain: (k, time) => (time < 0.5 ? 1 : [0.4, 0.8, 1.5, 3][k]) },
  time: { gain: (k, time) => 1 + 0.8 * Math.sin(2 * Math.PI * (k + 1) * time + k) },
};

/** Runs a method on signals without the pipeline. The conditions "first" and "second" are the halves of the data. */
export function fitSignals(team, method, signals, parameters = {}, { components, pieces, ...rest } = {}) {
  const stream = streamOfSignals(signals, pieces);
  const componentCount = components ?? signals.length;
  const { mean, covariance } = streamMoments({ team, onProgress: ignoreProgress }, stream);
  const scales = signals.map(() => 1e-5);
  const half = signals[0].length / 2;
  const halves = { first: [{ start: 0, stop: half }], second: [{ start: half, stop: 2 * half }] };
  const input = {
    ...{ team, mean, covariance, scales, stream, componentCount, rank: signals.length, pieces: stream.pieces },
    ...{ random: createRandom(1), onProgress: ignoreProgress, samplingRate: RATE },
    conditions: (names) => names.map((name) => ({ name, pieces: halves[name] })),
    ...(method.streams
      ? { whitening: whiten(covariance, scales, componentCount) }
      : whitenData(team, fromRows(signals), componentCount)),
    ...rest,
  };
  return method.fit(input, resolveParameters(method, parameters));
}

/** For each true map, the component that it pairs with and the cosine between them. */
export function matchMaps(truth, found) {
  const cosines = columnCosines(truth, found);
  const components = optimalAssignment({ ...cosines, data: cosines.data.map((cosine) => -cosine) });
  return { components, cosines: signalsOf(cosines).map((_, k) => rowOf(cosines, k)[components[k]]) };
}

export const worstCosine = (truth, found) => Math.min(...matchMaps(truth, found).cosines);
