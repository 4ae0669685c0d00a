import { type Matrix, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { allocateStack, invertInPlace, products, type Stack, stackOf } from "../../linalg/stack.ts";
import type { Team } from "../../backend/threads/team.ts";

/** What is fitted: p scaled sensors in B bands. */
export interface Problem {
  /** Each p x p, within the span of `basis`. */
  covariances: Matrix[];
  /** The real degrees of freedom of each: two for a Fourier coefficient. */
  counts: number[];
  /** Orthonormal rows that span the data: rank x p. */
  basis: Matrix;
  /** Orthonormal rows for what a reference, a projector or SSS has taken out: (p - rank) x p. */
  lost: Matrix;
  /** The noise's covariance in each band, where it is known and not fitted. */
  fixedNoise?: Matrix[];
}

/** C_b = A diag(P_b) A' + diag(Σ_b), seen within the span of the data. Ablin et al. 2021, eq. 5. */
export interface Model {
  /** A: p x q */
  mixing: Matrix;
  /** P: B x q */
  powers: Matrix;
  /** Σ: B x p, or B x 0 where the noise is fixed. */
  noise: Matrix;
}

/** Of a sensor's power in the band. The likelihood often drives some noise to 0, where its algebra loses all digits. */
const NOISE_FLOOR = 1e-6;
/** Of the band's mean power, for a map of about unit norm. */
const POWER_FLOOR = 1e-10;

export function diagonalOf({ rows, data }: Matrix): number[] {
  return Array.from({ length: rows }, (_, i) => data[i * rows + i]);
}

export function bandWeights({ counts }: Problem): number[] {
  const total = counts.reduce((sum, count) => sum + count);
  return counts.map((count) => count / total);
}

/** The mean power of the sensors in each band. */
export function bandLevels({ covariances }: Problem): number[] {
  return covariances.map((covariance) => mean(diagonalOf(covariance)));
}

export function floorsOf(problem: Problem, sourceCount: number): Pick<Model, "powers" | "noise"> {
  const { covariances, basis, fixedNoise } = problem;
  const levels = bandLevels(problem);
  return {
    powers: matrixOf(levels.length, sourceCount, (b) => POWER_FLOOR * levels[b]),
    noise: matrixOf(
      levels.length,
      fixedNoise ? 0 : basis.cols,
      (b, i) => NOISE_FLOOR * (covariances[b].data[i * basis.cols + i] + NOISE_FLOOR * levels[b]),
    ),
  };
}

export function sideBySide(a: Matrix, b: Matrix): Matrix {
  return matrixOf(a.rows, a.cols + b.cols, (i, j) =>
    j < a.cols ? a.data[i * a.cols + j] : b.data[i * b.cols + j - a.cols],
  );
}

/** The orthogonal projector on the rows of an orthonormal basis. */
export function projectorOn(basis: Matrix): Matrix {
  return multiply(transpose(basis), basis);
}

/** D diag(v_b) D' for each row v_b of `variances`. */
export function covariancesOf(team: Team, patterns: Matrix, variances: Matrix): Stack {
  const { rows: n, cols: m } = patterns;
  const weighted = allocateStack(team, variances.rows, m, n);
  const columns = transpose(patterns).data;
  for (let row = 0; row < variances.rows * m; row++) {
    const variance = variances.data[row];
    const from = (row % m) * n;
    for (let i = 0; i < n; i++) weighted.data[row * weighted.width + i] = variance * columns[from + i];
  }
  return products(team, stackOf(team, [patterns]), weighted);
}

/** Adds factors[k] times `matrixFor(k)` to each matrix k. */
function addToEach(stack: Stack, matrixFor: (k: number) => Matrix, factors?: number[]): void {
  const { count, rows, cols, width, data } = stack;
  for (let k = 0; k < count; k++) {
    const added = matrixFor(k).data;
    const factor = factors?.[k] ?? 1;
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) data[(k * rows + i) * width + j] += factor * added[i * cols + j];
    }
  }
}

/** The model's p x p covariance in each band, within the span of the data, in which the maps have to lie. */
export function modelCovariances(team: Team, { basis, lost, fixedNoise }: Problem, model: Model): Stack {
  const { mixing, powers, noise } = model;
  if (lost.rows && !fixedNoise)
    return covariancesOf(team, sideBySide(mixing, projectorOn(basis)), sideBySide(powers, noise));
  const stack = covariancesOf(team, mixing, powers);
  if (fixedNoise) addToEach(stack, (b) => fixedNoise[b]);
  noise.data.forEach((power, row) => (stack.data[row * stack.width + (row % stack.rows)] += power));
  return stack;
}

/** Replaces matrices that lie within the span of the data by their pseudo-inverses. `sizes` are their rough scales. */
export function invertWithinSpan(team: Team, stack: Stack, lost: Matrix, sizes: number[]): Stack {
  const outside = lost.rows ? projectorOn(lost) : undefined;
  if (outside) addToEach(stack, () => outside, sizes);
  invertInPlace(team, stack);
  const inverseSizes = sizes.map((size) => -1 / size);
  if (outside) addToEach(stack, () => outside, inverseSizes);
  return stack;
}

/** K_b, the pseudo-inverse of the model's covariance in each band. */
export function modelPrecisions(team: Team, problem: Problem, model: Model): Stack {
  return invertWithinSpan(team, modelCovariances(team, problem, model), problem.lost, bandLevels(problem));
}
