import type { RecordingEvent } from "../../../common/model/recording.ts";
import { checkLimit } from "../../io/limits.ts";
import { BLOCK, TAG, TYPE } from "./codes.ts";
import { dateIn } from "./dates.ts";
import { namesIn, numbersIn } from "./decode.ts";
import { blockOf, namesTag, numberTag } from "./encode.ts";
import type { Info } from "./info.ts";
import { type Block, damaged, findBlock, findTag } from "./tree.ts";

/** MNE marks a join between two recordings with both, and a skip with the third. */
export const JOIN_LABELS = { bad: "BAD boundary", edge: "EDGE boundary" };
export const SKIP_LABEL = "BAD_ACQ_SKIP";

/** Onsets are seconds from the acquisition's sample 0. `firstSeconds` is the time of the file's first sample. */
export function readAnnotations(root: Block, info: Info, firstSeconds: number, fileName: string): RecordingEvent[] {
  const block = findBlock(root, BLOCK.annotations);
  const [starts, ends] = [numbersIn(block, TAG.spanStart), numbersIn(block, TAG.spanEnd)];
  checkLimit("events", starts.length, fileName);
  const labels = namesIn(block, TAG.comment);
  if (starts.length === 1 && labels.length === 0) labels.push("");
  if (ends.length !== starts.length || labels.length !== starts.length) {
    throw damaged(
      fileName,
      `its annotations have ${starts.length} onsets, ${ends.length} ends and ${labels.length} labels`,
    );
  }
  const origin = dateIn(block);
  const shift = info.date === undefined ? 0 : origin === undefined ? firstSeconds : (origin - info.date) / 1e6;
  const { samplingRate } = info.fields;
  const isSingle = findTag(block, TAG.spanStart)?.type === TYPE.float;
  // MNE stores 32 bits, which moves a time off its sample. It is put back where those bits cannot tell the two apart.
  const timeOf = (stored: number): number => {
    const onSample = Math.round((stored + shift) * samplingRate) / samplingRate;
    return isSingle && Math.fround(onSample - shift) === stored ? onSample : stored + shift;
  };
  return labels
    .map((label, index) => {
      const onset = timeOf(starts[index]);
      return { onset, duration: Math.max(0, timeOf(ends[index]) - onset), label };
    })
    .filter(({ onset, duration }) => Number.isFinite(onset + duration));
}

/** `stamp` is the date of the acquisition, where one is written. */
export function annotationBlocks(events: RecordingEvent[], stamp: number[] | undefined): Block[] {
  if (events.length === 0) return [];
  const [starts, ends] = [events.map(({ onset }) => onset), events.map(({ onset, duration }) => onset + duration)];
  // MNE cannot read a list of labels that is empty text.
  const labels = events.map(({ label }) => (events.length === 1 && !label ? " " : label));
  return [
    blockOf(
      BLOCK.annotations,
      numberTag(TAG.spanStart, "double", starts),
      numberTag(TAG.spanEnd, "double", ends),
      namesTag(TAG.comment, labels),
      stamp && numberTag(TAG.date, "double", stamp),
    ),
  ];
}
