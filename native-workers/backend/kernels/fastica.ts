import type { Matrix } from "../../../common/math/matrix.ts";
import type { SampleTable } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { meanOverSamples, readSquare, shareUnmixing, TILE } from "./table-pass.ts";

const CONTRASTS = ["tanh", "cube"] as const;
/** FastICA's function g. */
export type Contrast = (typeof CONTRASTS)[number];

/** With y = `unmixing` x, the means of y_i³ y_j over the samples x. Both matrices are channels x channels. */
export function cubeMoments(team: Team, { table, unmixing }: { table: SampleTable; unmixing: Matrix }): Matrix {
  const call = new KernelCall(team, "cubeMoments");
  call.table("table", table);
  const { width, channelCount } = table;
  call.matrix("unmixing", unmixing, channelCount, channelCount);
  const sizes = { length: width * width, scratchBytes: (2 * TILE + width) * width * 4 };
  const means = team.scope(() => meanOverSamples(call, table, sizes, [shareUnmixing(team, width, unmixing)]));
  return readSquare(means, width, 0, channelCount);
}

/** For the one source y = `filter` · x: `cross` is the mean of g(y) x, and `slope` is the mean of g'(y). */
export function oneUnitMoments(
  team: Team,
  { table, filter, contrast }: { table: SampleTable; filter: Float64Array; contrast: Contrast },
): { cross: Float64Array; slope: number } {
  const call = new KernelCall(team, "oneUnitMoments");
  call.table("table", table);
  const { width, channelCount } = table;
  call.array("filter", filter, Float64Array, channelCount);
  call.equal("filter.length", filter.length, channelCount);
  const isCube = call.choice("contrast", contrast, CONTRASTS);
  return team.scope(() => {
    const padded = team.float32(width);
    padded.set(filter);
    const sizes = { length: width + 2, scratchBytes: (TILE + width) * 4 };
    const means = meanOverSamples(call, table, sizes, [padded, isCube]);
    return { cross: means.slice(0, channelCount), slope: means[width] };
  });
}
