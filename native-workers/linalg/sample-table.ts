import { type Matrix, matrixOf } from "../../common/math/matrix.ts";
import { sampleMoments, storeSamples, transformSamples } from "../backend/kernels/samples.ts";
import { allocateTable, type SampleTable, sliceTable } from "../backend/layouts.ts";
import { shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

export { allocateTable, type SampleTable, sliceTable };

/** Writes signals into the table from the sample `first` on. */
export function storeSignals(team: Team, table: SampleTable, first: number, signals: Float64Array[]): void {
  const out = sliceTable(table, first, first + signals[0].length);
  team.scope(() => storeSamples(team, { channels: shareChannels(team, signals), out }));
}

/** The mean and the covariance (divided by the number of samples), in float64. */
export function tableMoments(team: Team, table: SampleTable): { mean: Float64Array; covariance: Matrix } {
  const n = table.channelCount;
  // Sums about the first sample keep an offset from cancelling digits of the covariance.
  const origin = new Float64Array(n);
  origin.set(table.data.subarray(0, n));
  const { mean, products } = sampleMoments(team, { table, origin });
  return {
    mean: mean.map((value, i) => value + origin[i]),
    covariance: matrixOf(n, n, (i, j) => products.data[i * n + j] - mean[i] * mean[j]),
  };
}

/** A new table whose samples are `matrix` (x - mean), worked out in float64. Without a mean, nothing is subtracted. */
export function transformTable(team: Team, table: SampleTable, matrix: Matrix, mean?: Float64Array): SampleTable {
  const out = allocateTable(team, matrix.rows, table.sampleCount);
  transformSamples(team, { table, matrix, mean, out });
  return out;
}
