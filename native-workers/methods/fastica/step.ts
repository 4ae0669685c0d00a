// The fixed-point step w <- E[g(y) x] - E[g'(y)] w for y = w · x and white x (Hyvärinen 1999).
import type { Matrix } from "../../../common/math/matrix.ts";
import { fastMultiply } from "../../linalg/products.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { type Contrast, cubeMoments, oneUnitMoments } from "../../backend/kernels/fastica.ts";
import { scoreMoments } from "../../backend/kernels/score-moments.ts";
import type { Team } from "../../backend/threads/team.ts";

export type { Contrast };

/** The step of all rows of a rotation W. As x = W' y, it is (E[g(y) y'] - diag E[g'(y)]) W. */
export function stepAll(team: Team, table: SampleTable, rotation: Matrix, contrast: Contrast): Matrix {
  // For the cube, E[g'(y)] = E[3 y²] = 3, since a rotation of white data has unit variance.
  const { cross, slope } =
    contrast === "cube"
      ? { cross: cubeMoments(team, { table, unmixing: rotation }), slope: new Float64Array(rotation.rows).fill(3) }
      : scoreMoments(team, { table, unmixing: rotation, withCurvature: false });
  slope.forEach((value, i) => (cross.data[i * cross.cols + i] -= value));
  return fastMultiply(team, cross, rotation);
}

export function stepOne(team: Team, table: SampleTable, filter: Float64Array, contrast: Contrast): Float64Array {
  const { cross, slope } = oneUnitMoments(team, { table, filter, contrast });
  addScaled(cross, -slope, filter);
  return cross;
}
