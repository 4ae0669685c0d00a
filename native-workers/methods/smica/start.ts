import { type Matrix, matrixOf, rowOf, transpose } from "../../../common/math/matrix.ts";
import { congruence, weightedSum } from "../../linalg/congruence.ts";
import { invert, symmetricEigen } from "../../linalg/dense.ts";
import { diagonalisePham } from "../../linalg/pham.ts";
import { fastMultiply } from "../../linalg/products.ts";
import type { Random } from "../../linalg/random.ts";
import { congruences, invertInPlace, matrixAt, stackOf } from "../../linalg/stack.ts";
import { dot } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { bandLevels, bandWeights, diagonalOf, floorsOf, type Model, type Problem, projectorOn } from "./model.ts";

/** The share of a sensor's power that is added before the pooled covariance is inverted. */
const RIDGE = 1e-6;
/** A variance that starts at 0 is slow to leave it. Each starts with this share of the power in its direction, or more. */
const LEAST_SHARE = 0.05;
const ROUGH = { tolerance: 1e-3, maxIterations: 100 };

/** The mean over bands, each at the same level, as the likelihood weighs them. */
function pooled(problem: Problem, matrices: Matrix[]): Matrix {
  const levels = bandLevels(problem);
  return weightedSum(
    matrices,
    bandWeights(problem).map((weight, b) => weight / levels[b]),
  );
}

/** rank x p: takes a covariance to the identity. */
function whitenerOf(team: Team, basis: Matrix, covariance: Matrix): Matrix {
  return team.scope(() => {
    const stack = stackOf(team, [congruence(team, basis, covariance)]);
    invertInPlace(team, stack, "whitener");
    return fastMultiply(team, matrixAt(stack, 0), basis);
  });
}

/** What the other sensors cannot predict of each: an upper bound of its noise, as in the start of factor analysis. */
function unpredictable(team: Team, { basis }: Problem, covariance: Matrix): Matrix {
  const p = covariance.rows;
  const ridged = matrixOf(p, p, (i, j) => covariance.data[i * p + j] * (i === j ? 1 + RIDGE : 1));
  const whitener = whitenerOf(team, basis, ridged);
  const precisions = diagonalOf(fastMultiply(team, transpose(whitener), whitener));
  const kept = diagonalOf(fastMultiply(team, transpose(basis), basis));
  return matrixOf(p, p, (i, j) => (i === j ? kept[i] / precisions[i] : 0));
}

/**
 * A start near a good minimum. Its subspace holds the directions that are strongest against the noise, so a noisy
 * sensor takes none. Within it the maps come from joint diagonalisation, which is SMICA without noise.
 */
export function informedStart(team: Team, problem: Problem, sourceCount: number, keepAlive: () => void): Model {
  const { covariances, basis, fixedNoise } = problem;
  const mean = pooled(problem, covariances);
  const meanNoise = fixedNoise ? pooled(problem, fixedNoise) : unpredictable(team, problem, mean);
  const whitener = whitenerOf(team, basis, meanNoise);
  keepAlive();
  const { vectors } = symmetricEigen(congruence(team, whitener, mean));
  const strongest = matrixOf(sourceCount, vectors.rows, (k, i) => vectors.data[i * vectors.cols + k]);
  const reduction = fastMultiply(team, strongest, whitener);
  keepAlive();
  const reduced = congruences(team, reduction, covariances);
  const { unmixing } = diagonalisePham(team, reduced, { ...ROUGH, weights: problem.counts }, keepAlive);
  const filters = fastMultiply(team, unmixing, reduction);
  // Regression of the sensors on the sources, which lies in the span of the data.
  const maps = fastMultiply(
    team,
    fastMultiply(team, mean, transpose(filters)),
    invert(congruence(team, filters, mean)),
  );
  const squaredNorms = diagonalOf(fastMultiply(team, transpose(maps), maps));
  const mixing = matrixOf(
    maps.rows,
    sourceCount,
    (i, k) => maps.data[i * sourceCount + k] / Math.sqrt(squaredNorms[k]),
  );
  const sourcePowers = congruences(team, unmixing, reduced).map(diagonalOf);
  const powers = matrixOf(covariances.length, sourceCount, (b, k) => sourcePowers[b][k] * squaredNorms[k]);
  keepAlive();

  const floors = floorsOf(problem, sourceCount).noise;
  if (fixedNoise) return { mixing, powers, noise: floors };
  const remainder = fastMultiply(team, maps, filters);
  remainder.data.forEach((value, at) => (remainder.data[at] = Number(at % (maps.rows + 1) === 0) - value));
  const residuals = covariances.map((covariance) => {
    keepAlive();
    const applied = fastMultiply(team, remainder, covariance);
    return Array.from({ length: maps.rows }, (_, i) => dot(rowOf(applied, i), rowOf(remainder, i)));
  });
  const levels = bandLevels(problem);
  const noise = matrixOf(floors.rows, floors.cols, (b, i) =>
    Math.max(
      residuals[b][i],
      LEAST_SHARE * levels[b] * meanNoise.data[i * floors.cols + i],
      floors.data[b * floors.cols + i],
    ),
  );
  return { mixing, powers, noise };
}

/** Random maps, with half of each band's power given to the sources and half to the noise. */
export function randomStart(team: Team, problem: Problem, sourceCount: number, random: Random): Model {
  const p = problem.basis.cols;
  const levels = bandLevels(problem);
  const maps = matrixOf(p, sourceCount, () => random.normal() / Math.sqrt(p));
  return {
    mixing: fastMultiply(team, projectorOn(problem.basis), maps),
    powers: matrixOf(levels.length, sourceCount, (b) => (levels[b] * p) / sourceCount / 2),
    noise: matrixOf(levels.length, problem.fixedNoise ? 0 : p, (b, i) => problem.covariances[b].data[i * p + i] / 2),
  };
}
