// These tables hold complex values in pairs of columns: a real part, then its imaginary part.
import type { Matrix } from "../../../common/math/matrix.ts";
import { allocateTable, type SampleTable } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { meanOverSamples, readSquare, shareUnmixing, TILE } from "./table-pass.ts";

const MEASURES = ["sparseness", "kurtosis"] as const;
/** The loss F(u) of a source's power u: log(1 + u), or -u² / 2. */
export type SparsenessMeasure = (typeof MEASURES)[number];

/** Means over the samples, with u = |y|² for each complex source y. */
export interface SparsenessMoments {
  /** F(u) */
  losses: number[];
  /** F'(u) + u F''(u) */
  slopes: number[];
  /** F'(u_i) times the product of a part of y_i with a part of y_j, for all real and imaginary parts. */
  cross: Matrix;
}

/** `unmixing` is the real matrix that takes the columns of the table to the parts of the sources. */
export function sparsenessMoments(
  team: Team,
  { table, unmixing, measure }: { table: SampleTable; unmixing: Matrix; measure: SparsenessMeasure },
): SparsenessMoments {
  const call = new KernelCall(team, "sparsenessMoments");
  call.table("table", table);
  const { width, channelCount } = table;
  call.multiple("table.channelCount", channelCount, 2);
  call.matrix("unmixing", unmixing, channelCount, channelCount);
  const isKurtosis = call.choice("measure", measure, MEASURES);
  const sizes = { length: (width + 1) * width, scratchBytes: (2 * TILE + width) * width * 4 };
  const means = team.scope(() =>
    meanOverSamples(call, table, sizes, [shareUnmixing(team, width, unmixing), isKurtosis]),
  );
  return {
    losses: Array.from({ length: channelCount / 2 }, (_, i) => means[2 * i]),
    slopes: Array.from({ length: channelCount / 2 }, (_, i) => means[2 * i + 1]),
    cross: readSquare(means, width, 1, channelCount),
  };
}

/** A new table. For n complex values x, its column a n + b is the real plus the imaginary part of x_a conj(x_b). */
export function outerProducts(team: Team, { table }: { table: SampleTable }): SampleTable {
  const call = new KernelCall(team, "outerProducts");
  call.table("table", table);
  const { data, width, sampleCount, channelCount } = table;
  call.multiple("table.channelCount", channelCount, 2);
  const size = channelCount / 2;
  const out = allocateTable(team, size * size, sampleCount);
  call.run(Math.ceil(sampleCount / TILE), 0, [data, width, sampleCount, size, out.data, out.width]);
  return out;
}
