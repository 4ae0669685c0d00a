import { identity, type Matrix, matrixOf, multiply, transpose, zeros } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import { mean } from "../../common/math/statistics.ts";
import { logAbsDeterminant, symmetricEigen } from "../linalg/dense.ts";
import { type SampleTable, tableMoments, transformTable } from "../linalg/sample-table.ts";
import type { Team } from "../backend/threads/team.ts";
import { binSamples, countBins, differentialEntropy, discreteEntropy } from "./entropy.ts";

const STAGE = "Measuring mutual information";

/** Both are symmetric, signals x signals. */
export interface PairwiseInformation {
  /** I(i, j) in bits a sample. The diagonal holds the entropy H of each binned signal. */
  bits: Matrix;
  /** I(i, j) / √(H(i) H(j)), from 0 to 1 (Kohl 2013, eq. 4.7). */
  normalised: Matrix;
}

export interface InformationReduction {
  /** How much less information the components share than the signals that they are measured against. */
  bitsPerSample: number;
  /** Figures against different signals, or for different numbers of components, cannot be compared. */
  against: "channels" | "principal components";
}

/** One column of a table, as the histograms take it. */
export function signalOf({ data, width, sampleCount }: SampleTable, column: number): Float32Array {
  const signal = new Float32Array(sampleCount);
  for (let t = 0; t < sampleCount; t++) signal[t] = data[t * width + column];
  return signal;
}

/** From joint histograms, by default of ∛N bins a side. */
export function pairwiseMutualInformation(
  signals: ArrayLike<number>[],
  onProgress: OnProgress,
  binCount: number = Math.ceil(Math.cbrt(signals[0].length)),
): PairwiseInformation {
  const n = signals.length;
  const binned = signals.map((signal) => {
    onProgress({ stage: STAGE, fraction: 0 });
    return binSamples(signal, binCount);
  });
  const entropies = binned.map((signal) => discreteEntropy(countBins(signal)));
  const bits = zeros(n, n);
  const joint = new Uint32Array(binCount * binCount);
  for (let i = 0, done = 0; i < n; i++) {
    bits.data[i * n + i] = entropies[i];
    for (let j = 0; j < i; j++, done++) {
      onProgress({ stage: STAGE, fraction: (2 * done) / (n * (n - 1)) });
      const first = binned[i].bins;
      const second = binned[j].bins;
      joint.fill(0);
      for (let t = 0; t < first.length; t++) joint[first[t] * binCount + second[t]]++;
      // The correction for bias can carry an estimate below 0.
      bits.data[i * n + j] = bits.data[j * n + i] = Math.max(0, entropies[i] + entropies[j] - discreteEntropy(joint));
    }
  }
  const normalise = (i: number, j: number): number =>
    bits.data[i * n + j] && bits.data[i * n + j] / Math.sqrt(entropies[i] * entropies[j]);
  return { bits, normalised: matrixOf(n, n, normalise) };
}

/** Of either matrix of `PairwiseInformation`, without its diagonal. */
export function meanOverPairs({ rows, data }: Matrix): number {
  return mean(data.filter((_, at) => at % (rows + 1) !== 0));
}

/** The square matrix that turns the components into the principal components of the subspace that they span. */
function toPrincipalComponents(unmixing: Matrix, covariance: Matrix, channelScales: number[]): Matrix {
  const { rows, cols } = unmixing;
  const filters = matrixOf(rows, cols, (k, i) => unmixing.data[k * cols + i] * channelScales[i]);
  const { values, vectors } = symmetricEigen(multiply(filters, transpose(filters)));
  const toOrthonormal = matrixOf(rows, rows, (k, j) => vectors.data[j * rows + k] / Math.sqrt(values[k]));
  const basis = multiply(toOrthonormal, unmixing);
  const axes = symmetricEigen(multiply(multiply(basis, covariance), transpose(basis))).vectors;
  return multiply(transpose(axes), toOrthonormal);
}

/**
 * Σ h(x_i) - Σ h(y_i) + log2 |det W| for y = W x (Delorme et al. 2012). With fewer components than channels W has no
 * determinant, and x stands for the principal components of the subspace that the filters span.
 * @param channels the data on which `unmixing` acts
 * @param channelScales what each channel is divided by before principal components are taken
 */
export function mutualInformationReduction(
  team: Team,
  channels: SampleTable,
  unmixing: Matrix,
  channelScales: number[],
  onProgress: OnProgress,
): InformationReduction {
  const { mean, covariance } = tableMoments(team, channels);
  const summedEntropy = (filters: Matrix, half: number): number =>
    team.scope(() => {
      const signals = transformTable(team, channels, filters, mean);
      let sum = 0;
      for (let k = 0; k < filters.rows; k++) {
        onProgress({ stage: STAGE, fraction: (half + k / filters.rows) / 2 });
        sum += differentialEntropy(signalOf(signals, k));
      }
      return sum;
    });
  const after = summedEntropy(unmixing, 0);
  if (unmixing.rows === unmixing.cols) {
    const before = summedEntropy(identity(unmixing.rows), 1);
    return { bitsPerSample: before - after + logAbsDeterminant(unmixing) / Math.LN2, against: "channels" };
  }
  const back = toPrincipalComponents(unmixing, covariance, channelScales);
  const before = summedEntropy(multiply(back, unmixing), 1);
  return { bitsPerSample: before - after - logAbsDeterminant(back) / Math.LN2, against: "principal components" };
}
