import { type Matrix, transpose, zeros } from "../../common/math/matrix.ts";
import type { Team } from "../backend/threads/team.ts";
import { fastMultiply } from "./products.ts";
import { addScaled } from "./vectors.ts";

/** B C B' for a symmetric C: the covariance of the outputs of the filters B. */
export function congruence(team: Team, filters: Matrix, covariance: Matrix): Matrix {
  return fastMultiply(team, filters, transpose(fastMultiply(team, filters, covariance)));
}

export function weightedSum(matrices: Matrix[], weights: number[]): Matrix {
  const sum = zeros(matrices[0].rows, matrices[0].cols);
  matrices.forEach(({ data }, m) => addScaled(sum.data, weights[m], data));
  return sum;
}
