import type { Matrix } from "../../../common/math/matrix.ts";
import type { SampleTable } from "../layouts.ts";
import type { ChannelBlock } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { chunksOf, meanOverSamples, readSquare, TILE, writeTransposed } from "./table-pass.ts";

const STORED_PER_TASK = 256;

/** Writes the channels into the first columns of a table that has as many samples. */
export function storeSamples(team: Team, { channels, out }: { channels: ChannelBlock; out: SampleTable }): void {
  const call = new KernelCall(team, "storeSamples");
  call.channels("channels", channels);
  call.table("out", out);
  const { data, channelCount, channelBytes, sampleCount } = channels;
  call.count("channels.channelCount", channelCount, 0, out.channelCount);
  call.equal("out.sampleCount", out.sampleCount, sampleCount);
  const tasks = Math.ceil(sampleCount / STORED_PER_TASK);
  call.run(tasks, 0, [out.data, out.width, data, channelCount, channelBytes, sampleCount]);
}

/** The first `channelCount` values in the team's memory, padded with zeros to a row of the table. */
function shareRow(team: Team, { width, channelCount }: SampleTable, values?: Float64Array): Float64Array {
  const row = team.float64(width);
  if (values) row.set(values.subarray(0, channelCount));
  return row;
}

/** With d = x - `origin` for each sample x: the means of d and of d d', in float64. */
export function sampleMoments(
  team: Team,
  { table, origin }: { table: SampleTable; origin: Float64Array },
): { mean: Float64Array; products: Matrix } {
  const call = new KernelCall(team, "sampleMoments");
  call.table("table", table);
  const { width, channelCount } = table;
  call.array("origin", origin, Float64Array, channelCount);
  const sizes = { length: (width + 1) * width, scratchBytes: TILE * width * 8 };
  const means = team.scope(() => meanOverSamples(call, table, sizes, [shareRow(team, table, origin)]));
  return { mean: means.slice(0, channelCount), products: readSquare(means, width, 1, channelCount) };
}

/** Writes `matrix` (x - `mean`) into `out` for each sample x, worked out in float64. Without a mean, nothing is subtracted. */
export function transformSamples(
  team: Team,
  { table, matrix, mean, out }: { table: SampleTable; matrix: Matrix; mean?: Float64Array; out: SampleTable },
): void {
  const call = new KernelCall(team, "transformSamples");
  call.table("table", table);
  call.table("out", out);
  call.equal("out.sampleCount", out.sampleCount, table.sampleCount);
  call.matrix("matrix", matrix, out.channelCount, table.channelCount);
  if (mean) call.array("mean", mean, Float64Array, table.channelCount);
  const { data, width, sampleCount } = table;
  const { chunk, tasks } = chunksOf(table);
  team.scope(() => {
    const transposed = team.float64(width * out.width);
    writeTransposed(transposed, out.width, matrix);
    const offset = shareRow(team, table, mean);
    const scratchBytes = TILE * (width + out.width) * 8;
    call.run(tasks, scratchBytes, [data, width, sampleCount, chunk, out.data, out.width, transposed, offset]);
  });
}
