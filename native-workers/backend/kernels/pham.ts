import { type Matrix, rowOf } from "../../../common/math/matrix.ts";
import type { Stack } from "../layouts.ts";
import { share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { readSquare } from "./table-pass.ts";

/**
 * For each square matrix C_m and each row b of `filters`:
 * `powers` (matrices x filters) holds b C_m b', and `sums` (a row for each filter) holds Σ weight_m b C_m / (b C_m b').
 */
export function phamSums(
  team: Team,
  { matrices, weights, filters }: { matrices: Stack; weights: Float64Array; filters: Matrix },
): { powers: Matrix; sums: Matrix } {
  const call = new KernelCall(team, "phamSums");
  call.stack("matrices", matrices);
  const { count, rows: size, width, data } = matrices;
  call.equal("matrices.cols", matrices.cols, size);
  call.array("weights", weights, Float64Array, count);
  call.matrix("filters", filters, size, size);
  const rowsPerTask = size > 64 ? 16 : 8;
  return team.scope(() => {
    const [rows, sums, powers] = [size * width, size * width, count * size].map((length) => team.float64(length));
    for (let i = 0; i < size; i++) rows.set(rowOf(filters, i), i * width);
    const args = [data, share(team, weights), count, size, width, rowsPerTask, rows, powers, sums];
    call.run(Math.ceil(size / rowsPerTask), rowsPerTask * width * 8, args);
    return { powers: { rows: count, cols: size, data: powers.slice() }, sums: readSquare(sums, width, 0, size) };
  });
}
