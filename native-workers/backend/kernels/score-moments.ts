import type { Matrix } from "../../../common/math/matrix.ts";
import type { SampleTable, TableShape } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { meanOverSamples, readSquare, shareUnmixing, TILE } from "./table-pass.ts";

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

/** Unmixes the samples and takes all the means in one pass. `unmixing` is W, channels x channels. */
export function scoreMoments(
  team: Team,
  { table, unmixing, withCurvature }: { table: SampleTable; unmixing: Matrix; withCurvature: boolean },
): ScoreMoments {
  const call = new KernelCall(team, "scoreMoments");
  call.table("table", table);
  const { width, channelCount } = table;
  call.matrix("unmixing", unmixing, channelCount, channelCount);
  const curvatureFlag = call.flag("withCurvature", withCurvature);
  const sizes = { length: momentsLength(width, withCurvature), scratchBytes: (3 * TILE + width) * width * 4 };
  const means = team.scope(() =>
    meanOverSamples(call, table, sizes, [shareUnmixing(team, width, unmixing), curvatureFlag]),
  );
  return readMoments(means, table, withCurvature);
}

/** How many sums a pass leaves: one row for `logCosh`, one for `slope`, and `width` rows for each matrix. */
export function momentsLength(width: number, withCurvature: boolean): number {
  return 2 * width + (withCurvature ? 2 : 1) * width * width;
}

/** Splits the means of a pass into the named moments, without their padding. */
export function readMoments(
  means: Float64Array,
  { width, channelCount }: TableShape,
  withCurvature: boolean,
): ScoreMoments {
  return {
    logCosh: means.slice(0, channelCount),
    slope: means.slice(width, width + channelCount),
    cross: readSquare(means, width, 2, channelCount),
    curvature: withCurvature ? readSquare(means, width, 2 + width, channelCount) : undefined,
  };
}
