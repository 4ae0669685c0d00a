import type { Matrix } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { exponential } from "../../linalg/exponential.ts";
import { createStepMemory } from "../../linalg/lbfgs.ts";
import { fastMultiply } from "../../linalg/products.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addScaled, dot, maxAbs, scaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { type Solved, solveInStages } from "../subsample.ts";
import { gradientAt, hessianSolver, lossAt, type Model, type Point, signsAt } from "./objective.ts";
import { createPasses, type Passes } from "./passes.ts";

export interface PicardOptions extends Model {
  tolerance: number;
  maxIterations: number;
}

const REMEMBERED_STEPS = 7;
/** The Hessian costs a third of a pass and changes slowly, so it is renewed only this often. */
const CURVATURE_PERIOD = 4;
/** The tolerance on a subsample is this number divided by the square root of its sample count. */
const EARLY_TOLERANCE = 0.2;
const LINE_SEARCH_TRIES = 10;
const REACH_GROWTH = 1.3;
/** Smaller changes of the loss drown in float32 rounding. */
const LOSS_RESOLUTION = 1e-5;
/** A source that is Gaussian within sampling error may change its sign for ever. After this many changes it keeps one. */
const MOST_SIGN_CHANGES = 20;

/** Picard: L-BFGS in the relative parametrisation W <- (I + E) W, preconditioned by a sparse Hessian. */
export function solvePicard(
  team: Team,
  whitened: SampleTable,
  start: Matrix,
  options: PicardOptions,
  onProgress: OnProgress,
): Solved {
  return team.scope(() => descend(team, createPasses(team, whitened, options), start, options, onProgress));
}

/** `solvePicard` from the solutions on subsamples, each taken to a gradient just below its sampling error. */
export function solvePicardInStages(
  team: Team,
  whitened: SampleTable,
  start: Matrix,
  options: PicardOptions,
  onProgress: OnProgress,
): Solved {
  return solveInStages(team, whitened, start, options.maxIterations, onProgress, (stage) => {
    const { table, isLast, maxIterations } = stage;
    const tolerance = Math.max(options.tolerance, isLast ? 0 : EARLY_TOLERANCE / Math.sqrt(table.sampleCount));
    return solvePicard(team, table, stage.start, { ...options, tolerance, maxIterations }, stage.onProgress);
  });
}

function descend(team: Team, passes: Passes, start: Matrix, options: PicardOptions, onProgress: OnProgress): Solved {
  const memory = createStepMemory(REMEMBERED_STEPS);
  const history: number[] = [];
  const signChanges = new Int32Array(start.rows);
  let point = passes.evaluate(start, true);
  let { curvature } = point;
  const signs = signsAt(point, options);
  let gradient = gradientAt(point, signs, options);

  // The longest step worth trying. Pairs of nearly Gaussian sources ask for far longer ones, which fail and cost a pass each.
  let reach = 1;

  const report = (): void => onProgress({ stage: "Picard", iteration: history.length - 1, criterion: history.at(-1) });

  function move(step: Float64Array): Matrix {
    const relative = { ...start, data: step };
    if (options.orthogonal) return fastMultiply(team, exponential(team, relative), point.unmixing);
    const moved = fastMultiply(team, relative, point.unmixing);
    addScaled(moved.data, 1, point.unmixing.data);
    return moved;
  }

  /** Halves the step until the loss falls. */
  function search(
    direction: Float64Array,
  ): { step: Float64Array; next: Point; nextGradient: Float64Array } | undefined {
    const loss = lossAt(point, signs, options);
    const withCurvature = history.length < 10 || history.length % CURVATURE_PERIOD === 0;
    let step = scaled(direction, Math.min(1, reach / Math.sqrt(dot(direction, direction))));
    for (let tries = 0; tries < LINE_SEARCH_TRIES; tries++, step = scaled(step, 0.5)) {
      report();
      const next = passes.evaluate(move(step), withCurvature);
      const nextGradient = gradientAt(next, signs, options);
      const measured = lossAt(next, signs, options) - loss;
      // Near the optimum the loss is quadratic, so the mean of the slopes at both ends gives its change.
      const change =
        Math.abs(measured) < LOSS_RESOLUTION ? (dot(gradient, step) + dot(nextGradient, step)) / 2 : measured;
      if (change < 0) {
        const length = Math.sqrt(dot(step, step));
        reach = tries ? length : Math.max(reach, REACH_GROWTH * length);
        return { step, next, nextGradient };
      }
    }
    return undefined;
  }

  /** Goes on from this point, with the signs that suit it. */
  function adopt(next: Point): void {
    point = next;
    signsAt(point, options).forEach((sign, i) => {
      if (sign === signs[i] || signChanges[i] >= MOST_SIGN_CHANGES) return;
      signs[i] = sign;
      signChanges[i]++;
      memory.forget();
    });
    gradient = gradientAt(point, signs, options);
  }

  function refine(stepSize: number): void {
    const refined = passes.refine(point, gradient, stepSize);
    if (refined) adopt(refined);
  }

  const finish = (converged: boolean, ...warnings: string[]): Solved => ({
    unmixing: point.unmixing,
    converged,
    iterations: history.length - 1,
    history,
    warnings,
  });

  for (let stepSize = Infinity; ;) {
    refine(stepSize);
    history.push(maxAbs(gradient));
    if (maxAbs(gradient) < options.tolerance) return finish(true);
    if (history.length > options.maxIterations) return finish(false);

    let found = search(memory.direction(gradient, hessianSolver(point, curvature, signs, options)));
    if (!found) {
      refine(0);
      memory.forget();
      reach = 1;
      found = search(scaled(gradient, -1));
    }
    if (!found)
      return finish(
        false,
        "No step lowered the loss any further. A larger tolerance may be all that these data allow.",
      );

    const gradientChange = found.nextGradient;
    addScaled(gradientChange, -1, gradient);
    memory.remember(found.step, gradientChange);
    curvature = found.next.curvature ?? curvature;
    stepSize = maxAbs(found.step);
    adopt(found.next);
  }
}
