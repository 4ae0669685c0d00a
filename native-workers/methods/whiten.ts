import { type Matrix, matrixOf } from "../../common/math/matrix.ts";
import { symmetricEigen } from "../linalg/dense.ts";

export interface Whitening {
  /** components x channels, acting on centred SI data */
  whitener: Matrix;
  /** channels x components */
  dewhitener: Matrix;
  /** The share of the scaled variance that the components hold. */
  retained: number;
}

/** For each channel, the root of the mean variance of its type, so that volts and tesla weigh alike. */
export function scalesByType(covariance: Matrix, types: string[]): number[] {
  const scaleOf = (type: string): number => {
    const variances = types.flatMap((other, i) => (other === type ? [covariance.data[i * covariance.cols + i]] : []));
    return Math.sqrt(variances.reduce((sum, variance) => sum + variance) / variances.length);
  };
  return types.map(scaleOf);
}

export function scaleCovariance(covariance: Matrix, scales: number[]): Matrix {
  return matrixOf(
    covariance.rows,
    covariance.cols,
    (i, j) => covariance.data[i * covariance.cols + j] / (scales[i] * scales[j]),
  );
}

/** Projects on the strongest principal components of the scaled channels, each at unit variance. */
export function whiten(covariance: Matrix, scales: number[], componentCount: number): Whitening {
  const size = covariance.rows;
  const { values, vectors } = symmetricEigen(scaleCovariance(covariance, scales));
  const sum = (numbers: number[]): number => numbers.reduce((total, value) => total + value, 0);
  // An eigenvector's sign is arbitrary. Fixing it makes a seed mean the same start in any unit.
  const signs = values.map((_, k) => {
    let largest = 0;
    for (let i = 0; i < size; i++)
      if (Math.abs(vectors.data[i * size + k]) > Math.abs(largest)) largest = vectors.data[i * size + k];
    return Math.sign(largest);
  });
  const entry = (i: number, k: number): number => signs[k] * vectors.data[i * size + k];
  return {
    whitener: matrixOf(componentCount, size, (k, i) => entry(i, k) / (scales[i] * Math.sqrt(values[k]))),
    dewhitener: matrixOf(size, componentCount, (i, k) => entry(i, k) * scales[i] * Math.sqrt(values[k])),
    retained: sum(values.slice(0, componentCount)) / sum(values),
  };
}
