// The fixed-point step w <- E[g(y) x] - E[g'(y)] w for y = w · x and white x (Hyvärinen 1999).
import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { meanOverSamples, type SampleTable, TILE, writeTransposed } from "../../linalg/sample-table.ts";
import { addScaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { type ScoreMoments, scoreMoments } from "../score-moments.ts";

/** The function g. */
export type Contrast = "tanh" | "cube";

function cubeMoments(team: Team, table: SampleTable, rotation: Matrix): Pick<ScoreMoments, "cross" | "slope"> {
  const { width, channelCount: n } = table;
  const pass = { kernel: "cubeMoments", length: width * width, scratchBytes: (2 * TILE + width) * width * 4 };
  return team.scope(() => {
    const transposed = team.float32(width * width);
    writeTransposed(transposed, width, rotation);
    const means = meanOverSamples(team, table, pass, transposed);
    // E[3 y²] = 3, since a rotation of white data has unit variance.
    return { cross: matrixOf(n, n, (i, j) => means[i * width + j]), slope: new Float64Array(n).fill(3) };
  });
}

/** The step of all rows of a rotation W. As x = W' y, it is (E[g(y) y'] - diag E[g'(y)]) W. */
export function stepAll(team: Team, table: SampleTable, rotation: Matrix, contrast: Contrast): Matrix {
  const { cross, slope } =
    contrast === "cube" ? cubeMoments(team, table, rotation) : scoreMoments(team, table, rotation, false);
  slope.forEach((value, i) => (cross.data[i * cross.cols + i] -= value));
  return fastMultiply(team, cross, rotation);
}

export function stepOne(team: Team, table: SampleTable, filter: Float64Array, contrast: Contrast): Float64Array {
  const { width } = table;
  const pass = { kernel: "oneUnitMoments", length: width + 2, scratchBytes: (TILE + width) * 4 };
  return team.scope(() => {
    const padded = team.float32(width);
    padded.set(filter);
    const means = meanOverSamples(team, table, pass, padded, Number(contrast === "cube"));
    const stepped = means.slice(0, filter.length);
    addScaled(stepped, -means[width], filter);
    return stepped;
  });
}
