// The negative log-likelihood of Infomax, its relative gradient, and the sparse Hessians of Ablin, Cardoso and
// Gramfort 2018. With the sign s = ±1 of each source, the score of a source y is
//   standard                 tanh y
//   extended                 y + s tanh y     (Lee, Girolami and Sejnowski 1999)
//   extended and orthogonal  s tanh y         (the first term is constant among rotations)
import { identity, type Matrix, matrixOf, transpose } from "../../../common/math/matrix.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { invertInPlace, stackOf } from "../../linalg/stack.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { ScoreMoments } from "../../backend/kernels/score-moments.ts";

export interface Model {
  extended: boolean;
  orthogonal: boolean;
}

/** All that is known of one unmixing matrix. None of it depends on the signs. */
export interface Point extends ScoreMoments {
  unmixing: Matrix;
  /** The covariance of the sources: W W', since the data are white. */
  covariance: Matrix;
  logDeterminant: number;
}

/** The Hessian's eigenvalues are raised to this, so that each direction leads downhill. */
const LEAST_CURVATURE = 0.003;

/** Adds to the moments of a pass what follows from the unmixing matrix alone. */
export function pointOf(team: Team, moments: ScoreMoments & { unmixing: Matrix }, { orthogonal }: Model): Point {
  if (orthogonal) return { ...moments, covariance: identity(moments.unmixing.rows), logDeterminant: 0 };
  const covariance = fastMultiply(team, moments.unmixing, transpose(moments.unmixing));
  const [logSquare] = team.scope(() => invertInPlace(team, stackOf(team, [covariance]), "whitener"));
  return { ...moments, covariance, logDeterminant: logSquare / 2 };
}

/** +1 for a peaked source and -1 for a flat one, by the stability condition E[tanh' y] E[y²] > E[y tanh y]. */
export function signsAt({ slope, covariance, cross }: Point, { extended }: Model): Float64Array {
  const n = slope.length;
  return slope.map((value, i) => (!extended || value * covariance.data[i * n + i] >= cross.data[i * n + i] ? 1 : -1));
}

function linearWeight({ extended, orthogonal }: Model): number {
  return extended && !orthogonal ? 1 : 0;
}

export function lossAt({ logCosh, covariance, logDeterminant }: Point, signs: Float64Array, model: Model): number {
  const n = signs.length;
  const linear = linearWeight(model);
  return signs.reduce(
    (sum, sign, i) => sum + sign * logCosh[i] + (linear * covariance.data[i * n + i]) / 2,
    -logDeterminant,
  );
}

/** G = E[score(y) y'] - I, or its skew part among rotations. */
export function gradientAt({ cross, covariance }: Point, signs: Float64Array, model: Model): Float64Array {
  const n = signs.length;
  const linear = linearWeight(model);
  const g = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let at = i * n; at < (i + 1) * n; at++) g[at] = signs[i] * cross.data[at] + linear * covariance.data[at];
    g[i * n + i] -= 1;
  }
  return model.orthogonal ? matrixOf(n, n, (i, j) => (g[i * n + j] - g[j * n + i]) / 2).data : g;
}

/**
 * Applies the inverse of the Hessian that the loss would have if the sources were independent.
 * @param curvature E[tanh'(y_i) y_j²], at this point or a recent one
 */
export function hessianSolver(
  point: Point,
  curvature: Matrix | undefined,
  signs: Float64Array,
  model: Model,
): (vector: Float64Array) => Float64Array {
  const n = signs.length;
  if (!curvature) {
    const kappa = signs.map((sign, i) => sign * (point.slope[i] - point.cross.data[i * n + i]));
    return (v) => matrixOf(n, n, (i, j) => v[i * n + j] / Math.max((kappa[i] + kappa[j]) / 2, LEAST_CURVATURE)).data;
  }
  const linear = linearWeight(model);
  const h = (i: number, j: number): number =>
    signs[i] * curvature.data[i * n + j] + linear * point.covariance.data[j * n + j];
  return (v) => {
    const solved = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      solved[i * n + i] = v[i * n + i] / Math.max(1 + h(i, i), LEAST_CURVATURE);
      // Entries (i, j) and (j, i) are coupled by the block [[h_ij, 1], [1, h_ji]].
      for (let j = 0; j < i; j++) {
        let a = h(i, j);
        let b = h(j, i);
        const lift = Math.max(0, LEAST_CURVATURE - (a + b - Math.sqrt((a - b) ** 2 + 4)) / 2);
        a += lift;
        b += lift;
        solved[i * n + j] = (b * v[i * n + j] - v[j * n + i]) / (a * b - 1);
        solved[j * n + i] = (a * v[j * n + i] - v[i * n + j]) / (a * b - 1);
      }
    }
    return solved;
  };
}
