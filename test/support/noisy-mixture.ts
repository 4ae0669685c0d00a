import { fromRows, matrixOf, multiply, rowOf } from "../../common/math/matrix.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { tableMoments } from "../../native-workers/linalg/sample-table.ts";
import { addScaled } from "../../native-workers/linalg/vectors.ts";
import { angularDeviation } from "../../native-workers/measures/angular-deviation.ts";
import { measureProblem, spanOf } from "../../native-workers/methods/smica/problem.ts";
import { evenEdges, planSpectra } from "../../native-workers/signal/spectral-plan.ts";
import { between, resonate, rms, toUnitPower, whiteNoise } from "../../native-workers/simulate/noise.ts";
import { signalsOf, tableOf } from "./known-mixture.ts";

export const RATE = 160;

/** A Gaussian rhythm of power 1. */
export const rhythm = (random, length, hz, widthHz = 4) =>
  toUnitPower(resonate(whiteNoise(random, length), hz, widthHz, RATE));

/**
 * Rhythms at frequencies spread over 5 to 60 Hz, mixed at random, with white noise at each sensor. Against the size of
 * all sources together, the noise is 0.3 at most sensors, and 5 to 10 at the first `noisyCount`.
 */
export function noisyMixture(
  seed,
  { sourceCount = 6, sensorCount = 32, noisyCount = 8, seconds = 60, sourcesOf } = {},
) {
  const random = createRandom(seed);
  const length = seconds * RATE;
  const hzOf = (k) => 5 + (55 * (k + between(random, 0.2, 0.8))) / sourceCount;
  const sources = fromRows(
    sourcesOf?.(random, length) ?? Array.from({ length: sourceCount }, (_, k) => rhythm(random, length, hzOf(k))),
  );
  const mixing = matrixOf(sensorCount, sources.rows, () => 1e-5 * random.normal());
  const data = multiply(mixing, sources);
  const size = rms(data.data);
  const deviations = signalsOf(data).map((signal, i) => {
    const deviation = size * (i < noisyCount ? between(random, 5, 10) : 0.3);
    addScaled(signal, deviation, whiteNoise(random, length));
    return deviation;
  });
  return { sources, mixing, data, deviations };
}

export function streamOfData(data, pieces = [{ start: 0, stop: data.cols }]) {
  const read = (start, stop) => Array.from({ length: data.rows }, (_, i) => rowOf(data, i).slice(start, stop));
  return { samplingRate: RATE, channelCount: data.rows, pieces, read };
}

/** What the pipeline gives a method that streams, for channels x samples. */
export function streamInput(team, data, componentCount, more = {}) {
  return {
    ...{ team, componentCount, rank: data.rows, random: createRandom(1), onProgress: ignoreProgress },
    ...team.scope(() => tableMoments(team, tableOf(team, data))),
    samplingRate: RATE,
    scales: new Array(data.rows).fill(rms(data.data)),
    stream: streamOfData(data),
    ...more,
  };
}

export const fitStream = (method, input, parameters = {}) => method.fit(input, resolveParameters(method, parameters));

/** SMICA's covariances of an input, in bands over 1 to 70 Hz. */
export function problemOf(input, bands) {
  const { stream, componentCount: sourceCount } = input;
  const plan = planSpectra(stream.samplingRate, stream.pieces, { edgesHz: evenEdges(1, 70, bands) });
  return measureProblem(
    input,
    { ...spanOf(input), plan },
    { stream, pieces: stream.pieces, name: "data", sourceCount },
  );
}

/** For each true map, the cosine with the found one that is paired with it, and that one's column. */
export function matchMaps(truth, found) {
  return angularDeviation(truth, found).pairs.map(({ column, distance }) => ({
    column,
    cosine: Math.cos((distance * Math.PI) / 180),
  }));
}
