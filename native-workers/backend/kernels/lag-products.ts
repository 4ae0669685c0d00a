import type { SampleTable, Stack } from "../layouts.ts";
import { share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { TILE } from "./table-pass.ts";

export interface LagProducts {
  table: SampleTable;
  /** In samples. */
  lags: number[];
  /** The earlier sample of a pair runs from `start` up to, not including, `stop`. */
  start: number;
  stop: number;
  /** The later sample of a pair lies before this one. */
  end: number;
  /** A matrix of `table.width` x `table.width` for each lag. */
  sums: Stack;
}

/** Float32 sums are widened every so many samples. Calls that split a range at multiples of it give the bits of one call. */
export const LAG_BLOCK = TILE;

/** Adds x(t) x(t + lag)' to each lag's sums. */
export function addLagProducts(team: Team, { table, lags, start, stop, end, sums }: LagProducts): void {
  const call = new KernelCall(team, "addLagProducts");
  call.table("table", table);
  call.count("end", end, 0, table.sampleCount);
  call.count("stop", stop, 0, end);
  call.count("start", start, 0, stop);
  call.present("lags", lags);
  for (const lag of lags) call.count("each of lags", lag);
  const { data, width } = table;
  call.stack("sums", sums);
  call.equal("sums.count", sums.count, lags.length);
  call.equal("sums.rows", sums.rows, width);
  call.equal("sums.cols", sums.cols, width);
  team.scope(() =>
    call.run(lags.length, width * width * 4, [data, width, start, stop, end, share(team, lags), sums.data]),
  );
}
