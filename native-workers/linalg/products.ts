import { type Matrix, zeros } from "../../common/math/matrix.ts";
import { combineChannels, multiplyColumns } from "../backend/kernels/products.ts";
import { allocateChannels, share, shareChannels, unshare } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { allocateStack, stackOf } from "./stack.ts";

/** Weighted sums of signals: output i is the sum over j of weights[i][j] signals[j]. */
export function combineSignals(team: Team, weights: Matrix, signals: Float64Array[]): Float64Array[] {
  if (weights.cols !== signals.length) throw new Error(`${weights.cols} weights do not fit ${signals.length} signals.`);
  const length = signals[0]?.length ?? 0;
  return team.scope(() => {
    const channels = shareChannels(team, signals);
    const out = allocateChannels(team, weights.rows, length);
    combineChannels(team, { weights, channels, out });
    return Array.from({ length: weights.rows }, (_, row) => unshare(out.channel(row)));
  });
}

/** A B on the kernels, for products inside a solver's loop. */
export function fastMultiply(team: Team, a: Matrix, b: Matrix): Matrix {
  if (a.cols !== b.rows) throw new Error(`Cannot multiply ${a.rows}x${a.cols} by ${b.rows}x${b.cols}.`);
  return team.scope(() => {
    const right = stackOf(team, [b]);
    const out = allocateStack(team, 1, a.rows, b.cols);
    multiplyColumns(team, { left: { rows: a.rows, cols: a.cols, data: share(team, a.data) }, right, out });
    const { data, width } = out;
    if (width === b.cols) return { rows: a.rows, cols: width, data: unshare(data) };
    const product = zeros(a.rows, b.cols);
    for (let i = 0; i < a.rows; i++) product.data.set(data.subarray(i * width, i * width + b.cols), i * b.cols);
    return product;
  });
}
