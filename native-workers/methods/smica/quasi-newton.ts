import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { createStepMemory } from "../../linalg/lbfgs.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { type Coordinates, inverseCurvature } from "./curvature.ts";
import { type Evaluation, likelihoodOf } from "./likelihood.ts";
import { bandWeights, floorsOf, type Model, type Problem, sideBySide } from "./model.ts";
import { type Fitted, type OnIteration, recentFall, type Stopping } from "./stopping.ts";

const REMEMBERED_STEPS = 15;
/** The curvature costs several evaluations, so it is renewed at lengthening intervals, up to this many steps. */
const LONGEST_PERIOD = 25;
/** Each block of the curvature acts as if it moved alone, so together they overshoot. */
const BLOCK_STEP = 0.5;
const LINE_SEARCH_TRIES = 20;
/** The share of the fall that the slope promises which a step has to achieve. */
const SUFFICIENT_FALL = 1e-4;

interface Point extends Evaluation {
  position: Float64Array;
  gradient: Float64Array;
  model: Model;
  roots: Matrix;
}

function pack({ mixing, roots }: Coordinates): Float64Array {
  const vector = new Float64Array(mixing.data.length + roots.data.length);
  vector.set(mixing.data);
  vector.set(roots.data, mixing.data.length);
  return vector;
}

/**
 * Preconditioned L-BFGS on all parameters at once; no step raises the loss. Each variance is its floor plus a square.
 * That makes a variance at its floor an ordinary minimum, which EM and logarithms approach ever more slowly.
 */
export function solveQuasiNewton(
  team: Team,
  problem: Problem,
  start: Model,
  { tolerance, maxIterations }: Stopping,
  onIteration: OnIteration,
): Fitted {
  const { rows: p, cols: q } = start.mixing;
  const weights = bandWeights(problem);
  const floors = floorsOf(problem, q);
  const lowest = sideBySide(floors.powers, floors.noise);
  const { rows: bandCount, cols: m } = lowest;
  const unpack = (vector: Float64Array): Coordinates => ({
    mixing: { rows: p, cols: q, data: vector.subarray(0, p * q) },
    roots: { ...lowest, data: vector.subarray(p * q) },
  });

  return team.scope(() => {
    const likelihood = likelihoodOf(team, problem, q);

    function evaluate(position: Float64Array): Point {
      const { mixing, roots } = unpack(position);
      const variances = (first: number, count: number): Matrix =>
        matrixOf(bandCount, count, (b, k) => lowest.data[b * m + first + k] + roots.data[b * m + first + k] ** 2);
      const model = { mixing, powers: variances(0, q), noise: variances(q, m - q) };
      const { loss, slopes } = likelihood(model);
      const byRoots = sideBySide(slopes.powers, slopes.noise);
      for (let at = 0; at < byRoots.data.length; at++)
        byRoots.data[at] *= 2 * weights[Math.floor(at / m)] * roots.data[at];
      return { position, model, roots, loss, slopes, gradient: pack({ mixing: slopes.mixing, roots: byRoots }) };
    }

    const variances = sideBySide(start.powers, start.noise).data;
    const roots = variances.map((variance, at) => Math.sqrt(Math.max(variance - lowest.data[at], lowest.data[at])));
    let point = evaluate(pack({ mixing: start.mixing, roots: { ...lowest, data: roots } }));
    const losses = [point.loss];
    const history = [recentFall(losses)];
    const memory = createStepMemory(REMEMBERED_STEPS);
    const report = (): void => onIteration({ iteration: losses.length - 1, criterion: history.at(-1) });
    const isDone = (): boolean => history.at(-1)! < tolerance || losses.length > maxIterations;

    function search(direction: Float64Array): Point | undefined {
      const slope = dot(direction, point.gradient);
      for (let tries = 0, length = 1; slope < 0 && tries < LINE_SEARCH_TRIES; tries++) {
        const position = point.position.slice();
        addScaled(position, length, direction);
        const next = evaluate(position);
        const change = next.loss - point.loss;
        if (change < SUFFICIENT_FALL * length * slope) return next;
        // The least of the parabola through both losses and the first slope.
        length *= Math.max(0.1, (length * slope) / (2 * (length * slope - change)) || 0);
        report();
      }
      return undefined;
    }

    /** Takes up to `count` steps with the curvature of the present point. Returns the fall it promised if none succeeds. */
    function advance(count: number): number | undefined {
      const inverse = inverseCurvature(team, problem, point, report);
      const solve = (vector: Float64Array): Float64Array => scaled(pack(inverse(unpack(vector))), BLOCK_STEP);
      for (let taken = 0; taken < count && !isDone(); taken++) {
        let next = search(memory.direction(point.gradient, solve));
        if (!next) {
          memory.forget();
          if (taken > 0) return undefined;
          const direction = memory.direction(point.gradient, solve);
          next = search(direction);
          if (!next) return -dot(direction, point.gradient) / 2;
        }
        const [step, change] = [next.position.slice(), next.gradient.slice()];
        addScaled(step, -1, point.position);
        addScaled(change, -1, point.gradient);
        memory.remember(step, change);
        point = next;
        losses.push(point.loss);
        history.push(recentFall(losses));
        report();
      }
      return undefined;
    }

    let promised: number | undefined;
    while (promised === undefined && !isDone()) {
      promised = team.scope(() => advance(Math.min(LONGEST_PERIOD, 2 + Math.floor(losses.length / 3))));
    }
    const converged = (promised ?? history.at(-1)!) < tolerance;
    const warnings =
      converged || promised === undefined
        ? []
        : [
            "No step lowered the loss any further. The data may hold almost no sensor noise: try JDIAG, or fewer sources.",
          ];
    const model = { ...point.model, mixing: { ...point.model.mixing, data: point.model.mixing.data.slice() } };
    return { model, losses, history, converged, iterations: losses.length - 1, warnings };
  });
}
