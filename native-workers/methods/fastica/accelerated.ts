// Symmetric FastICA with tanh, with the same fixed points and the same stopping rule, in fewer and cheaper passes.
// Real sources are not quite independent, so that the plain step creeps for some filters and overshoots for others.
// Adding a share of the previous step (Polyak's heavy ball) hastens the first kind and calms the second.
import { type Matrix, rowOf, transpose } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { fastMultiply } from "../../linalg/products.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addScaled, dot, maxAbs } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { coarseMoments, packTable } from "../../backend/kernels/coarse-moments.ts";
import { type ScoreMoments, scoreMoments } from "../../backend/kernels/score-moments.ts";
import { type Solved, solveInStages, type Stage } from "../subsample.ts";
import { decorrelate } from "./decorrelate.ts";
import { type FastIcaOptions, stepVanished } from "./solve.ts";

/** The greatest share of the previous step, for a filter that goes on and for one that turns back. */
const MOST_MOMENTUM = { onward: 0.8, back: 0.3 };
/** A filter that turns by more than this is still looking for its source, and gets no momentum. */
const SEARCHING_TURN = 0.1;
/** Passes are in 16 bits until the turns are this small, or for so many iterations, and in float32 from then on. */
const COARSE = { turn: 1e-5, iterations: 300 };
/** A subsample only has to end the search. To go on would fit its noise. */
const EARLY = { turn: 0.01, iterations: 15 };

/** The rotation nearest to a matrix. The norm bound is close for the nearly diagonal ones of a late step. */
function nearestRotation(team: Team, a: Matrix): Matrix {
  const { rows: n, data } = a;
  const [rowSums, columnSums] = [new Float64Array(n), new Float64Array(n)];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      rowSums[i] += Math.abs(data[i * n + j]);
      columnSums[j] += Math.abs(data[i * n + j]);
    }
  }
  const bound = Math.sqrt(Math.min(maxAbs(rowSums) * maxAbs(columnSums), dot(data, data)));
  return decorrelate(team, a, bound) ?? stepVanished();
}

/** The R of the plain step W <- R W, with the signs that keep each filter on its side. */
function plainStep(team: Team, { cross, slope }: ScoreMoments): Matrix {
  for (let i = 0; i < cross.rows; i++) {
    const row = rowOf(cross, i);
    row[i] -= slope[i];
    if (row[i] < 0) for (let j = 0; j < row.length; j++) row[j] = -row[j];
  }
  return nearestRotation(team, cross);
}

/**
 * A filter's share is the ratio of its last two turns, which is near 0 where the plain step converges well.
 * @param last the rotation that led here, so that the previous step is I - last'
 */
function withMomentum(team: Team, step: Matrix, turns: Float64Array, last: Matrix, lastTurns: Float64Array): Matrix {
  const back = transpose(last);
  const pushed = { ...step, data: step.data.slice() };
  for (let i = 0; i < step.rows; i++) {
    if (!(turns[i] < SEARCHING_TURN && lastTurns[i] > 0)) continue;
    const [row, previous] = [rowOf(pushed, i), rowOf(back, i)];
    previous[i] -= 1;
    const isOnward = dot(row, previous) < previous[i];
    addScaled(row, -Math.min(MOST_MOMENTUM[isOnward ? "onward" : "back"], turns[i] / lastTurns[i]), previous);
  }
  return nearestRotation(team, pushed);
}

function solveStage(team: Team, stage: Stage, finalTolerance: number): Solved {
  const { table, isLast, onProgress } = stage;
  const tolerance = isLast ? finalTolerance : EARLY.turn;
  const maxIterations = Math.min(stage.maxIterations, isLast ? Infinity : EARLY.iterations);
  const packed = packTable(team, { table });
  const history: number[] = [];
  let filters = nearestRotation(team, stage.start);
  let last: { rotation: Matrix; turns: Float64Array } | undefined;
  let isCoarse = true;
  for (let iterations = 0; ; iterations++) {
    const moments = isCoarse
      ? coarseMoments(team, { table: packed, unmixing: filters, withCurvature: false })
      : scoreMoments(team, { table, unmixing: filters, withCurvature: false });
    const step = plainStep(team, moments);
    const turns = moments.slope.map((_, i) => Math.abs(1 - Math.abs(step.data[i * (step.cols + 1)])));
    const criterion = maxAbs(turns);
    history.push(criterion);
    onProgress({ stage: "FastICA", iteration: iterations, criterion });
    const converged = criterion < tolerance && (!isCoarse || tolerance >= COARSE.turn);
    if (converged || iterations >= maxIterations) {
      const unmixing = converged ? fastMultiply(team, step, filters) : filters;
      return { unmixing, converged, iterations, history, warnings: [] };
    }
    if (criterion < COARSE.turn || iterations >= COARSE.iterations) isCoarse = false;
    const rotation = last ? withMomentum(team, step, turns, last.rotation, last.turns) : step;
    filters = fastMultiply(team, rotation, filters);
    last = { rotation, turns };
  }
}

export function solveAccelerated(
  team: Team,
  whitened: SampleTable,
  start: Matrix,
  { tolerance, maxIterations }: Pick<FastIcaOptions, "tolerance" | "maxIterations">,
  onProgress: OnProgress,
): Solved {
  return solveInStages(team, whitened, start, maxIterations, onProgress, (stage) =>
    team.scope(() => solveStage(team, stage, tolerance)),
  );
}
