// Products of float64 matrices. Each entry is summed in the order of depth, however the work is split into tasks.
import type { Matrix } from "../../../common/math/matrix.ts";
import type { Stack } from "../layouts.ts";
import { type ChannelBlock, share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

const COLUMNS_PER_TASK = 128;
/** For products with few columns and a great depth, which would otherwise leave threads without a task. */
const COLUMNS_PER_DEEP_TASK = 32;
const ROWS_PER_SQUARE_TASK = 16;

/** Channel i of `out` becomes the sum over j of weights[i][j] times channel j. */
export function combineChannels(
  team: Team,
  { weights, channels, out }: { weights: Matrix; channels: ChannelBlock; out: ChannelBlock },
): void {
  const call = new KernelCall(team, "multiplyColumns");
  call.channels("channels", channels);
  call.channels("out", out);
  call.matrix("weights", weights, out.channelCount, channels.channelCount);
  const { data, sampleCount, channelBytes } = channels;
  call.equal("out.sampleCount", out.sampleCount, sampleCount);
  call.equal("out.channelBytes", out.channelBytes, channelBytes);
  const shape = [weights.rows, weights.cols, sampleCount + (sampleCount % 2), channelBytes, COLUMNS_PER_TASK];
  const tasks = Math.ceil(sampleCount / COLUMNS_PER_TASK);
  team.scope(() => call.run(tasks, 0, [out.data, share(team, weights.data), data, ...shape]));
}

export interface ColumnProduct {
  /** Its data lie in the team's memory. */
  left: Matrix;
  /** A stack of one matrix, as is `out`. */
  right: Stack;
  out: Stack;
  /** Splits the work more finely, for a `right` with many more rows than columns. */
  isDeep?: boolean;
}

/** out = left right, shared among the threads by columns. */
export function multiplyColumns(team: Team, { left, right, out, isDeep = false }: ColumnProduct): void {
  const call = new KernelCall(team, "multiplyColumns");
  call.stack("right", right);
  call.stack("out", out);
  call.equal("right.count", right.count, 1);
  call.equal("out.count", out.count, 1);
  call.equal("out.cols", out.cols, right.cols);
  call.matrix("left", left, out.rows, right.rows);
  call.shared("left.data", left.data, Float64Array, left.rows * left.cols);
  const { width } = right;
  const span = call.flag("isDeep", isDeep) ? COLUMNS_PER_DEEP_TASK : COLUMNS_PER_TASK;
  call.run(Math.ceil(width / span), 0, [out.data, left.data, right.data, left.rows, left.cols, width, width * 8, span]);
}

export interface SquareProduct {
  /** Even. All three arrays hold `size` x `size` values in the team's memory. */
  size: number;
  left: Float64Array;
  right: Float64Array;
  out: Float64Array;
  transposeLeft: boolean;
}

/** out = left right, or left' right, shared among the threads by rows. */
export function multiplySquares(team: Team, { size, left, right, out, transposeLeft }: SquareProduct): void {
  const call = new KernelCall(team, "multiplySquares");
  call.multiple("size", size, 2);
  call.shared("left", left, Float64Array, size * size);
  call.shared("right", right, Float64Array, size * size);
  call.shared("out", out, Float64Array, size * size);
  const transposed = call.flag("transposeLeft", transposeLeft);
  call.run(Math.ceil(size / ROWS_PER_SQUARE_TASK), 0, [out, left, right, size, transposed]);
}
