import { type Matrix, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { weightedSum } from "../../linalg/congruence.ts";
import { invert } from "../../linalg/dense.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { innerProducts, matrixAt, stackOf, unstack } from "../../linalg/stack.ts";
import type { Team } from "../../backend/threads/team.ts";
import { mean } from "../../../common/math/statistics.ts";
import {
  bandLevels,
  bandWeights,
  invertWithinSpan,
  type Model,
  modelCovariances,
  modelPrecisions,
  type Problem,
} from "./model.ts";

/** For each band, q x p: W = P A' C^-1, which equals eq. 10 of Ablin et al. 2021 and also holds at a reduced rank. */
export function wienerFilters(team: Team, problem: Problem, model: Model): Matrix[] {
  const { rows: p, cols: q } = model.mixing;
  const unscaled = team.scope(() =>
    unstack(innerProducts(team, stackOf(team, [model.mixing]), modelPrecisions(team, problem, model))),
  );
  return unscaled.map(({ data }, b) => matrixOf(q, p, (k, i) => model.powers.data[b * q + k] * data[k * p + i]));
}

/** (F A)^-1 F: the left inverse of A whose rows are combinations of those of F. */
function leftInverse(filters: Matrix, mixing: Matrix): Matrix {
  return multiply(invert(multiply(filters, mixing)), filters);
}

export function pseudoInverse(mixing: Matrix): Matrix {
  return leftInverse(transpose(mixing), mixing);
}

/** Of all left inverses of A, the one that lets in the least of the model's noise over all bands. */
export function leastNoiseInverse(team: Team, problem: Problem, model: Model): Matrix {
  const precision = team.scope(() => {
    const overall = weightedSum(unstack(modelCovariances(team, problem, model)), bandWeights(problem));
    return matrixAt(invertWithinSpan(team, stackOf(team, [overall]), problem.lost, [mean(bandLevels(problem))]), 0);
  });
  return leftInverse(fastMultiply(team, transpose(model.mixing), precision), model.mixing);
}
