import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { addFourthMoments } from "../../backend/kernels/fourth-moments.ts";
import {
  allocateSymmetricStack,
  entryIndex,
  type SampleTable,
  sliceTable,
  type SymmetricStack,
  symmetricStackBytes,
} from "../../backend/layouts.ts";
import type { Team } from "../../backend/threads/team.ts";

/** A quarter of the team's memory; the samples need the rest. */
const MOST_BYTES = 2 ** 30;
/** One round of tasks: its samples stay in cache, and it ends soon enough to report progress. */
const SAMPLES_PER_ROUND = 2048;
const PAIRS_PER_ROUND = 256;
const STAGE = "JADE cumulants";

function pairCount(size: number): number {
  return (size * (size + 1)) / 2;
}

/** Refuses a number of components whose cumulants would not fit in memory. It needs no data. */
export function checkCumulantsFit(componentCount: number): void {
  const bytesFor = (size: number): number => symmetricStackBytes(size, pairCount(size));
  if (bytesFor(componentCount) <= MOST_BYTES) return;
  let most = 1;
  while (bytesFor(most + 1) <= MOST_BYTES) most++;
  const gigabytes = Math.ceil((bytesFor(componentCount) / 2 ** 30) * 10) / 10;
  throw new InputError(
    `JADE's fourth-order cumulants of ${componentCount} components would take ${gigabytes} GB of memory, and the limit is ${MOST_BYTES / 2 ** 30} GB. Ask for ${most} components or fewer, or use Picard or FastICA.`,
  );
}

function sumFourthMoments(team: Team, table: SampleTable, stack: SymmetricStack, onProgress: OnProgress): void {
  const { sampleCount, channelCount } = table;
  const pairs = pairCount(channelCount);
  for (let first = 0; first < sampleCount; first += SAMPLES_PER_ROUND) {
    const count = Math.min(SAMPLES_PER_ROUND, sampleCount - first);
    const samples = sliceTable(table, first, first + count);
    for (let pair = 0; pair < pairs; pair += PAIRS_PER_ROUND) {
      onProgress({ stage: STAGE, fraction: (first + (count * pair) / pairs) / sampleCount });
      addFourthMoments(team, {
        table: samples,
        firstPair: pair,
        pairCount: Math.min(PAIRS_PER_ROUND, pairs - pair),
        sums: stack,
      });
    }
  }
}

/**
 * One matrix for each pair k ≤ l, whose entry (i, j) is cum(x_i, x_j, x_k, x_l). Where k < l it stands for (l, k) as
 * well, and is multiplied by √2.
 */
export function cumulantMatrices(team: Team, whitened: SampleTable, onProgress: OnProgress): SymmetricStack {
  const n = whitened.channelCount;
  checkCumulantsFit(n);
  const stack = allocateSymmetricStack(team, n, pairCount(n));
  sumFourthMoments(team, whitened, stack, onProgress);

  const { data, stride } = stack;
  function put(cumulant: number, a: number, b: number, c: number, d: number): void {
    data[entryIndex(a, b) * stride + entryIndex(c, d)] = c === d ? cumulant : Math.SQRT2 * cumulant;
    data[entryIndex(c, d) * stride + entryIndex(a, b)] = a === b ? cumulant : Math.SQRT2 * cumulant;
  }
  for (let l = 0; l < n; l++) {
    onProgress({ stage: STAGE, fraction: 1 });
    for (let k = 0; k <= l; k++) {
      for (let j = 0; j <= k; j++) {
        for (let i = 0; i <= j; i++) {
          // White data: cum = E[x_i x_j x_k x_l] - δij δkl - δik δjl - δil δjk, and here i ≤ j ≤ k ≤ l.
          const gaussian = i === l ? 3 : Number(i === j && k === l);
          const cumulant = data[entryIndex(i, j) * stride + entryIndex(k, l)] / whitened.sampleCount - gaussian;
          put(cumulant, i, j, k, l);
          put(cumulant, i, k, j, l);
          put(cumulant, i, l, j, k);
        }
      }
    }
  }
  return stack;
}
