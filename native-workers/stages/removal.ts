import type { Span } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { EventEdits, RemovalEvent, RemovalKind } from "../../common/model/removals.ts";
import type { Warning } from "../../common/model/warnings.ts";
import type { Context } from "../backend/context.ts";

export interface RemovalInput extends Context {
  /**
   * The prepared data, with no artifact removed, so that switching one removal off does not change another. They are
   * filtered only as the user asked, and may hold offsets, drifts, gaps, trials, bad channels and missing samples.
   */
  recording: Recording;
  /** Nothing is learnt from these. */
  badSpans: Span[];
}

/**
 * The removal of one kind of artifact. `learn` makes every decision, and its result is stored. `apply` only carries
 * decisions out, so it must give the same samples for the same `Learnt` in every later version.
 *
 * `Learnt` is plain JSON: finite numbers, strings, arrays and objects. It names channels, and gives times in seconds.
 */
export interface Removal<Learnt = unknown> {
  kind: RemovalKind;
  /** The version of the rules in `learn`, which is stored with what they decided. */
  rule: string;
  learn(input: RemovalInput): Learnt;
  /**
   * The recording less the artifact, computed when it is read. With nothing to remove, this is the recording itself.
   * @param recording the prepared data, less the artifacts that come earlier in `REMOVAL_KINDS`
   */
  apply(context: Context, recording: Recording, learnt: Learnt, edits: EventEdits): Recording;
  /** In the order of time, without the struck events and with the added ones. Empty for a steady artifact. */
  events(learnt: Learnt, edits: EventEdits): RemovalEvent[];
  /** What is removed, such as "12 blinks and 5 saccades" or "60 Hz and 2 harmonics". Null for nothing. */
  summary(learnt: Learnt, edits: EventEdits): string | null;
  /** Where the evidence was too weak to remove something that may be an artifact. */
  warnings(learnt: Learnt): Warning[];
  /** Sentences for the methods section of a paper, in the past tense. */
  methodsText(learnt: Learnt, edits: EventEdits): string;
}
