// The negative of eq. 6 of Anemüller, Sejnowski and Makeig 2003, with the density of eq. 13. In y = u / 2 it is
//   -log |det W| + Σ E[2 log cosh |y_i|].
// A source that is taken for steady has |y_i|² - 2 log cosh |y_i| in its place, as in extended Infomax.
// A step is W <- (I + E) W. Steps and gradients are vectors: the real parts of E, then, if W is complex, the imaginary ones.
import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import { adjoint, type ComplexMatrix, complexLogAbsDeterminant, multiplyComplex } from "../../linalg/complex.ts";
import { columnNorms } from "../../measures/inner-products.ts";
import { circularScoreMoments, partsOf, type Probe } from "../../backend/kernels/complex-infomax.ts";
import type { Team } from "../../backend/threads/team.ts";
import { hermitianProducts } from "./frames.ts";

export type { Probe };

/** Means over the frames, with r = |y|. None depends on which sources are taken for steady. */
export interface Moments {
  unmixing: ComplexMatrix;
  logCosh: Float64Array;
  /** tanh' r + tanh(r) / r */
  slope: Float64Array;
  /** slope_i r_j² */
  curvature: Matrix;
  /** tanh(r_i) / r_i y_i conj(y_j); its real part for a real matrix */
  cross: ComplexMatrix;
}

export interface Point {
  moments: Moments;
  loss: number;
  /** E[v uᴴ] - I, the negative of the factor in eq. 9; for a real matrix its real part, eq. 14. */
  gradient: Float64Array;
  /** The second derivative of the loss's sum along entry (i, j) of E, averaged over that entry's phase. */
  curvature: Matrix;
}

/** The Hessian's eigenvalues are raised to this, so that each direction leads downhill. */
const LEAST_CURVATURE = 0.01;

/** The sources that the paper's density would not keep apart: those less peaked than a circular Gaussian. */
export function findSteady({ unmixing, slope, cross }: Moments): boolean[] {
  // The frames are white, so a filter's norm is its source's deviation.
  return columnNorms(adjoint(unmixing)).map((norm, i) => slope[i] * norm ** 2 < 2 * cross.data[i * (cross.cols + 1)]);
}

export function pointOf(moments: Moments, isSteady: boolean[]): Point {
  const { unmixing, logCosh, cross } = moments;
  const n = unmixing.rows;
  const covariance = isSteady.includes(true) ? multiplyComplex(unmixing, adjoint(unmixing)) : undefined;
  const term = (i: number, peaked: number, quadratic = 0): number => (isSteady[i] ? quadratic - peaked : peaked);
  const gradient = new Float64Array(partsOf(unmixing) * n * n);
  const curvature = zeros(n, n);
  let loss = -complexLogAbsDeterminant(unmixing);
  for (let i = 0, at = 0; i < n; i++) {
    loss += term(i, 2 * logCosh[i], covariance?.data[i * (n + 1)]);
    for (let j = 0; j < n; j++, at++) {
      curvature.data[at] = 2 * term(i, moments.curvature.data[at] / 2, covariance?.data[j * (n + 1)]);
      gradient[at] = 2 * term(i, cross.data[at], covariance?.data[at]) - Number(i === j);
      // A source's phase is free, so the diagonal stays real.
      if (cross.imag && i !== j) gradient[n * n + at] = 2 * term(i, cross.imag[at], covariance?.imag?.[at]);
    }
  }
  return { moments, loss, gradient, curvature };
}

/** The moments of all probes, from one round of the team. Their tables must have the same width. */
export function evaluateAll(team: Team, probes: Probe[]): Moments[] {
  return circularScoreMoments(team, { probes }).map((moments, k) => {
    const { unmixing } = probes[k];
    const cross = unmixing.imag ? hermitianProducts(moments.cross, unmixing.rows) : moments.cross;
    return { ...moments, unmixing, cross };
  });
}

/** Applies the inverse of the Hessian that the loss would have if the sources were independent and circular. */
export function solveHessian({ curvature, gradient }: Point, vector: Float64Array): Float64Array {
  const { rows: n, data: h } = curvature;
  const solved = new Float64Array(vector.length);
  for (let i = 0; i < n; i++) {
    const diagonal = i * (n + 1);
    solved[diagonal] = vector[diagonal] / Math.max(2 * h[diagonal] - gradient[diagonal], 1);
    // The real parts of entries (i, j) and (j, i) are coupled by [[h_ij, 1], [1, h_ji]], the imaginary ones with -1.
    for (let j = 0; j < i; j++) {
      const ij = i * n + j;
      const ji = j * n + i;
      const lift = Math.max(0, LEAST_CURVATURE - (h[ij] + h[ji] - Math.sqrt((h[ij] - h[ji]) ** 2 + 4)) / 2);
      const a = h[ij] + lift;
      const b = h[ji] + lift;
      for (let part = 0, sign = 1; part < vector.length; part += n * n, sign = -1) {
        solved[part + ij] = (b * vector[part + ij] - sign * vector[part + ji]) / (a * b - 1);
        solved[part + ji] = (a * vector[part + ji] - sign * vector[part + ij]) / (a * b - 1);
      }
    }
  }
  return solved;
}
