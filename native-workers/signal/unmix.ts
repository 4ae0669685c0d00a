import { type Matrix, rowOf } from "../../common/math/matrix.ts";
import { combineSignals } from "../linalg/products.ts";
import { dot } from "../linalg/vectors.ts";
import type { Team } from "../backend/threads/team.ts";

/** `filters` (signals - `mean`), one new signal for each filter. */
export function unmix(team: Team, filters: Matrix, mean: Float64Array, signals: Float64Array[]): Float64Array[] {
  const sources = combineSignals(team, filters, signals);
  sources.forEach((source, k) => {
    const level = dot(rowOf(filters, k), mean);
    for (let t = 0; t < source.length; t++) source[t] -= level;
  });
  return sources;
}
