import { type Matrix, matrixOf, rowOf } from "../../../common/math/matrix.ts";
import { dot, scaled } from "../../linalg/vectors.ts";
import { multiplySquares } from "../../backend/kernels/products.ts";
import type { Team } from "../../backend/threads/team.ts";

/** A small singular value grows by half in each step, so this reaches 1 from below float64 rounding. */
const MOST_STEPS = 120;

/**
 * (A A')^(-1/2) A by the iteration X <- X (3 I - X' X) / 2, or undefined if A is singular. Products on the kernels are
 * quicker than an eigenproblem, and do not square the condition number, which nearly Gaussian sources make large.
 * @param norm no less than the largest singular value
 */
export function decorrelate(team: Team, a: Matrix, norm = Math.sqrt(dot(a.data, a.data))): Matrix | undefined {
  const n = a.rows;
  const size = n + (n % 2);
  return team.scope(() => {
    let [x, next] = [team.float64(size * size), team.float64(size * size)];
    const factor = team.float64(size * size);
    for (let i = 0; i < n; i++) x.set(scaled(rowOf(a, i), 1 / norm), i * size);
    if (size > n) x[size * size - 1] = 1;

    for (let step = 0; step < MOST_STEPS; step++) {
      multiplySquares(team, { size, left: x, right: x, out: factor, transposeLeft: true });
      // No singular value exceeds 1, so the trace of X' X shows when all of them have reached 1.
      let shortfall = 0;
      for (let at = 0; at < factor.length; at++) factor[at] *= -0.5;
      for (let at = 0; at < factor.length; at += size + 1) {
        shortfall += 1 + 2 * factor[at];
        factor[at] += 1.5;
      }
      multiplySquares(team, { size, left: x, right: factor, out: next, transposeLeft: false });
      [x, next] = [next, x];
      // The shortfall was measured before this step, which has squared it.
      if (shortfall < 1e-8) return matrixOf(n, n, (i, j) => x[i * size + j]);
    }
    return undefined;
  });
}
