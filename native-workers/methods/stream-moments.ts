import { type Matrix, zeros } from "../../common/math/matrix.ts";
import { blockLength, blocksOf, totalLength } from "../../common/model/timeline.ts";
import { allocateTable, storeSignals, tableMoments } from "../linalg/sample-table.ts";
import type { FitInput, FitStream } from "./method.ts";

/** The mean and the covariance, in one pass that holds one block at a time. */
export function streamMoments(
  { team, onProgress }: Pick<FitInput, "team" | "onProgress">,
  stream: FitStream,
): { mean: Float64Array; covariance: Matrix } {
  const n = stream.channelCount;
  const total = totalLength(stream.pieces);
  const mean = new Float64Array(n);
  const covariance = zeros(n, n);
  let count = 0;
  for (const { start, stop } of stream.pieces.flatMap((piece) => [...blocksOf(piece, blockLength(n))])) {
    onProgress({ stage: "Reading and filtering", fraction: count / total });
    const signals = stream.read(start, stop);
    const block = team.scope(() => {
      const table = allocateTable(team, n, stop - start);
      storeSignals(team, table, 0, signals);
      return tableMoments(team, table);
    });
    const share = (stop - start) / (count += stop - start);
    const shift = block.mean.map((value, i) => value - mean[i]);
    covariance.data.forEach((value, at) => {
      covariance.data[at] =
        (1 - share) * (value + share * shift[Math.floor(at / n)] * shift[at % n]) + share * block.covariance.data[at];
    });
    shift.forEach((value, i) => (mean[i] += share * value));
  }
  return { mean, covariance };
}
