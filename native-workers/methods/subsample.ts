// Far from the solution, a small share of the samples shows the way as well as all of them.
import { type Matrix, rowOf } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import { invert } from "../linalg/dense.ts";
import { fastMultiply } from "../linalg/products.ts";
import { createRandom } from "../linalg/random.ts";
import { allocateTable, type SampleTable, tableMoments, transformTable } from "../linalg/sample-table.ts";
import { invertInPlace, matrixAt, stackOf } from "../linalg/stack.ts";
import { dot, scaled } from "../linalg/vectors.ts";
import type { Team } from "../backend/threads/team.ts";
import type { Convergence } from "./method.ts";

export type Solved = Convergence & { unmixing: Matrix };

/** One run of a solver on white samples. */
export interface Stage {
  table: SampleTable;
  start: Matrix;
  isLast: boolean;
  maxIterations: number;
  onProgress: OnProgress;
}

/** Each stage has this many times the samples of the one before. */
const GROWTH = 4;
/** With fewer, a subsample has optima of its own, and leads to worse ones of all samples. */
const LEAST = { samples: 4000, samplesPerWeight: 4 };
/** A subsample and its white copy are in memory beside all the samples. */
const MOST_SUBSAMPLE_BYTES = 2 ** 26;

function stridesFor({ sampleCount, channelCount, data }: SampleTable): number[] {
  const strides = [];
  const least = Math.max(LEAST.samples, LEAST.samplesPerWeight * channelCount ** 2);
  for (let stride = GROWTH; sampleCount / stride >= least; stride *= GROWTH) strides.unshift(stride);
  return strides.filter((stride) => data.byteLength / stride <= MOST_SUBSAMPLE_BYTES);
}

/** One of every `stride` samples, at an irregular place, so that no rhythm is always met in one phase. */
function thinned(team: Team, { data, width, channelCount, sampleCount }: SampleTable, stride: number): SampleTable {
  const table = allocateTable(team, channelCount, Math.floor(sampleCount / stride));
  const random = createRandom(stride);
  for (let t = 0; t < table.sampleCount; t++) {
    const from = (t * stride + Math.floor(random.uniform() * stride)) * width;
    table.data.set(data.subarray(from, from + width), t * width);
  }
  return table;
}

/** `filters` times `transform`, with each row as long as it was, so that white data give it the same variance. */
function carried(team: Team, filters: Matrix, transform: Matrix): Matrix {
  const product = fastMultiply(team, filters, transform);
  for (let k = 0; k < filters.rows; k++) {
    const [before, after] = [rowOf(filters, k), rowOf(product, k)];
    after.set(scaled(after, Math.sqrt(dot(before, before) / dot(after, after))));
  }
  return product;
}

/** Undefined if the subsample lacks a direction, as it does where a source is one brief event. */
function solveOnSubsample(
  team: Team,
  subsample: SampleTable,
  start: Matrix,
  solve: (table: SampleTable, start: Matrix) => Solved,
): Solved | undefined {
  const { mean, covariance } = tableMoments(team, subsample);
  const root = stackOf(team, [covariance]);
  invertInPlace(team, root, "whitener");
  const whitener = matrixAt(root, 0);
  if (!whitener.data.every((weight) => Math.abs(weight) < 100)) return undefined;
  const solved = solve(transformTable(team, subsample, whitener, mean), carried(team, start, invert(whitener)));
  return { ...solved, unmixing: carried(team, solved.unmixing, whitener) };
}

/**
 * Runs a solver on ever larger subsamples, each whitened anew, and last on all samples. Only that stage decides on
 * convergence. The iterations of all stages count, and the early ones get at most half of those that are left.
 */
export function solveInStages(
  team: Team,
  whitened: SampleTable,
  start: Matrix,
  maxIterations: number,
  onProgress: OnProgress,
  solve: (stage: Stage) => Solved,
): Solved {
  const history: number[] = [];
  const run = (table: SampleTable, from: Matrix): Solved =>
    solve({
      table,
      start: from,
      isLast: table === whitened,
      maxIterations: Math.floor((maxIterations - history.length) / (table === whitened ? 1 : 2)),
      onProgress: (progress) => onProgress({ ...progress, iteration: history.length + (progress.iteration ?? 0) }),
    });
  let unmixing = start;
  for (const stride of stridesFor(whitened)) {
    const early = team.scope(() => solveOnSubsample(team, thinned(team, whitened, stride), unmixing, run));
    unmixing = early?.unmixing ?? unmixing;
    history.push(...(early?.history.slice(0, -1) ?? []));
  }
  const last = run(whitened, unmixing);
  return { ...last, iterations: history.length + last.iterations, history: [...history, ...last.history] };
}
