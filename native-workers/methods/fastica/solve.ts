import { InputError } from "../../../common/errors.ts";
import { fromRows, type Matrix, rowOf } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Convergence } from "../method.ts";
import { decorrelate } from "./decorrelate.ts";
import { type Contrast, stepAll, stepOne } from "./step.ts";

export interface FastIcaOptions {
  contrast: Contrast;
  approach: "symmetric" | "deflation";
  tolerance: number;
  maxIterations: number;
}

export function stepVanished(): never {
  throw new InputError(
    "FastICA's step vanished: to this contrast a source looks exactly Gaussian. Choose the other contrast, or fewer components.",
  );
}

/** The largest 1 - |cos| of the angle between corresponding rows, which have unit norm. */
function largestTurn(before: Matrix, after: Matrix): number {
  const turn = (i: number): number => Math.abs(1 - Math.abs(dot(rowOf(before, i), rowOf(after, i))));
  return Math.max(...Array.from({ length: before.rows }, (_, i) => turn(i)));
}

/**
 * Steps until the next step would turn no filter by more than the tolerance. At least one step is taken, since a
 * start need not meet the constraints.
 */
function iterate(
  start: Matrix,
  step: (filters: Matrix) => Matrix | undefined,
  { tolerance, maxIterations }: FastIcaOptions,
  report: (iteration: number, criterion: number) => void,
): { filters: Matrix; history: number[]; converged: boolean } {
  const history: number[] = [];
  for (let filters = start, iteration = 0; ; iteration++) {
    const next = step(filters) ?? stepVanished();
    const criterion = largestTurn(filters, next);
    history.push(criterion);
    report(iteration, criterion);
    const converged = iteration > 0 && criterion < tolerance;
    if (converged || iteration >= maxIterations) return { filters, history, converged };
    filters = next;
  }
}

/** The unit vector, as one row, that is left of `filter` outside the span of orthonormal `found`. */
function deflate(filter: Float64Array, found: Float64Array[]): Matrix | undefined {
  // A second pass removes what rounding leaves when most of the vector lay within the span.
  for (const earlier of [...found, ...found]) addScaled(filter, -dot(filter, earlier), earlier);
  const norm = Math.sqrt(dot(filter, filter));
  return norm > 0 ? fromRows([scaled(filter, 1 / norm)]) : undefined;
}

/**
 * FastICA from the rotation `start`. Under deflation each component has its own iterations, and the history holds the
 * largest criterion among the components at each of them.
 */
export function solveFastIca(
  team: Team,
  whitened: SampleTable,
  start: Matrix,
  options: FastIcaOptions,
  onProgress: OnProgress,
): Convergence & { unmixing: Matrix } {
  const { contrast } = options;
  if (options.approach === "symmetric") {
    const { filters, history, converged } = iterate(
      start,
      (rotation) => decorrelate(team, stepAll(team, whitened, rotation, contrast)),
      options,
      (iteration, criterion) => onProgress({ stage: "FastICA", iteration, criterion }),
    );
    return { unmixing: filters, converged, iterations: history.length - 1, history, warnings: [] };
  }

  const found: Float64Array[] = [];
  const runs = Array.from({ length: start.rows }, (_, k) => {
    const run = iterate(
      fromRows([rowOf(start, k)]),
      (filter) => deflate(stepOne(team, whitened, filter.data, contrast), found),
      options,
      (iteration, criterion) => onProgress({ stage: "FastICA", fraction: k / start.rows, iteration, criterion }),
    );
    found.push(run.filters.data);
    return run;
  });
  const length = Math.max(...runs.map(({ history }) => history.length));
  const unsettled = runs.filter(({ converged }) => !converged).length;
  const warning = `${unsettled} of ${start.rows} components did not settle. The symmetric approach may converge where deflation does not.`;
  return {
    unmixing: fromRows(found),
    converged: unsettled === 0,
    iterations: length - 1,
    history: Array.from({ length }, (_, t) =>
      Math.max(...runs.map(({ history }) => history[Math.min(t, history.length - 1)])),
    ),
    warnings: unsettled ? [warning] : [],
  };
}
