// The negative of eq. 6 of Anemüller, Sejnowski and Makeig 2003, with the density of eq. 13. In y = u / 2 it is
//   -log |det W| + Σ E[2 log cosh |y_i|].
// A step is W <- (I + E) W. Steps and gradients are vectors: the real parts of E, then, if W is complex, the imaginary ones.
import { type Matrix, matrixOf } from "../../../common/matrix.ts";
import { blocksOf } from "../../../common/timeline.ts";
import { type ComplexMatrix, complexLogAbsDeterminant } from "../../linalg/complex.ts";
import { type SampleTable, TILE } from "../../linalg/sample-table.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { share } from "../../threads/channel-block.ts";
import type { Team } from "../../threads/team.ts";
import { hermitianProducts, partsOf, shareForFrames } from "./frames.ts";

/** An unmixing matrix that is to be tried on every `stride`-th frame of a band. */
export interface Probe {
  frames: SampleTable;
  stride: number;
  unmixing: ComplexMatrix;
}

export interface Point {
  unmixing: ComplexMatrix;
  loss: number;
  /** E[v uᴴ] - I, the negative of the factor in eq. 9; for a real matrix its real part, eq. 14. */
  gradient: Float64Array;
  /** The second derivative of the loss's sum along entry (i, j) of E, averaged over that entry's phase. */
  curvature: Matrix;
}

const MOST_CHUNKS = 16;
const LEAST_CHUNK = 2048;
/** The Hessian's eigenvalues are raised to this, so that each direction leads downhill. */
const LEAST_CURVATURE = 0.01;

function pointOf(unmixing: ComplexMatrix, means: Float64Array, width: number): Point {
  const n = unmixing.rows;
  const square = (side: number, first: number): Matrix => matrixOf(side, side, (i, j) => means[first + i * width + j]);
  const first = (2 + width) * width;
  const cross: ComplexMatrix = unmixing.imag
    ? hermitianProducts({ rows: 2 * width, cols: 2 * width, data: means.subarray(first) }, n)
    : square(n, first);
  const gradient = new Float64Array(partsOf(unmixing) * n * n);
  for (let at = 0; at < n * n; at++) {
    const isDiagonal = at % (n + 1) === 0;
    gradient[at] = 2 * cross.data[at] - Number(isDiagonal);
    // A source's phase is free, so the diagonal stays real.
    if (cross.imag && !isDiagonal) gradient[n * n + at] = 2 * cross.imag[at];
  }
  const loss = means.subarray(0, n).reduce((sum, logCosh) => sum + 2 * logCosh, -complexLogAbsDeterminant(unmixing));
  return { unmixing, loss, gradient, curvature: square(n, 2 * width) };
}

/** One round of the team, in which the chunks of all bands run side by side. The tables are of one width. */
export function evaluateAll(team: Team, probes: Probe[]): Point[] {
  const width = probes[0].frames.width / 2;
  const length = (2 + 5 * width) * width;
  return team.scope(() => {
    const counts = probes.map(({ frames, stride }) => Math.ceil(frames.sampleCount / stride));
    const jobs = probes.map(({ frames, stride, unmixing }, k) => {
      const step = 4 * frames.width * stride;
      const matrix = [shareForFrames(team, unmixing).byteOffset, partsOf(unmixing)];
      const chunk = Math.max(LEAST_CHUNK, Math.ceil(counts[k] / MOST_CHUNKS));
      return [...blocksOf({ start: 0, stop: counts[k] }, chunk)].map(({ start, stop }) => [
        ...[frames.data.byteOffset + start * step, stop - start, step],
        ...matrix,
      ]);
    });
    const tasks = jobs.flat().length;
    const partials = team.float64(tasks * length);
    const scratchBytes = (8 * TILE + 4 * width) * width * 4;
    team.run("circularScoreMoments", tasks, scratchBytes, share(team, jobs.flat(2)), width, partials);
    let task = 0;
    return probes.map(({ unmixing }, k) => {
      const means = new Float64Array(length);
      jobs[k].forEach(() => addScaled(means, 1 / counts[k], partials.subarray(task * length, ++task * length)));
      return pointOf(unmixing, means, width);
    });
  });
}

/** Applies the inverse of the Hessian that the loss would have if the sources were independent and circular. */
export function solveHessian({ curvature, gradient }: Point, vector: Float64Array): Float64Array {
  const { rows: n, data: h } = curvature;
  const solved = new Float64Array(vector.length);
  for (let i = 0; i < n; i++) {
    const diagonal = i * (n + 1);
    solved[diagonal] = vector[diagonal] / Math.max(2 * h[diagonal] - gradient[diagonal], 1);
    // The real parts of entries (i, j) and (j, i) are coupled by [[h_ij, 1], [1, h_ji]], the imaginary ones with -1.
    for (let j = 0; j < i; j++) {
      const ij = i * n + j;
      const ji = j * n + i;
      const lift = Math.max(0, LEAST_CURVATURE - (h[ij] + h[ji] - Math.sqrt((h[ij] - h[ji]) ** 2 + 4)) / 2);
      const a = h[ij] + lift;
      const b = h[ji] + lift;
      for (let part = 0, sign = 1; part < vector.length; part += n * n, sign = -1) {
        solved[part + ij] = (b * vector[part + ij] - sign * vector[part + ji]) / (a * b - 1);
        solved[part + ji] = (a * vector[part + ji] - sign * vector[part + ij]) / (a * b - 1);
      }
    }
  }
  return solved;
}
