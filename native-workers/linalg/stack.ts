import { type Matrix, matrixOf, rowOf, transpose } from "../../common/math/matrix.ts";
import type { Team } from "../backend/threads/team.ts";

/** Matrices of one shape in the team's memory. Entry (i, j) of matrix k is at (k rows + i) width + j. */
export interface Stack {
  count: number;
  rows: number;
  cols: number;
  /** `cols`, padded with zeros to an even number. */
  width: number;
  data: Float64Array;
}

export function allocateStack(team: Team, count: number, rows: number, cols: number): Stack {
  const width = cols + (cols % 2);
  return { count, rows, cols, width, data: team.float64(count * rows * width) };
}

export function stackOf(team: Team, matrices: Matrix[]): Stack {
  const stack = allocateStack(team, matrices.length, matrices[0].rows, matrices[0].cols);
  matrices.forEach((matrix, k) => {
    if (stack.width === stack.cols) stack.data.set(matrix.data, k * matrix.data.length);
    else for (let i = 0; i < stack.rows; i++) stack.data.set(rowOf(matrix, i), (k * stack.rows + i) * stack.width);
  });
  return stack;
}

/** A copy that outlives the team's scope. */
export function matrixAt({ rows, cols, width, data }: Stack, k: number): Matrix {
  return matrixOf(rows, cols, (i, j) => data[(k * rows + i) * width + j]);
}

export function unstack(stack: Stack): Matrix[] {
  return Array.from({ length: stack.count }, (_, k) => matrixAt(stack, k));
}

const stepBytes = ({ count, rows, width }: Stack): number => (count === 1 ? 0 : rows * width * 8);

function runProducts(team: Team, a: Stack, b: Stack, isTransposed: boolean): Stack {
  const [rows, depth] = isTransposed ? [a.cols, a.rows] : [a.rows, a.cols];
  if (depth !== b.rows) throw new Error(`Cannot multiply ${rows}x${depth} by ${b.rows}x${b.cols}.`);
  const c = allocateStack(team, Math.max(a.count, b.count), rows, b.cols);
  const left = [a.data, stepBytes(a), ...(isTransposed ? [8, a.width * 8] : [a.width * 8, 8])];
  team.run("multiplyStacks", c.count, 0, c.data, stepBytes(c), ...left, b.data, stepBytes(b), rows, b.width, depth);
  return c;
}

/** A_k B_k for each k. A stack of one matrix goes with every matrix of the other. */
export function products(team: Team, a: Stack, b: Stack): Stack {
  return runProducts(team, a, b, false);
}

/** A_k' B_k, as `products`. */
export function innerProducts(team: Team, a: Stack, b: Stack): Stack {
  return runProducts(team, a, b, true);
}

/** T M_k T' for symmetric matrices M_k. */
export function congruences(team: Team, transform: Matrix, matrices: Matrix[]): Matrix[] {
  return team.scope(() => {
    const transposed = stackOf(team, [transpose(transform)]);
    return unstack(innerProducts(team, transposed, products(team, stackOf(team, matrices), transposed)));
  });
}

/** Matrix k of the result is the sum over j of weights[k][j] M_j. */
export function weightedSums(team: Team, weights: Matrix, stack: Stack): Stack {
  const size = stack.rows * stack.width;
  const flat = { count: 1, rows: stack.count, cols: size, width: size, data: stack.data };
  return { ...stack, count: weights.rows, data: products(team, stackOf(team, [weights]), flat).data };
}

/**
 * Replaces each positive definite M by its inverse, or by the triangular X for which X M X' = I.
 * Returns log det M of each: NaN for one that is not positive definite.
 */
export function invertInPlace(team: Team, stack: Stack, result: "inverse" | "whitener" = "inverse"): Float64Array {
  const { count, rows, width, data } = stack;
  return team.scope(() => {
    const logDeterminants = team.float64(count);
    const keepsRoot = Number(result === "whitener");
    team.run("invertStack", count, rows * (width + 4) * 8, data, rows, width, logDeterminants, keepsRoot);
    return logDeterminants.slice();
  });
}

/** Row k of the result is row k of `vectors` times matrix k. */
export function applyEach(team: Team, stack: Stack, vectors: Matrix): Matrix {
  return team.scope(() => {
    const rows = { ...stackOf(team, [vectors]), count: vectors.rows, rows: 1 };
    return matrixAt({ ...products(team, rows, stack), count: 1, rows: vectors.rows }, 0);
  });
}
