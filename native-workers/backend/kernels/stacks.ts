import { allocateStack, type Stack } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

const INVERSIONS = ["inverse", "whitener"] as const;
export type Inversion = (typeof INVERSIONS)[number];

/** The bytes from one matrix to the next: 0 for a stack of one, so that every task gets that matrix. */
const stepBytes = ({ count, rows, width }: Stack): number => (count === 1 ? 0 : rows * width * 8);

/** A new stack of left_k right_k, or of left_k' right_k. A stack of one matrix goes with every matrix of the other. */
export function multiplyStacks(
  team: Team,
  { left, right, transposeLeft }: { left: Stack; right: Stack; transposeLeft: boolean },
): Stack {
  const call = new KernelCall(team, "multiplyStacks");
  call.stack("left", left);
  call.stack("right", right);
  call.flag("transposeLeft", transposeLeft);
  const [rows, depth] = transposeLeft ? [left.cols, left.rows] : [left.rows, left.cols];
  if (depth !== right.rows) throw new Error(`Cannot multiply ${rows}x${depth} by ${right.rows}x${right.cols}.`);
  const count = left.count === 1 ? right.count : left.count;
  if (right.count !== 1) call.equal("right.count", right.count, count);
  const out = allocateStack(team, count, rows, right.cols);
  const [rowBytes, colBytes] = transposeLeft ? [8, left.width * 8] : [left.width * 8, 8];
  const factors = [left.data, stepBytes(left), rowBytes, colBytes, right.data, stepBytes(right)];
  call.run(count, 0, [out.data, stepBytes(out), ...factors, rows, right.width, depth]);
  return out;
}

/**
 * Replaces each positive definite M by its inverse, or by its whitener: the triangular X for which X M X' = I.
 * Returns log det M of each, which is NaN for one that is not positive definite.
 */
export function invertStack(team: Team, { stack, result }: { stack: Stack; result: Inversion }): Float64Array {
  const call = new KernelCall(team, "invertStack");
  call.stack("stack", stack);
  call.equal("stack.cols", stack.cols, stack.rows);
  const keepsRoot = call.choice("result", result, INVERSIONS);
  const { count, rows, width, data } = stack;
  return team.scope(() => {
    const logDeterminants = team.float64(count);
    call.run(count, rows * (width + 4) * 8, [data, rows, width, logDeterminants, keepsRoot]);
    return logDeterminants.slice();
  });
}
