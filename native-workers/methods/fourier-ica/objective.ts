import type { ComplexMatrix } from "../../linalg/complex.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { type SparsenessMeasure, sparsenessMoments } from "../../backend/kernels/fourier-ica.ts";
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
export function sparsenessObjective(team: Team, whitened: SampleTable, measure: SparsenessMeasure): Objective {
  return (rotation) => {
    const moments = sparsenessMoments(team, { table: whitened, unmixing: actingOnPairs(rotation), measure });
    return { ...moments, cross: complexProducts(moments.cross, rotation.rows, "conjugate") };
  };
}
