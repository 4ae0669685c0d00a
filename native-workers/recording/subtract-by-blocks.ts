import type { Recording } from "../../common/model/recording.ts";
import { blocksOf, segmentRanges, type SampleRange, type SegmentRange } from "../../common/model/timeline.ts";
import { changeChannels } from "./channels.ts";
import { readByParts } from "./ranges.ts";

/** How many samples, over all channels, are kept of the blocks that were computed last: 32 MB. */
const CACHED_VALUES = 2 ** 22;

/**
 * What to subtract within one block: a row for each of the changed channels, as long as the block. A row that is
 * undefined, or no rows at all, leave samples exactly as they are.
 */
export type BlockArtifact = (block: SampleRange, segment: SegmentRange) => (Float64Array | undefined)[] | undefined;

/**
 * A recording less an artifact that is estimated block by block. Blocks lie on a fixed grid within each segment, so a
 * sample's value does not depend on the range that is read. `artifactIn` may read around its block, within the segment.
 */
export function subtractByBlocks(
  source: Recording,
  changed: number[],
  blockSamples: number,
  artifactIn: BlockArtifact,
): Recording {
  const blocks = segmentRanges(source.header).flatMap((segment) =>
    Array.from(blocksOf(segment, blockSamples), (block) => ({ ...block, segment })),
  );
  const rowOfChannel = new Map(changed.map((channel, row) => [channel, row]));
  // A later removal reads a margin on both sides of its own block, and so needs three blocks at once.
  const capacity = Math.max(3, Math.floor(CACHED_VALUES / (blockSamples * changed.length)));
  const cache = new Map<number, ReturnType<BlockArtifact>>();

  function artifactOf(index: number): ReturnType<BlockArtifact> {
    const { start, stop, segment } = blocks[index];
    const artifact = cache.has(index) ? cache.get(index) : artifactIn({ start, stop }, segment);
    cache.delete(index);
    cache.set(index, artifact);
    if (cache.size > capacity) cache.delete(cache.keys().next().value!);
    return artifact;
  }

  return changeChannels(source, changed, (start, stop, wanted) =>
    readByParts(blocks, { start, stop }, wanted.length, (block, from, to, index) => {
      const artifact = artifactOf(index);
      return source.read(from, to, wanted).map((samples, k) => {
        const row = artifact?.[rowOfChannel.get(wanted[k])!];
        if (row) for (let t = 0; t < samples.length; t++) samples[t] -= row[from - block.start + t];
        return samples;
      });
    }),
  );
}
