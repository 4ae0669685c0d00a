// A source's signature is its power in each cospectrum of the set. Only sources whose signatures differ can be separated.
import { type Matrix, rowOf } from "../../../common/math/matrix.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { dot } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";

const MOST_NAMED = 12;

/** The diagonal of B C B'. */
export function outputPowers(team: Team, filters: Matrix, covariance: Matrix): number[] {
  const projected = fastMultiply(team, filters, covariance);
  return Array.from({ length: filters.rows }, (_, k) => dot(rowOf(projected, k), rowOf(filters, k)));
}

/**
 * For each source, those whose signature is proportional to its own within sampling error. The log ratio of two powers
 * of ν degrees of freedom has variance 4 / ν, so for twins Σ ν (r - mean r)² / 4 over M cospectra is χ² of M - 1
 * degrees. The fit turns a pair to where they differ most, which the margin allows for.
 * @param counts the degrees of freedom of each cospectrum; 0 for one that took no part
 */
export function findTwins(signatures: Float32Array[], counts: number[]): number[][] {
  const used = [...counts.keys()].filter((at) => counts[at] > 0);
  const total = counts.reduce((sum, count) => sum + count);
  const limit = (Math.sqrt(used.length - 1) + 3) ** 2;
  const shapes = signatures.map((powers) => {
    const logs = used.map((at) => Math.log(powers[at]));
    const mean = logs.reduce((sum, log, m) => sum + counts[used[m]] * log, 0) / total;
    return Float64Array.from(logs, (log, m) => ((log - mean) * Math.sqrt(counts[used[m]])) / 2);
  });
  const norms = shapes.map((shape) => dot(shape, shape));
  return shapes.map((shape, a) =>
    [...shapes.keys()].filter((b) => b !== a && norms[a] + norms[b] - 2 * dot(shape, shapes[b]) < limit),
  );
}

export function twinsWarning(twins: number[][], remedy: string): string[] {
  const ids = twins.flatMap((others, k) => (others.length ? [k + 1] : []));
  if (ids.length === 0) return [];
  const named =
    ids.length > MOST_NAMED
      ? `${ids.length} of the ${twins.length} components`
      : `Components ${ids.slice(0, -1).join(", ")} and ${ids.at(-1)}`;
  return [`${named} each have a twin whose power varies in nearly the same way, so they may still be mixed. ${remedy}`];
}
