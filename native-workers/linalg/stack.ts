import { type Matrix, matrixOf, rowOf, transpose } from "../../common/math/matrix.ts";
import { type Inversion, invertStack, multiplyStacks } from "../backend/kernels/stacks.ts";
import { allocateStack, type Stack } from "../backend/layouts.ts";
import type { Team } from "../backend/threads/team.ts";

export { allocateStack, type Stack };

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

/** A_k B_k for each k. A stack of one matrix goes with every matrix of the other. */
export function products(team: Team, a: Stack, b: Stack): Stack {
  return multiplyStacks(team, { left: a, right: b, transposeLeft: false });
}

/** A_k' B_k for each k. A stack of one matrix goes with every matrix of the other. */
export function innerProducts(team: Team, a: Stack, b: Stack): Stack {
  return multiplyStacks(team, { left: a, right: b, transposeLeft: true });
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
export function invertInPlace(team: Team, stack: Stack, result: Inversion = "inverse"): Float64Array {
  return invertStack(team, { stack, result });
}

/** Row k of the result is row k of `vectors` times matrix k. */
export function applyEach(team: Team, stack: Stack, vectors: Matrix): Matrix {
  return team.scope(() => {
    const rows = { ...stackOf(team, [vectors]), count: vectors.rows, rows: 1 };
    return matrixAt({ ...products(team, rows, stack), count: 1, rows: vectors.rows }, 0);
  });
}
