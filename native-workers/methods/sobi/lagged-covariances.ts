import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import { type SampleTable, TILE } from "../../linalg/sample-table.ts";
import { share } from "../../backend/threads/channel-block.ts";
import type { Team } from "../../backend/threads/team.ts";

/** Multiplications between two reports of progress. */
const WORK_AT_ONCE = 5e8;

export function pairsAt(lag: number, pieces: SampleRange[]): number {
  return pieces.reduce((sum, { start, stop }) => sum + Math.max(0, stop - start - lag), 0);
}

/** The mean of x(t) x(t + lag)' for each lag, in samples. Both samples of a pair lie in the same piece. */
export function laggedCovariances(
  team: Team,
  { data, width, channelCount, sampleCount }: SampleTable,
  pieces: SampleRange[],
  lags: number[],
  onProgress: OnProgress,
): Matrix[] {
  const block = Math.ceil(WORK_AT_ONCE / (lags.length * width * width * TILE)) * TILE;
  return team.scope(() => {
    const sums = team.float64(lags.length * width * width);
    const shared = share(team, lags);
    for (const piece of pieces) {
      for (const { start, stop } of blocksOf(piece, block)) {
        onProgress({ stage: "Measuring lagged covariances", fraction: start / sampleCount });
        team.run("addLagProducts", lags.length, width * width * 4, data, width, start, stop, piece.stop, shared, sums);
      }
    }
    return lags.map((lag, m) => {
      const pairs = pairsAt(lag, pieces);
      return matrixOf(channelCount, channelCount, (i, j) => sums[(m * width + i) * width + j] / pairs);
    });
  });
}
