import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent, RecordingHeader, Segment } from "../../../common/model/recording.ts";
import { sampleAtTime, segmentRanges, timeOfSample } from "../../../common/model/timeline.ts";
import { checkLimit } from "../../io/limits.ts";
import { JOIN_LABELS, readAnnotations, SKIP_LABEL } from "./annotations.ts";
import { BLOCK, TAG } from "./codes.ts";
import { encodingOf, numberIn, numbersOf } from "./decode.ts";
import { blockOf, numberTag } from "./encode.ts";
import type { Info } from "./info.ts";
import type { Part } from "./parts.ts";
import { type Chunk, SAMPLE_BYTES } from "../samples/stored-samples.ts";
import { type Block, damaged, findBlock, findTags, type Tag } from "./tree.ts";

/** Where a file's samples lie, and what they mean in time. */
export interface Contents extends Pick<RecordingHeader, "segments" | "events" | "trials"> {
  chunks: Chunk[];
  scales: number[];
  /** From the acquisition's sample 0 to the first sample. */
  firstSeconds: number;
  /** For `header.carried`. */
  timing: Block[];
}

export function findRawBlock(root: Block): Block | undefined {
  return findBlock(root, BLOCK.raw) ?? findBlock(root, BLOCK.continuous, BLOCK.shieldedRaw);
}

function skipOf(tag: Tag): number {
  const [count] = numbersOf(tag);
  if (!Number.isInteger(count) || count < 0) throw damaged(tag.source.name, `it skips ${count} samples or buffers`);
  return count;
}

/** Turns MNE's marks of joins into segments, and drops the marks that only repeat what the segments say. */
function splitAtJoins(
  segments: Segment[],
  events: RecordingEvent[],
  samplingRate: number,
): Pick<Contents, "segments" | "events"> {
  const timeline = { segments, samplingRate };
  const sampleOf = ({ onset }: RecordingEvent): number | undefined => sampleAtTime(timeline, onset);
  const joins = new Set(events.filter(({ label }) => label === JOIN_LABELS.edge).map(sampleOf));
  joins.delete(undefined);
  const ranges = segmentRanges(timeline);
  const edges = [...new Set([...(joins as Set<number>), ...ranges.map(({ stop }) => stop), 0])].sort((a, b) => a - b);
  const isRepeat = (event: RecordingEvent): boolean =>
    event.label === SKIP_LABEL
      ? sampleOf(event) === undefined
      : Object.values(JOIN_LABELS).includes(event.label) && event.duration === 0 && joins.has(sampleOf(event));
  return {
    segments: edges
      .slice(1)
      .map((stop, at) => ({ onset: timeOfSample(timeline, edges[at]), sampleCount: stop - edges[at] })),
    events: events.filter((event) => !isRepeat(event)),
  };
}

export function readRaw(parts: Part[], info: Info): Contents {
  const { samplingRate, warnings } = info.fields;
  const { name } = parts[0].file;
  const chunks: Chunk[] = [];
  const segments: Segment[] = [];
  let firstSample = 0;
  // The acquisition's number of the next sample, and of the one after the last that was stored.
  let clock = 0;
  let end = 0;

  for (const { file, root } of parts) {
    const block = findRawBlock(root);
    if (!block) throw damaged(file.name, "it holds no continuous samples");
    const stated = numberIn(block, TAG.firstSample) ?? clock;
    if (chunks.length > 0 && stated < end) {
      throw new InputError(
        `${file.name} starts at sample ${stated}, but the part before it ends at ${end}. ` +
          `Check that the parts belong to one recording.`,
      );
    }
    clock = stated;
    let skippedBuffers = 0;
    for (const tag of findTags(block, TAG.buffer, TAG.skipBuffers, TAG.skipSamples)) {
      if (tag.kind === TAG.skipBuffers) skippedBuffers += skipOf(tag);
      else if (tag.kind === TAG.skipSamples) clock += skipOf(tag);
      if (tag.kind !== TAG.buffer || tag.size === 0) continue;
      const encoding = encodingOf(tag);
      const sampleCount = tag.size / (SAMPLE_BYTES[encoding] * info.records.length);
      if (!Number.isInteger(sampleCount)) {
        throw damaged(file.name, `a buffer of ${tag.size} bytes does not divide into ${info.records.length} channels`);
      }
      // A skip counts buffers as long as the one that follows it.
      clock += skippedBuffers * sampleCount;
      skippedBuffers = 0;
      if (chunks.length === 0) firstSample = clock;
      if (chunks.length === 0 || clock > end)
        segments.push({ onset: (clock - firstSample) / samplingRate, sampleCount });
      else segments[segments.length - 1].sampleCount += sampleCount;
      chunks.push({ file, encoding, sampleCount, layout: tag.offset });
      end = clock += sampleCount;
    }
  }
  if (chunks.length === 0) throw damaged(name, "it holds no samples");
  checkLimit("segments", segments.length, name);

  const isShielded = findRawBlock(parts[0].root)?.kind === BLOCK.shieldedRaw;
  if (isShielded) warnings.push(SHIELDING_WARNING);
  const firstSeconds = firstSample / samplingRate;
  const events = readAnnotations(parts[0].root, info, firstSeconds, name).map((event) => ({
    ...event,
    onset: event.onset - firstSeconds,
  }));
  const timing = blockOf(
    isShielded ? BLOCK.shieldedRaw : BLOCK.raw,
    numberTag(TAG.firstSample, "double", firstSample),
    numberTag(TAG.sampleCount, "double", end - firstSample),
  );
  const scales = info.records.map(({ range, cal }) => range * cal);
  return { chunks, scales, firstSeconds, timing: [timing], ...splitAtJoins(segments, events, samplingRate) };
}

export const SHIELDING_WARNING =
  "The recording was made with active shielding (MaxShield) and has not been through MaxFilter, " +
  "so its field patterns may be distorted.";
