import { type Matrix, matrixOf } from "../../common/math/matrix.ts";
import { shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

export interface TableShape {
  sampleCount: number;
  channelCount: number;
  /** Values in a row: the channel count, padded with zeros to a multiple of 4. */
  width: number;
}

/** Float32 samples in the team's memory, one row a sample: the form in which solvers pass over data. */
export interface SampleTable extends TableShape {
  data: Float32Array;
}

/** As in `backend/wasm/samples.ts`. */
export const TILE = 64;

export function allocateTable(team: Team, channelCount: number, sampleCount: number): SampleTable {
  const width = Math.ceil(channelCount / 4) * 4;
  return { data: team.float32(width * sampleCount), sampleCount, channelCount, width };
}

/** Writes signals into the table from the sample `first` on. */
export function storeSignals(team: Team, table: SampleTable, first: number, signals: Float64Array[]): void {
  const count = signals[0].length;
  if (first + count > table.sampleCount) throw new Error("The samples do not fit in the table.");
  team.scope(() => {
    const { data, channelBytes } = shareChannels(team, signals);
    const rows = table.data.subarray(first * table.width);
    team.run("storeSamples", Math.ceil(count / 256), 0, rows, table.width, data, signals.length, channelBytes, count);
  });
}

/** How a pass is split. It depends on the data alone, never on the threads, and so do the bits of every sum. */
function chunksOf({ sampleCount }: TableShape): { chunk: number; tasks: number } {
  const chunk = Math.max(12, Math.ceil(sampleCount / TILE / 64)) * TILE;
  return { chunk, tasks: Math.ceil(sampleCount / chunk) };
}

/**
 * Runs a kernel that leaves `length` (even) sums for each chunk, and returns their means over all samples.
 * The kernel's arguments are (table, width, sample count, chunk length, partial sums, ...args).
 */
export function meanOverSamples(
  team: Team,
  table: TableShape & { data: ArrayBufferView },
  { kernel, length, scratchBytes }: { kernel: string; length: number; scratchBytes: number },
  ...args: (number | ArrayBufferView)[]
): Float64Array {
  const { chunk, tasks } = chunksOf(table);
  return team.scope(() => {
    const partials = team.float64(tasks * length);
    team.run(kernel, tasks, scratchBytes, table.data, table.width, table.sampleCount, chunk, partials, ...args);
    team.run("addPartials", Math.ceil(length / 1024), 0, partials, length, tasks);
    const means = new Float64Array(length);
    for (let i = 0; i < length; i++) means[i] = partials[i] / table.sampleCount;
    return means;
  });
}

/** The mean and the covariance (divided by the number of samples), in float64. */
export function tableMoments(team: Team, table: SampleTable): { mean: Float64Array; covariance: Matrix } {
  const { width, channelCount } = table;
  return team.scope(() => {
    // Sums about the first sample keep an offset from cancelling digits of the covariance.
    const origin = team.float64(width);
    origin.set(table.data.subarray(0, width));
    const pass = { kernel: "sampleMoments", length: (width + 1) * width, scratchBytes: TILE * width * 8 };
    const means = meanOverSamples(team, table, pass, origin);
    return {
      mean: means.slice(0, channelCount).map((value, i) => value + origin[i]),
      covariance: matrixOf(channelCount, channelCount, (i, j) => means[(i + 1) * width + j] - means[i] * means[j]),
    };
  });
}

/** A new table whose samples are `matrix` (x - mean), worked out in float64. */
export function transformTable(team: Team, table: SampleTable, matrix: Matrix, mean: Float64Array): SampleTable {
  const out = allocateTable(team, matrix.rows, table.sampleCount);
  const { chunk, tasks } = chunksOf(table);
  team.scope(() => {
    const transposed = team.float64(table.width * out.width);
    writeTransposed(transposed, out.width, matrix);
    const offset = team.float64(table.width);
    offset.set(mean);
    const input = [table.data, table.width, table.sampleCount, chunk];
    const scratchBytes = TILE * (table.width + out.width) * 8;
    team.run("transformSamples", tasks, scratchBytes, ...input, out.data, out.width, transposed, offset);
  });
  return out;
}

/** Lays out a matrix as the kernels multiply rows of a table by it: transposed, `width` values a row. */
export function writeTransposed(
  target: Float32Array | Float64Array,
  width: number,
  { rows, cols, data }: Matrix,
): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) target[j * width + i] = data[i * cols + j];
}
