import { matrixOf, multiply, rowOf } from "../../common/math/matrix.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { allocateTable, storeSignals, tableMoments, transformTable } from "../../native-workers/linalg/sample-table.ts";
import { whiten } from "../../native-workers/methods/whiten.ts";

export const signalsOf = (matrix) => Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));

export function gaussianMatrix(rows, cols, seed) {
  const random = createRandom(seed);
  return matrixOf(rows, cols, () => random.normal());
}

/** Independent sources of unit variance, of which every third is uniform and the others Laplacian, mixed at random. */
export function knownMixture(sourceCount, sampleCount, seed, channelCount = sourceCount) {
  const random = createRandom(seed);
  const laplacian = () => Math.log((1 - random.uniform()) / (1 - random.uniform())) / Math.SQRT2;
  const uniform = () => (random.uniform() - 0.5) * Math.sqrt(12);
  const sources = matrixOf(sourceCount, sampleCount, (k) => (k % 3 === 2 ? uniform() : laplacian()));
  const mixing = matrixOf(channelCount, sourceCount, () => 1e-5 * random.normal());
  return { sources, mixing, data: multiply(mixing, sources) };
}

/** @param data channels x samples */
export function tableOf(team, data) {
  const table = allocateTable(team, data.rows, data.cols);
  storeSignals(team, table, 0, signalsOf(data));
  return table;
}

export function whitenData(team, data, componentCount = data.rows) {
  const table = tableOf(team, data);
  const { mean, covariance } = tableMoments(team, table);
  const whitening = whiten(covariance, new Array(data.rows).fill(1), componentCount);
  return { whitening, whitened: transformTable(team, table, whitening.whitener, mean) };
}

/** Runs a method on channels x samples, without the pipeline. */
export function fitData(team, method, data, parameters = {}, componentCount = data.rows) {
  const input = { team, random: createRandom(1), onProgress: ignoreProgress, samplingRate: 100 };
  const pieces = [{ start: 0, stop: data.cols }];
  const resolved = resolveParameters(method, parameters);
  return method.fit({ ...input, pieces, ...whitenData(team, data, componentCount) }, resolved);
}

/** The rows less their means. */
export function centred(data) {
  const means = signalsOf(data).map((row) => row.reduce((sum, value) => sum + value) / data.cols);
  return matrixOf(data.rows, data.cols, (i, t) => data.data[i * data.cols + t] - means[i]);
}

/** E[a_i b_j] over the columns. */
export function meanProducts(a, b = a) {
  const [first, second] = [a, b].map(signalsOf);
  return matrixOf(a.rows, b.rows, (i, j) => first[i].reduce((sum, value, t) => sum + value * second[j][t], 0) / a.cols);
}

export function largestDifference(a, b) {
  if (a.rows !== b.rows || a.cols !== b.cols) throw new Error("The shapes differ.");
  return a.data.reduce((most, value, at) => Math.max(most, Math.abs(value - b.data[at])), 0);
}
