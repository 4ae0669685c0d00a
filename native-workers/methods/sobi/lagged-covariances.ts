import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { addLagProducts, LAG_BLOCK } from "../../backend/kernels/lag-products.ts";
import { allocateStack } from "../../backend/layouts.ts";
import type { Team } from "../../backend/threads/team.ts";

/** Multiplications between two reports of progress. */
const WORK_AT_ONCE = 5e8;

export function pairsAt(lag: number, pieces: SampleRange[]): number {
  return pieces.reduce((sum, { start, stop }) => sum + Math.max(0, stop - start - lag), 0);
}

/** The mean of x(t) x(t + lag)' for each lag, in samples. Both samples of a pair lie in the same piece. */
export function laggedCovariances(
  team: Team,
  table: SampleTable,
  pieces: SampleRange[],
  lags: number[],
  onProgress: OnProgress,
): Matrix[] {
  const { width, channelCount, sampleCount } = table;
  const block = Math.ceil(WORK_AT_ONCE / (lags.length * width * width * LAG_BLOCK)) * LAG_BLOCK;
  return team.scope(() => {
    const sums = allocateStack(team, lags.length, width, width);
    for (const piece of pieces) {
      for (const { start, stop } of blocksOf(piece, block)) {
        onProgress({ stage: "Measuring lagged covariances", fraction: start / sampleCount });
        addLagProducts(team, { table, lags, start, stop, end: piece.stop, sums });
      }
    }
    return lags.map((lag, m) => {
      const pairs = pairsAt(lag, pieces);
      return matrixOf(channelCount, channelCount, (i, j) => sums.data[(m * width + i) * width + j] / pairs);
    });
  });
}
