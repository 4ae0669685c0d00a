import { counted, fileName, inWords } from "../../common/text/format.ts";
import { defaultPipeline, type Pipeline } from "../../common/model/pipeline.ts";
import { freshReview } from "../../common/model/review.ts";
import { findMethod } from "../../native-workers/methods/table.ts";
import { nameList } from "../../common/text/name-list.ts";

export interface SharedPipeline {
  pipeline: Pipeline;
  /** Phrases such as "the bad channels T7, T8". */
  leftBehind: string[];
  /** The same for the user, and what travels though it may be one person's. Each is a full sentence. */
  notes: string[];
}

/** The shared choices, with all that was marked in this recording itself or learnt from it. */
export function withOwnMarks(shared: Pipeline, own: Pipeline): Pipeline {
  const { condition, runs, notes, declinedSpans, droppedTrials, eventEdits, learnt } = own;
  const { crop, badChannels, goodChannels, badSpans } = own.prepare;
  return {
    ...{ ...shared, condition, runs, notes, declinedSpans, droppedTrials, eventEdits, learnt },
    reading: { ...shared.reading, ...own.reading },
    prepare: { ...shared.prepare, crop, badChannels, goodChannels, badSpans },
    events: { ...shared.events, file: own.events.file },
    separate: {
      ...shared.separate,
      emptyRoom: findMethod(shared.separate.method).takesEmptyRoom ? own.separate.emptyRoom : null,
    },
  };
}

/** One recording's pipeline, less all that is true of that recording alone. */
export function pipelineForOthers(own: Pipeline): SharedPipeline {
  const { prepare, events, separate, review, reading } = own;
  const some = (list: unknown[] | undefined, noun: string): string | false =>
    !!list?.length && counted(list.length, noun);
  const leftBehind = [
    prepare.badChannels.length > 0 && `the channels marked bad (${nameList(prepare.badChannels)})`,
    prepare.goodChannels.length > 0 && `the channels marked good (${nameList(prepare.goodChannels)})`,
    some(prepare.badSpans, "bad span"),
    prepare.crop && "the crop",
    some(own.notes, "note"),
    some(own.droppedTrials, "dropped trial"),
    Object.values(own.eventEdits ?? {}).some((edits) => Object.values(edits).flat().length > 0) &&
      "the corrections to detected artifacts",
    some(own.runs, "joined run"),
    events.file && `the events of ${fileName(events.file)}`,
    separate.emptyRoom && `the empty room ${fileName(separate.emptyRoom)}`,
    separate.weights && `the decomposition in ${fileName(separate.weights)}`,
    [review.decisions, review.labels, review.notes].some((list) => list?.length) && "the review of single components",
    review.signOff && "the sign-off",
  ].filter((phrase) => typeof phrase === "string");
  const notes = [
    leftBehind.length > 0 && `Left out of the pipeline, as true of one recording only: ${inWords(leftBehind)}.`,
    prepare.badChannels.length > 0 &&
      !prepare.autoBads &&
      "Channels that look bad in the other recordings are warned of, but stay in unless the suggested ones are taken (--bads auto).",
    !review.automatic && "Suggested rejections are off, so nothing is rejected before review.",
    reading.electrodes && `All recordings get the electrode positions of ${fileName(reading.electrodes)}.`,
  ].filter((note) => typeof note === "string");
  const unmarked = withOwnMarks(own, defaultPipeline());
  const pipeline = { ...unmarked, separate: { ...unmarked.separate, weights: null }, review: freshReview(review) };
  return { pipeline, leftBehind, notes };
}
