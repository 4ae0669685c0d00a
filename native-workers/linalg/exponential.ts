import { identity, type Matrix } from "../../common/math/matrix.ts";
import type { Team } from "../backend/threads/team.ts";
import { fastMultiply } from "./products.ts";
import { addScaled, dot, maxAbs, scaled } from "./vectors.ts";

/** exp(A), by its series at a norm below 1/2 and repeated squaring. */
export function exponential(team: Team, a: Matrix): Matrix {
  const halvings = Math.max(0, Math.ceil(Math.log2(dot(a.data, a.data)) / 2) + 1);
  let sum = identity(a.rows);
  let term = identity(a.rows);
  for (let order = 1; maxAbs(term.data) > 1e-16; order++) {
    term = fastMultiply(team, term, { ...a, data: scaled(a.data, 2 ** -halvings / order) });
    addScaled(sum.data, 1, term.data);
  }
  for (let i = 0; i < halvings; i++) sum = fastMultiply(team, sum, sum);
  return sum;
}
