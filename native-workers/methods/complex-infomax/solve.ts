import { type ComplexMatrix, multiplyComplex } from "../../linalg/complex.ts";
import { createStepMemory, type StepMemory } from "../../linalg/lbfgs.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addScaled, dot, maxAbs, scaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { evaluateAll, findSteady, type Moments, type Point, pointOf, type Probe, solveHessian } from "./likelihood.ts";

export interface SolverOptions {
  tolerance: number;
  maxIterations: number;
  /** Whether sources may be taken for steady. Without it the likelihood is the paper's. */
  extended: boolean;
  /** The search first runs on every so-many-th frame. */
  coarseStride: number;
}

export interface BandSolution {
  /** Of the whitened frames. Real if the start was. */
  unmixing: ComplexMatrix;
  converged: boolean;
  /** The largest entry of the gradient, at the start and after each iteration. */
  history: number[];
}

/** A search hands out the matrices that it wants tried, so that those of many bands can be tried at once. */
type Search<Result> = Generator<Probe, Result, Moments>;

const REMEMBERED_STEPS = 10;
const LINE_SEARCH_TRIES = 10;
const REACH_GROWTH = 1.3;
/** Smaller changes of the loss drown in float32 rounding. */
const LOSS_RESOLUTION = 1e-5;
/** Below the gradient that the optimum on a part of the frames has on all of them. */
const COARSE_TOLERANCE = 3e-4;
/** A source that is Gaussian within sampling error may change its density for ever. After so many changes it keeps one. */
const MOST_CHANGES = 10;

/** (I + E) W */
function moved(unmixing: ComplexMatrix, step: Float64Array): ComplexMatrix {
  const { rows, cols } = unmixing;
  const data = step.slice(0, rows * cols);
  for (let i = 0; i < rows; i++) data[i * (cols + 1)] += 1;
  return multiplyComplex({ rows, cols, data, imag: unmixing.imag && step.subarray(rows * cols) }, unmixing);
}

/** Halves the step until the loss falls. */
function* searchLine(
  probe: Probe,
  point: Point,
  first: Float64Array,
  isSteady: boolean[],
): Search<{ step: Float64Array; next: Point; tries: number } | undefined> {
  for (let tries = 0, step = first; tries < LINE_SEARCH_TRIES; tries++, step = scaled(step, 0.5)) {
    const next = pointOf(yield { ...probe, unmixing: moved(point.moments.unmixing, step) }, isSteady);
    const measured = next.loss - point.loss;
    // Near the optimum the loss is quadratic, so the sum of the slopes at both ends has the sign of its change.
    const change =
      Math.abs(measured) < LOSS_RESOLUTION ? dot(point.gradient, step) + dot(next.gradient, step) : measured;
    if (change < 0) return { step, next, tries };
  }
  return undefined;
}

/** L-BFGS, preconditioned by the sparse Hessian. It adds to `history`, whose last entry it first replaces. */
function* descend(
  start: Probe,
  memory: StepMemory,
  history: number[],
  { tolerance, maxIterations, extended }: SolverOptions,
): Search<BandSolution> {
  const moments = yield start;
  const isSteady = findSteady(moments).map((steady) => extended && steady);
  const changes = isSteady.map(() => 0);
  let point = pointOf(moments, isSteady);
  // The longest step worth trying. Pairs of nearly Gaussian sources ask for far longer ones.
  let reach = 1;
  history.pop();
  for (;;) {
    history.push(maxAbs(point.gradient));
    const converged = history.at(-1)! < tolerance;
    if (converged || history.length > maxIterations) return { unmixing: point.moments.unmixing, converged, history };

    const direction = memory.direction(point.gradient, (vector) => solveHessian(point, vector));
    const wanted = scaled(direction, Math.min(1, reach / Math.sqrt(dot(direction, direction))));
    let found = yield* searchLine(start, point, wanted, isSteady);
    if (!found) {
      memory.forget();
      found = yield* searchLine(start, point, scaled(point.gradient, -1), isSteady);
    }
    if (!found) return { unmixing: point.moments.unmixing, converged, history };

    const length = Math.sqrt(dot(found.step, found.step));
    reach = found.tries ? length : Math.max(reach, REACH_GROWTH * length);
    const gradientChange = found.next.gradient.slice();
    addScaled(gradientChange, -1, point.gradient);
    memory.remember(found.step, gradientChange);
    point = found.next;

    if (!extended) continue;
    const changed = findSteady(point.moments).flatMap((steady, i) =>
      steady !== isSteady[i] && changes[i]++ < MOST_CHANGES ? [i] : [],
    );
    if (changed.length === 0) continue;
    for (const i of changed) isSteady[i] = !isSteady[i];
    memory.forget();
    point = pointOf(point.moments, isSteady);
  }
}

function* solveBand(
  frames: SampleTable,
  start: ComplexMatrix,
  history: number[],
  options: SolverOptions,
): Search<BandSolution> {
  const memory = createStepMemory(REMEMBERED_STEPS);
  let unmixing = start;
  if (options.coarseStride > 1) {
    const coarse = { ...options, tolerance: Math.max(options.tolerance, COARSE_TOLERANCE) };
    ({ unmixing } = yield* descend({ frames, stride: options.coarseStride, unmixing }, memory, history, coarse));
  }
  return yield* descend({ frames, stride: 1, unmixing }, memory, history, options);
}

/** For each iteration, the largest criterion among the bands; a band that has ended keeps its last. */
export function worstHistory(histories: number[][]): number[] {
  const length = Math.max(...histories.map((history) => history.length));
  return Array.from({ length }, (_, k) => Math.max(...histories.map((history) => history[k] ?? history.at(-1))));
}

/** Maximises the likelihood of each band's whitened frames. The bands advance together, and none affects another. */
export function solveBands(
  team: Team,
  bands: { whitened: SampleTable; start: ComplexMatrix }[],
  options: SolverOptions,
  report: (iteration: number, criterion: number) => void,
): BandSolution[] {
  const histories = bands.map((): number[] => []);
  const searches = bands.map(({ whitened, start }, k) => solveBand(whitened, start, histories[k], options));
  const states = searches.map((search) => search.next());
  for (;;) {
    const active = states.flatMap((state, band) => (state.done ? [] : [{ band, probe: state.value }]));
    if (active.length === 0) return states.map((state) => state.value as BandSolution);
    const moments = evaluateAll(
      team,
      active.map(({ probe }) => probe),
    );
    active.forEach(({ band }, k) => (states[band] = searches[band].next(moments[k])));
    report(
      Math.max(...histories.map(({ length }) => length - 1)),
      Math.max(...histories.map((history) => history.at(-1)!)),
    );
  }
}
