import type { SpectralModel } from "../../../common/model/decomposition.ts";
import { identity } from "../../../common/math/matrix.ts";
import { blockLength, blocksOf, thinRanges, totalLength } from "../../../common/model/timeline.ts";
import { allocateTable, type SampleTable, storeSignals } from "../../linalg/sample-table.ts";
import { createBandFilter } from "../../signal/band-filter.ts";
import type { FitInput } from "../method.ts";

/** Sources x samples that are held in memory: 200 MB, and as much again once whitened. */
const MOST_VALUES = 5e7;

/** The sources of a model with filters by band, over the whole stream, or over evenly spread blocks of a long one. */
export function sourceTable(
  { team, stream, mean, onProgress }: Pick<FitInput, "team" | "stream" | "mean" | "onProgress">,
  { bands, windowSeconds }: SpectralModel,
): { table: SampleTable; warnings: string[] } {
  const { samplingRate, channelCount, pieces } = stream;
  const outputCount = bands[0].unmixing.rows;
  const size = 2 ** Math.max(4, Math.ceil(Math.log2(windowSeconds * samplingRate)));
  const gains = bands.map((band) => ({ ...band, mixing: identity(outputCount) }));
  const filter = createBandFilter(team, { samplingRate, size, outputCount }, gains);

  const share = Math.min(1, MOST_VALUES / outputCount / totalLength(pieces));
  const all = pieces.flatMap((piece) =>
    [...blocksOf(piece, blockLength(channelCount))].map((block) => ({ ...block, piece })),
  );
  const blocks = thinRanges(all, share);
  const table = allocateTable(team, outputCount, totalLength(blocks));
  let filled = 0;
  for (const { piece, ...block } of blocks) {
    onProgress({ stage: "Filtering the sources", fraction: filled / table.sampleCount });
    // Beyond its piece, the centred signal counts as zero.
    const reach = filter.reach(block);
    const first = Math.max(reach.start, piece.start);
    const signals = stream.read(first, Math.min(reach.stop, piece.stop)).map((known, i) => {
      const samples = new Float64Array(reach.stop - reach.start);
      for (let t = 0; t < known.length; t++) samples[first - reach.start + t] = known[t] - mean[i];
      return samples;
    });
    storeSignals(team, table, filled, filter.apply(signals, block));
    filled += block.stop - block.start;
  }
  const warning = `To bound memory, Picard uses ${Math.round(100 * share)}% of the data, in ${blocks.length} pieces spread evenly through the recording.`;
  return { table, warnings: share < 1 ? [warning] : [] };
}
