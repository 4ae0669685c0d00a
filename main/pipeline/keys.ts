// The dependencies of common/model/dependencies.ts as text, for the stages of the table.
import { createHash, hash } from "node:crypto";
import { preparedChoices, sourceChoices, trialChoices } from "../../common/model/dependencies.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import { withoutSignOff } from "../../common/model/review.ts";
import { blockLength, blocksOf } from "../../common/model/timeline.ts";
import { fitsOn } from "./fit/fits-on.ts";
import { spreadPieces } from "../../native-workers/recording/ranges.ts";
import { stages } from "../../native-workers/stages/table.ts";
/** A recording with up to this many samples over all channels is hashed whole, and a longer one in pieces. */
const MOST_HASHED_VALUES = 2 ** 22;
const HASHED_PIECES = 64;

/** JSON that is the same for equal values, whatever the order of their fields. */
export function keyOf(value: unknown): string {
  return JSON.stringify(value ?? null, (_, item: unknown) =>
    typeof item === "object" && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}

export function shortHash(value: unknown): string {
  return hash("sha256", keyOf(value)).slice(0, 16);
}

/** Which samples are read. */
export function sourceKey(path: string, pipeline: Pipeline): string {
  return keyOf([path, sourceChoices(pipeline)]);
}

/** Which files are read, the table of events included. */
export function filesKey(path: string, pipeline: Pipeline): string {
  return keyOf([path, sourceChoices(pipeline), pipeline.events.file]);
}

export function preparedKey(pipeline: Pipeline): string {
  return keyOf(preparedChoices(stages, pipeline));
}

export function trialsKey(pipeline: Pipeline): string {
  return keyOf(trialChoices(stages, pipeline));
}

/** The data of a fit: the prepared data, or its trials. */
export function fitDataKey(pipeline: Pipeline, fitOn = fitsOn(pipeline.separate)): string {
  return fitOn === "trials" ? trialsKey(pipeline) : preparedKey(pipeline);
}

/** All that an export depends on beside its decomposition. Only a report shows the sign-off. */
export function resultKey({ review, ...others }: Pipeline, isReport = false): string {
  const unrelated = { separate: undefined, declinedSpans: undefined, learnt: undefined };
  return keyOf({ ...others, ...unrelated, review: isReport ? review : withoutSignOff(review) });
}

/** Whether a decomposition was fitted to other data than a pipeline gives. */
export function isUpstreamOther(fitted: Pipeline, present: Pipeline): boolean {
  const fitOn = fitsOn(fitted.separate);
  if (fitDataKey(fitted, fitOn) !== fitDataKey(present, fitOn)) return true;
  // The same settings can carry other automatic choices, where those come from a pipeline file.
  return stages.some(({ id, place }) => {
    const [then, now] = [fitted.learnt?.[id], present.learnt?.[id]];
    const isComparable = then && now && then.content === now.content && then.choices === now.choices;
    return place === "before-fit" && isComparable && then.check !== now.check;
  });
}

/**
 * Stands for what a recording holds, whatever its files are called and whoever they name. Automatic choices are bound
 * to it. Positions that come from a channel's name are left out, since the name is in.
 */
export function contentKey(recording: Recording): string {
  const { samplingRate, sampleCount, segments, channels } = recording.header;
  const described = channels.map(({ name, type, bad = false, position, standardPosition }) => {
    const millimetres = standardPosition ? undefined : position?.map((metres) => Math.round(1000 * metres));
    return [name, type, bad, millimetres];
  });
  const digest = createHash("sha256").update(
    keyOf([Math.fround(samplingRate), segments.map((segment) => segment.sampleCount), described]),
  );
  const most = MOST_HASHED_VALUES / channels.length;
  for (const piece of spreadPieces([{ start: 0, stop: sampleCount }], most, most / HASHED_PIECES)) {
    for (const { start, stop } of blocksOf(piece, blockLength(channels.length)))
      for (const samples of recording.read(start, stop)) digest.update(new Float32Array(samples));
  }
  return digest.digest("hex").slice(0, 16);
}
