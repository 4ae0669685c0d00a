// What all kernels that pass over a sample table have in common.
import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import type { TableShape } from "../layouts.ts";
import type { KernelArray } from "../runner.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

/** Samples that a kernel works on at once. It must equal `TILE` in `wasm/samples.ts`. */
export const TILE = 64;
const SUMS_PER_TASK = 1024;

/** How a pass is split into tasks. The split depends on the data alone, so sums have the same bits on any number of threads. */
export function chunksOf({ sampleCount }: TableShape): { chunk: number; tasks: number } {
  const chunk = Math.max(12, Math.ceil(sampleCount / TILE / 64)) * TILE;
  return { chunk, tasks: Math.ceil(sampleCount / chunk) };
}

/**
 * Runs a kernel that leaves `length` sums (an even number) for each chunk, and returns their means over all samples.
 * The kernel's arguments are (table, width, sample count, chunk length, partial sums, ...args).
 */
export function meanOverSamples(
  call: KernelCall,
  table: TableShape & { data: KernelArray },
  { length, scratchBytes }: { length: number; scratchBytes: number },
  args: (number | KernelArray)[],
): Float64Array {
  const { team } = call;
  const { chunk, tasks } = chunksOf(table);
  return team.scope(() => {
    const partials = team.float64(tasks * length);
    call.run(tasks, scratchBytes, [table.data, table.width, table.sampleCount, chunk, partials, ...args]);
    new KernelCall(team, "addPartials").run(Math.ceil(length / SUMS_PER_TASK), 0, [partials, length, tasks]);
    const means = new Float64Array(length);
    for (let i = 0; i < length; i++) means[i] = partials[i] / table.sampleCount;
    return means;
  });
}

/** Writes the transpose of a matrix with `width` values a row, which is how kernels multiply the rows of a table by it. */
export function writeTransposed(target: KernelArray, width: number, { rows, cols, data }: Matrix): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) target[j * width + i] = data[i * cols + j];
}

/** The transpose of an unmixing matrix in the team's memory, as float32 and padded to `width` x `width`. */
export function shareUnmixing(team: Team, width: number, unmixing: Matrix): Float32Array {
  const transposed = team.float32(width * width);
  writeTransposed(transposed, width, unmixing);
  return transposed;
}

/** Copies a `size` x `size` matrix out of rows of `width` values, from the row `firstRow` on. */
export function readSquare(values: KernelArray, width: number, firstRow: number, size: number): Matrix {
  const square = zeros(size, size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) square.data[i * size + j] = values[(firstRow + i) * width + j];
  return square;
}
