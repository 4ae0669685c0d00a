import { fromRows, type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { products, stackOf, unstack } from "../../linalg/stack.ts";
import type { Team } from "../../backend/threads/team.ts";
import { diagonalOf, type Model, modelCovariances, modelPrecisions, type Problem } from "./model.ts";

/** Spectra whose ratio varies by less than about this share count as proportional, however long the recording. */
const LEAST_DIFFERENCE = 0.05;

/** For each band |C^-1/2 Ĉ C^-1/2 - I|², over the r (r + 1) / n that it has on average if C is the truth. */
export function misfitByBand(team: Team, problem: Problem, model: Model): number[] {
  const { rows: rank, cols: p } = problem.basis;
  const ratios = team.scope(() =>
    unstack(products(team, modelPrecisions(team, problem, model), stackOf(team, problem.covariances))),
  );
  return ratios.map(({ data }, b) => {
    let squares = rank;
    for (let i = 0; i < p; i++) {
      squares -= 2 * data[i * p + i];
      for (let j = 0; j < p; j++) squares += data[i * p + j] * data[j * p + i];
    }
    return (Math.max(0, squares) * problem.counts[b]) / (rank * (rank + 1));
  });
}

/** B x p each: the model's noise at the sensors, and its whole power there. */
export function sensorPowers(team: Team, problem: Problem, model: Model): { noise: Matrix; total: Matrix } {
  const diagonals = (part: Model): Matrix =>
    fromRows(team.scope(() => unstack(modelCovariances(team, problem, part)).map(diagonalOf)));
  const silent = matrixOf(model.powers.rows, model.powers.cols, () => 0);
  return { noise: diagonals({ ...model, powers: silent }), total: diagonals(model) };
}

/**
 * Groups of sources (from 0) that the model cannot tell apart, by a chi-square test of P_k = c P_l over the bands.
 * @param powers B x q
 * @param gains B x q: the share of each source that its Wiener filter passes. The power P is measured as P / gain,
 * with the noise, and so has the variance 2 (P / gain)² / n.
 */
export function proportionalGroups(powers: Matrix, gains: Matrix, counts: number[]): number[][] {
  const { rows: bandCount, cols: q, data } = powers;
  const variances = data.map(
    (power, at) =>
      (2 / counts[Math.floor(at / q)]) * (power / gains.data[at]) ** 2 + (LEAST_DIFFERENCE * power) ** 2 / 2,
  );
  // The fit turns two like sources until chance sets them furthest apart, so the statistic is the larger eigenvalue of
  // a 2 x 2 Wishart matrix. It passes this bound a few times in a hundred.
  const chance = (Math.sqrt(bandCount - 1) + 2.5) ** 2;

  function areProportional(k: number, l: number): boolean {
    return counts.some((_, candidate) => {
      const ratio = data[candidate * q + k] / data[candidate * q + l];
      let statistic = 0;
      for (let at = 0; at < data.length && statistic < chance; at += q) {
        statistic += (data[at + k] - ratio * data[at + l]) ** 2 / (variances[at + k] + ratio ** 2 * variances[at + l]);
      }
      return statistic < chance;
    });
  }

  let groups: number[][] = [];
  for (let k = 0; k < q; k++) {
    const joined = groups.filter((group) => group.some((l) => areProportional(k, l)));
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), k]];
  }
  return groups.filter(({ length }) => length > 1);
}
