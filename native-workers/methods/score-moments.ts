import { type Matrix, zeros } from "../../common/math/matrix.ts";
import { meanOverSamples, type SampleTable, type TableShape, TILE, writeTransposed } from "../linalg/sample-table.ts";
import type { Team } from "../backend/threads/team.ts";

/** Means over the samples of functions of the sources y = W x. */
export interface ScoreMoments {
  /** log cosh y_i */
  logCosh: Float64Array;
  /** tanh' y_i */
  slope: Float64Array;
  /** tanh(y_i) y_j */
  cross: Matrix;
  /** tanh'(y_i) y_j², where it was asked for */
  curvature?: Matrix;
}

/** One fused pass over the samples. */
export function scoreMoments(team: Team, table: SampleTable, unmixing: Matrix, withCurvature: boolean): ScoreMoments {
  const { width } = table;
  const means = team.scope(() => {
    const transposed = team.float32(width * width);
    writeTransposed(transposed, width, unmixing);
    const length = 2 * width + (withCurvature ? 2 : 1) * width * width;
    const pass = { kernel: "scoreMoments", length, scratchBytes: (3 * TILE + width) * width * 4 };
    return meanOverSamples(team, table, pass, transposed, Number(withCurvature));
  });
  return readMoments(means, table, withCurvature);
}

/** Takes apart the rows that a pass leaves. */
export function readMoments(
  means: Float64Array,
  { width, channelCount: n }: TableShape,
  withCurvature: boolean,
): ScoreMoments {
  function squareAt(row: number): Matrix {
    const square = zeros(n, n);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) square.data[i * n + j] = means[(row + i) * width + j];
    return square;
  }
  return {
    logCosh: means.slice(0, n),
    slope: means.slice(width, width + n),
    cross: squareAt(2),
    curvature: withCurvature ? squareAt(2 + width) : undefined,
  };
}
