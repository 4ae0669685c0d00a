import { entryIndex, type SampleTable, type SymmetricStack } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { TILE } from "./table-pass.ts";

export interface FourthMoments {
  table: SampleTable;
  /** The pairs of channels j ≤ k to work on, numbered by `entryIndex(j, k)`. */
  firstPair: number;
  pairCount: number;
  /** A matrix of channels x channels for each pair of channels. */
  sums: SymmetricStack;
}

/** For those pairs, and all i ≤ j and l ≥ k: adds Σ x_i x_j x_k x_l to entry (i, j) of the matrix `entryIndex(k, l)`. */
export function addFourthMoments(team: Team, { table, firstPair, pairCount, sums }: FourthMoments): void {
  const call = new KernelCall(team, "fourthMoments");
  call.table("table", table);
  const { data, width, sampleCount, channelCount } = table;
  const allPairs = entryIndex(channelCount, 0);
  call.count("firstPair", firstPair, 0, allPairs);
  call.count("pairCount", pairCount, 0, allPairs - firstPair);
  call.symmetricStack("sums", sums, allPairs);
  call.equal("sums.size", sums.size, channelCount);
  const scratchBytes = (TILE + 3 * width) * width * 4;
  call.run(pairCount, scratchBytes, [data, width, sampleCount, channelCount, firstPair, sums.data, sums.stride * 8]);
}
