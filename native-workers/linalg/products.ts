import { type Matrix, rowOf, zeros } from "../../common/matrix.ts";
import { allocateChannels, share, shareChannels } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";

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
    return Array.from({ length: weights.rows }, (_, row) => output.channel(row).slice());
  });
}

/** A B on the kernels, for products inside a solver's loop. */
export function fastMultiply(team: Team, a: Matrix, b: Matrix): Matrix {
  const product = zeros(a.rows, b.cols);
  const rows = Array.from({ length: b.rows }, (_, row) => rowOf(b, row));
  combineSignals(team, a, rows).forEach((row, index) => product.data.set(row, index * b.cols));
  return product;
}
