// Joint diagonalisation of positive matrices by Pham's (2001) criterion, which needs no orthogonality:
//   L(B) = Σ w_m [log det diag(B C_m B') - log det(B C_m B')] / 2.
// L-BFGS in the relative parametrisation B <- (I + E) B, preconditioned by the Hessian of Ablin et al. (2019).
import { CholeskyDecomposition } from "ml-matrix";
import { identity, type Matrix, matrixOf, rowOf, toRows, transpose, zeros } from "../../common/math/matrix.ts";
import type { Progress } from "../../common/api/progress.ts";
import { whiten } from "../methods/whiten.ts";
import { phamSums } from "../backend/kernels/pham.ts";
import type { Team } from "../backend/threads/team.ts";
import { congruence, weightedSum } from "./congruence.ts";
import { invert, logAbsDeterminant } from "./dense.ts";
import { createStepMemory } from "./lbfgs.ts";
import { fastMultiply } from "./products.ts";
import { allocateStack } from "./stack.ts";
import { addScaled, dot, maxAbs, scaled } from "./vectors.ts";

export interface PhamOptions {
  /** Only their ratios matter. Equal by default. */
  weights?: number[];
  /** For the largest entry of the relative gradient. */
  tolerance: number;
  maxIterations: number;
  /** A first B. By default, the whitener of the weighted mean. */
  start?: Matrix;
}

export interface PhamDiagonalisation {
  /** B, with rows scaled so that the weighted mean of all B C B' has a unit diagonal. */
  unmixing: Matrix;
  converged: boolean;
  iterations: number;
  /** The largest entry of the gradient, at the start and after each iteration. */
  history: number[];
}

interface Point {
  filters: Matrix;
  /** Up to a constant. */
  loss: number;
  /** G_ab = Σ w D_ab / D_aa - δ_ab, with D = B C B'. */
  gradient: Float64Array;
  /** matrices x size: the diagonals of all D. */
  powers: Matrix;
}

const REMEMBERED_STEPS = 10;
const LINE_SEARCH_TRIES = 20;
/** Smaller changes of the loss drown in rounding where a power is as small as the ridge. */
const LOSS_RESOLUTION = 1e-7;
/** A singular matrix would let the loss fall without end. This share of its mean eigenvalue is added to it. */
const RIDGE = 1e-8;
/** Two sources with proportional powers have no curvature between them. */
const LEAST_CURVATURE = 1e-4;

/** Leaves a matrix as it is, unless an eigenvalue lies below the ridge. */
function regularised(matrix: Matrix): Matrix {
  const { rows: size, data } = matrix;
  let ridge = 0;
  for (let i = 0; i < size; i++) ridge += (RIDGE * data[i * (size + 1)]) / size;
  const shifted = (shift: number): Matrix =>
    matrixOf(size, size, (i, j) => data[Math.max(i, j) * size + Math.min(i, j)] + (i === j ? shift : 0));
  return new CholeskyDecomposition(toRows(shifted(-ridge))).isPositiveDefinite() ? matrix : shifted(ridge);
}

function writeRows(target: Float64Array, width: number, matrix: Matrix): void {
  for (let i = 0; i < matrix.rows; i++) target.set(rowOf(matrix, i), i * width);
}

/** Holds the whitened matrices in the team's memory. An evaluation costs one product for each. */
function createObjective(
  team: Team,
  matrices: Matrix[],
  weights: number[],
  whitener: Matrix,
  report: () => void,
): (filters: Matrix) => Point {
  const [count, size] = [matrices.length, whitener.rows];
  const stack = allocateStack(team, count, size, size);
  matrices.forEach((matrix, m) => {
    report();
    const whitened = regularised(congruence(team, whitener, matrix));
    writeRows(stack.data.subarray(m * size * stack.width), stack.width, whitened);
  });
  const fixed = { matrices: stack, weights: Float64Array.from(weights) };

  return (filters) => {
    const { powers, sums } = phamSums(team, { ...fixed, filters });
    const gradient = fastMultiply(team, sums, transpose(filters)).data;
    for (let a = 0; a < size; a++) gradient[a * (size + 1)] = 0;
    let loss = -logAbsDeterminant(filters);
    for (let m = 0; m < count; m++) {
      for (let a = 0; a < size; a++) loss += (weights[m] * Math.log(powers.data[m * size + a])) / 2;
    }
    return { filters, loss, gradient, powers };
  };
}

/** Near the solution the Hessian couples only E_ab with E_ba, by [h_ab 1; 1 h_ba] with h_ab = Σ w D_bb / D_aa. */
function hessianSolver(team: Team, { powers }: Point, weights: number[]): (vector: Float64Array) => Float64Array {
  const size = powers.cols;
  const inverses = matrixOf(size, powers.rows, (a, m) => weights[m] / powers.data[m * size + a]);
  const h = fastMultiply(team, inverses, powers).data;
  return (vector) => {
    const { data } = zeros(size, size);
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < a; b++) {
        const [ab, ba] = [a * size + b, b * size + a];
        const lift = Math.max(1, (1 + LEAST_CURVATURE) / Math.sqrt(h[ab] * h[ba]));
        const determinant = lift * lift * h[ab] * h[ba] - 1;
        data[ab] = (lift * h[ba] * vector[ab] - vector[ba]) / determinant;
        data[ba] = (lift * h[ab] * vector[ba] - vector[ab]) / determinant;
      }
    }
    return data;
  };
}

function withUnitRows(matrix: Matrix): Matrix {
  const norms = Array.from({ length: matrix.rows }, (_, i) => Math.sqrt(dot(rowOf(matrix, i), rowOf(matrix, i))));
  return matrixOf(matrix.rows, matrix.cols, (i, j) => matrix.data[i * matrix.cols + j] / norms[i]);
}

/** The B that minimises Pham's criterion for symmetric, positive matrices whose weighted mean has full rank. */
export function diagonalisePham(
  team: Team,
  matrices: Matrix[],
  { weights: given = matrices.map(() => 1), tolerance, maxIterations, start }: PhamOptions,
  onProgress: (progress: Pick<Progress, "iteration" | "criterion">) => void,
): PhamDiagonalisation {
  const size = matrices[0].rows;
  const used = matrices.filter((_, m) => given[m] > 0);
  const total = given.reduce((sum, weight) => sum + weight);
  const weights = given.filter((weight) => weight > 0).map((weight) => weight / total);
  const mean = weightedSum(used, weights);
  if (!mean.data.every(Number.isFinite)) throw new Error("The matrices to diagonalise must be finite.");
  const deviations = Array.from({ length: size }, (_, i) => Math.sqrt(mean.data[i * (size + 1)]));
  const { whitener } = whiten(mean, deviations, size);
  const history: number[] = [];
  const report = (): void =>
    onProgress(history.length ? { iteration: history.length - 1, criterion: history.at(-1) } : {});

  return team.scope(() => {
    const evaluate = createObjective(team, used, weights, whitener, report);
    const memory = createStepMemory(REMEMBERED_STEPS);
    let point = evaluate(start ? withUnitRows(fastMultiply(team, start, invert(whitener))) : identity(size));

    /** Halves the step until the loss falls. */
    function search(direction: Float64Array): { step: Float64Array; next: Point } | undefined {
      let step = scaled(direction, Math.min(1, 0.5 / maxAbs(direction)));
      for (let tries = 0; tries < LINE_SEARCH_TRIES; tries++, step = scaled(step, 0.5)) {
        report();
        const moved = fastMultiply(team, { rows: size, cols: size, data: step }, point.filters);
        addScaled(moved.data, 1, point.filters.data);
        const next = evaluate(withUnitRows(moved));
        const measured = next.loss - point.loss;
        // Near the optimum the loss is quadratic, so the slopes at both ends give the sign of its change.
        const change =
          Math.abs(measured) < LOSS_RESOLUTION ? dot(point.gradient, step) + dot(next.gradient, step) : measured;
        if (change < 0) return { step, next };
      }
      return undefined;
    }

    for (;;) {
      history.push(maxAbs(point.gradient));
      if (history[history.length - 1] < tolerance || history.length > maxIterations) break;
      const solve = hessianSolver(team, point, weights);
      let found = search(memory.direction(point.gradient, solve));
      if (!found) {
        memory.forget();
        found = search(solve(scaled(point.gradient, -1)));
      }
      if (!found) break;
      const gradientChange = found.next.gradient.slice();
      addScaled(gradientChange, -1, point.gradient);
      memory.remember(found.step, gradientChange);
      point = found.next;
    }
    const iterations = history.length - 1;
    const unmixing = fastMultiply(team, point.filters, whitener);
    return { unmixing, converged: history[iterations] < tolerance, iterations, history };
  });
}
