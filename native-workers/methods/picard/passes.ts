// Picard's passes over the samples. Far from the optimum they are done in 16-bit integers, which is faster and precise
// enough. They change to float32 for good before that precision matters, so only a float32 pass can show convergence.
import type { Matrix } from "../../../common/math/matrix.ts";
import { coarseMoments, packTable } from "../../backend/kernels/coarse-moments.ts";
import { scoreMoments } from "../../backend/kernels/score-moments.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { maxAbs } from "../../linalg/vectors.ts";
import { type Model, type Point, pointOf } from "./objective.ts";

/** Passes are in 16 bits until the gradient is this small. */
const COARSE_TOLERANCE = 5e-5;
/** A step that is shorter than this, relative to the largest weight, is lost when the filters are rounded. */
const SHORTEST_COARSE_STEP = 2e-4;
/** The 16-bit copy needs half as much memory as the table, so larger tables get none. */
const MOST_BYTES_TO_PACK = 2 ** 29;

export interface Passes {
  /** One pass. In 16 bits, the point is that of the rounded filters. */
  evaluate(unmixing: Matrix, withCurvature: boolean): Point;
  /**
   * If 16 bits no longer resolve this gradient or step, changes to float32 and returns the point evaluated again.
   * @param stepSize the largest entry of the last step, or 0 if no step lowered the loss
   */
  refine(point: Point, gradient: Float64Array, stepSize: number): Point | undefined;
}

/** Holds a 16-bit copy of the samples until the team's scope ends. */
export function createPasses(team: Team, table: SampleTable, options: Model & { tolerance: number }): Passes {
  // Rounded filters would not stay orthogonal.
  const startsCoarse = !options.orthogonal && table.data.byteLength <= MOST_BYTES_TO_PACK;
  let packed = startsCoarse ? packTable(team, { table }) : undefined;

  function evaluate(unmixing: Matrix, wantsCurvature: boolean): Point {
    const withCurvature = wantsCurvature && !options.orthogonal;
    const moments = packed
      ? coarseMoments(team, { table: packed, unmixing, withCurvature })
      : { ...scoreMoments(team, { table, unmixing, withCurvature }), unmixing };
    return pointOf(team, moments, options);
  }

  function refine({ unmixing }: Point, gradient: Float64Array, stepSize: number): Point | undefined {
    if (!packed) return undefined;
    const isFlat = maxAbs(gradient) < Math.max(COARSE_TOLERANCE, options.tolerance);
    const hasStalled = stepSize === 0 || stepSize < SHORTEST_COARSE_STEP * maxAbs(unmixing.data);
    if (!isFlat && !hasStalled) return undefined;
    packed = undefined;
    return evaluate(unmixing, false);
  }

  return { evaluate, refine };
}
