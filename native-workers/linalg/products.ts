import { type Matrix, zeros } from "../../common/math/matrix.ts";
import { allocateChannels, share, shareChannels, unshare } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { allocateStack, stackOf } from "./stack.ts";

const COLUMNS_PER_TASK = 128;

/** Weighted sums of signals: output i is the sum over j of weights[i][j] signals[j]. */
export function combineSignals(team: Team, weights: Matrix, signals: Float64Array[]): Float64Array[] {
  if (weights.cols !== signals.length) throw new Error(`${weights.cols} weights do not fit ${signals.length} signals.`);
  const length = signals[0]?.length ?? 0;
  return team.scope(() => {
    const input = shareChannels(team, signals);
    const output = allocateChannels(team, weights.rows, length);
    const tasks = Math.ceil(length / COLUMNS_PER_TASK);
    const shape = [weights.rows, weights.cols, length + (length % 2), input.channelBytes, COLUMNS_PER_TASK];
    team.run("multiplyColumns", tasks, 0, output.data, share(team, weights.data), input.data, ...shape);
    return Array.from({ length: weights.rows }, (_, row) => unshare(output.channel(row)));
  });
}

/** A B on the kernels, for products inside a solver's loop. */
export function fastMultiply(team: Team, a: Matrix, b: Matrix): Matrix {
  if (a.cols !== b.rows) throw new Error(`Cannot multiply ${a.rows}x${a.cols} by ${b.rows}x${b.cols}.`);
  return team.scope(() => {
    const right = stackOf(team, [b]);
    const { data, width } = allocateStack(team, 1, a.rows, b.cols);
    const shape = [a.rows, a.cols, width, width * 8, COLUMNS_PER_TASK];
    team.run(
      "multiplyColumns",
      Math.ceil(width / COLUMNS_PER_TASK),
      0,
      data,
      share(team, a.data),
      right.data,
      ...shape,
    );
    if (width === b.cols) return { rows: a.rows, cols: width, data: unshare(data) };
    const product = zeros(a.rows, b.cols);
    for (let i = 0; i < a.rows; i++) product.data.set(data.subarray(i * width, i * width + b.cols), i * b.cols);
    return product;
  });
}
