import type { ComplexMatrix } from "../../linalg/complex.ts";
import { meanOverSamples, type SampleTable, TILE, writeTransposed } from "../../linalg/sample-table.ts";
import type { Team } from "../../backend/threads/team.ts";
import { actingOnPairs, complexProducts } from "./complex-table.ts";

/** A loss Σ E[F(u_i)] with u = |y|² and y = W x, and its derivatives, at one unitary W. */
export interface Evaluation {
  losses: number[];
  /** C, with C_ij = E[F'(u_i) y_i y_j*]. */
  cross: ComplexMatrix;
  /** E[F'(u) + u F''(u)] */
  slopes: number[];
}

export type Objective = (rotation: ComplexMatrix) => Evaluation;

/** F(u) = log(1 + u), whose mean is minus eq. 3 of Hyvärinen et al. 2010, or F(u) = -u² / 2. */
export function sparsenessObjective(team: Team, whitened: SampleTable, measure: "sparseness" | "kurtosis"): Objective {
  const { width } = whitened;
  const pass = {
    kernel: "sparsenessMoments",
    length: (width + 1) * width,
    scratchBytes: (2 * TILE + width) * width * 4,
  };
  return (rotation) =>
    team.scope(() => {
      const transposed = team.float32(width * width);
      writeTransposed(transposed, width, actingOnPairs(rotation));
      const means = meanOverSamples(team, whitened, pass, transposed, Number(measure === "kurtosis"));
      return {
        losses: Array.from({ length: rotation.rows }, (_, i) => means[2 * i]),
        slopes: Array.from({ length: rotation.rows }, (_, i) => means[2 * i + 1]),
        cross: complexProducts({ rows: width, cols: width, data: means.subarray(width) }, rotation.rows, "conjugate"),
      };
    });
}
