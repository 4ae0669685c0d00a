import { allChannels, type Recording } from "../../common/model/recording.ts";
import {
  blocksOf,
  countBefore,
  segmentRanges,
  type SampleRange,
  type SegmentRange,
} from "../../common/model/timeline.ts";
import { changeChannels } from "./channels.ts";

/** How many samples, over all channels, are kept of the blocks that were computed last: from 32 to 128 MB. */
const CACHED_VALUES = { least: 2 ** 22, most: 2 ** 24 };
/** A later removal reads up to about this much around each of its own blocks, and would have it computed again each time. */
const CACHED_SECONDS = 20;

/** How many values one subtraction keeps, of a recording that is long enough. */
export function cachedValues(samplingRate: number, channelCount: number): number {
  return Math.min(CACHED_VALUES.most, Math.max(CACHED_VALUES.least, CACHED_SECONDS * samplingRate * channelCount));
}

/**
 * What to subtract within one block: a row for each of the changed channels, as long as the block. A row that is
 * undefined, or no rows at all, leave samples exactly as they are.
 */
export type BlockArtifact = (block: SampleRange, segment: SegmentRange) => (Float64Array | undefined)[] | undefined;

function subtractRow(samples: Float64Array, artifact: Float64Array): void {
  for (let t = 0; t < samples.length; t++) samples[t] -= artifact[t];
}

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
  const keptValues = cachedValues(source.header.samplingRate, changed.length);
  // A margin on both sides of a block takes three blocks at once.
  const capacity = Math.max(3, Math.floor(keptValues / (blockSamples * changed.length)));
  // The cleaned samples are kept, and not the artifact, so that a second read does not go through the earlier stages.
  const cache = new Map<number, Float64Array[] | undefined>();

  /** The changed channels within one block. Undefined where nothing is subtracted. */
  function cleanBlock(index: number): Float64Array[] | undefined {
    const { start, stop, segment } = blocks[index];
    const artifact = artifactIn({ start, stop }, segment);
    if (!artifact?.some(Boolean)) return undefined;
    const rows = source.read(start, stop, changed);
    artifact.forEach((row, k) => row && subtractRow(rows[k], row));
    return rows;
  }

  function cachedBlock(index: number): Float64Array[] | undefined {
    const rows = cache.has(index) ? cache.get(index) : cleanBlock(index);
    cache.delete(index);
    cache.set(index, rows);
    if (cache.size > capacity) cache.delete(cache.keys().next().value!);
    return rows;
  }

  const withinBlock = changeChannels(source, changed, (start, stop, wanted) => {
    const index = countBefore(blocks, (block) => block.stop <= start);
    const rows = cachedBlock(index);
    if (!rows) return source.read(start, stop, wanted);
    const offset = blocks[index].start;
    return wanted.map((channel) => rows[rowOfChannel.get(channel)!].subarray(start - offset, stop - offset));
  });

  // The channels that pass through are read block by block too, while the earlier stages still hold those blocks.
  function read(start: number, stop: number, wanted = allChannels(source.header)): Float64Array[] {
    if (!wanted.some((channel) => rowOfChannel.has(channel))) return source.read(start, stop, wanted);
    const samples = wanted.map(() => new Float64Array(stop - start));
    for (let from = start, index = countBefore(blocks, (block) => block.stop <= start); from < stop; index++) {
      const to = Math.min(stop, blocks[index].stop);
      withinBlock.read(from, to, wanted).forEach((part, k) => samples[k].set(part, from - start));
      from = to;
    }
    return samples;
  }

  return { ...withinBlock, read };
}
