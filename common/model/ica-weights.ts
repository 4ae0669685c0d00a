import type { Matrix } from "../math/matrix.ts";

/** A real decomposition as it is exchanged with other programs. Both matrices act on SI data. */
export interface IcaWeights {
  channels: string[];
  /** channels x components */
  mixing: Matrix;
  /** components x channels */
  unmixing: Matrix;
  /** Per channel; sources = unmixing (data - mean). */
  mean: Float64Array;
  /** Component ids, which start at 1. */
  rejected: number[];
}
