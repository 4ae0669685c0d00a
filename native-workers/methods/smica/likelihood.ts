import {
  fromRows,
  type Matrix,
  matrixOf,
  multiply,
  pickColumns,
  transpose,
  zeros,
} from "../../../common/math/matrix.ts";
import {
  allocateStack,
  congruences,
  innerProducts,
  invertInPlace,
  matrixAt,
  products,
  type Stack,
  stackOf,
  unstack,
  weightedSums,
} from "../../linalg/stack.ts";
import { dot } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { bandWeights, covariancesOf, type Model, type Problem, sideBySide } from "./model.ts";
import { posteriorOf } from "./posterior.ts";

export interface Evaluation {
  /** The weighted mean over bands of log det C + tr(C^-1 Ĉ): eq. 8 up to a constant, in nats a Fourier coefficient. */
  loss: number;
  /** The derivatives by A, and those of each band's own loss by its P and Σ. */
  slopes: Model;
}

export type Likelihood = (model: Model) => Evaluation;

const meanLoss = (weights: number[], losses: Float64Array): number => dot(Float64Array.from(weights), losses);

function mixingSlope(team: Team, weights: number[], halves: Stack, sourceCount: number): Matrix {
  const sum = weightedSums(team, fromRows([weights.map((weight) => 2 * weight)]), halves);
  return matrixAt({ ...sum, cols: sourceCount }, 0);
}

/** At the sensors, where each lost direction is one more source, of unbounded power. */
export function sensorLikelihood(team: Team, problem: Problem): Likelihood {
  const weights = bandWeights(problem);
  const covariances = stackOf(team, problem.covariances);
  const lost = transpose(problem.lost);
  return ({ mixing, powers, noise }) =>
    team.scope(() => {
      const posterior = posteriorOf(team, covariances, stackOf(team, [sideBySide(mixing, lost)]), powers, noise);
      return {
        loss: meanLoss(weights, posterior.losses),
        slopes: {
          mixing: mixingSlope(team, weights, posterior.mapSlopes, mixing.cols),
          powers: posterior.powerSlopes,
          noise: posterior.noiseSlopes,
        },
      };
    });
}

/** The same function in the span of the data, where each sensor's noise is one more source. Quicker at a low rank. */
export function spanLikelihood(team: Team, problem: Problem): Likelihood {
  const { basis } = problem;
  const weights = bandWeights(problem);
  const covariances = stackOf(team, congruences(team, basis, problem.covariances));
  const { count: bandCount, rows: rank } = covariances;
  const size = rank * covariances.width;
  const back = transpose(basis);
  return ({ mixing, powers, noise }) =>
    team.scope(() => {
      const q = mixing.cols;
      const patterns = sideBySide(multiply(basis, mixing), basis);
      const m = patterns.cols;
      const precisions = covariancesOf(team, patterns, sideBySide(powers, noise));
      const losses = invertInPlace(team, precisions);
      const filters = products(team, precisions, stackOf(team, [patterns]));
      const crossed = products(team, covariances, filters);
      // With G = K - K Ĉ K, the slope by the power of a pattern d is d'G d, and that by A is 2 G A P.
      const slopes = zeros(bandCount, m);
      const misfits = allocateStack(team, bandCount, rank, q);
      for (let b = 0; b < bandCount; b++) {
        const own = ({ data }: Stack): Float64Array => data.subarray(b * size, (b + 1) * size);
        losses[b] += dot(own(precisions), own(covariances));
        for (let i = 0, row = b * rank; i < rank; i++, row++) {
          for (let k = 0, at = row * filters.width; k < m; k++, at++) {
            const misfit = patterns.data[i * m + k] - crossed.data[at];
            slopes.data[b * m + k] += filters.data[at] * misfit;
            if (k < q) misfits.data[row * misfits.width + k] = misfit * powers.data[b * q + k];
          }
        }
      }
      const columns = [...Array(m).keys()];
      return {
        loss: meanLoss(weights, losses),
        slopes: {
          mixing: multiply(back, mixingSlope(team, weights, products(team, precisions, misfits), q)),
          powers: pickColumns(slopes, columns.slice(0, q)),
          noise: pickColumns(slopes, columns.slice(q)),
        },
      };
    });
}

/** With known noise, each band is whitened by it, and has its own view of the maps. */
function fixedNoiseLikelihood(team: Team, problem: Problem, fixedNoise: Matrix[]): Likelihood {
  const { basis } = problem;
  const weights = bandWeights(problem);
  const roots = stackOf(team, congruences(team, basis, fixedNoise));
  const offset = meanLoss(weights, invertInPlace(team, roots, "whitener"));
  const whiteners = products(team, roots, stackOf(team, [basis]));
  const whitened = unstack(whiteners).map((whitener, b) => congruences(team, whitener, [problem.covariances[b]])[0]);
  const covariances = stackOf(team, whitened);
  const unit = matrixOf(weights.length, basis.rows, () => 1);
  return ({ mixing, powers, noise }) =>
    team.scope(() => {
      const posterior = posteriorOf(
        team,
        covariances,
        products(team, whiteners, stackOf(team, [mixing])),
        powers,
        unit,
      );
      const halves = innerProducts(team, whiteners, posterior.mapSlopes);
      return {
        loss: offset + meanLoss(weights, posterior.losses),
        slopes: { mixing: mixingSlope(team, weights, halves, mixing.cols), powers: posterior.powerSlopes, noise },
      };
    });
}

/** It holds memory of the team, and is valid until the caller's scope ends. */
export function likelihoodOf(team: Team, problem: Problem, sourceCount: number): Likelihood {
  if (problem.fixedNoise) return fixedNoiseLikelihood(team, problem, problem.fixedNoise);
  const { rows: rank, cols: p } = problem.basis;
  const m = sourceCount + p - rank;
  // Multiplications in a band, either way.
  const isSpanQuicker = 3 * rank ** 2 * (p + sourceCount) + rank ** 3 < p * m * (p + 4 * m) + m ** 3;
  return isSpanQuicker ? spanLikelihood(team, problem) : sensorLikelihood(team, problem);
}
