import { type EventEdits, NO_EDITS, REMOVAL_NAMES } from "../../common/model/removals.ts";
import { removalsOf } from "../../common/model/review.ts";
import type { Removal } from "./removal.ts";
import type { Stage } from "./stage.ts";

/** Null for a file of averages, in which a response cannot be told from an artifact by its repetitions. */
type LearntOrSkipped = unknown;

/** A removal as a stage after the fit. The review switches it, and its settings are the reviewer's edits of its events. */
export function removalStage(removal: Removal): Stage<EventEdits, LearntOrSkipped> {
  const { kind, rule } = removal;
  return {
    id: kind,
    name: REMOVAL_NAMES[kind],
    summary: "Removes this artifact only where and at the frequencies at which it is.",
    place: "after-fit",
    removes: kind,
    removal,
    rule,
    settings: ({ review, eventEdits }, decomposition) =>
      decomposition && removalsOf(decomposition, review).includes(kind) ? (eventEdits?.[kind] ?? NO_EDITS) : null,
    learnsFrom: () => null,
    learn: (input) => (input.recording.header.trials?.averaged ? null : removal.learn(input)),
    apply: ({ recording, learnt, settings, ...context }) =>
      learnt === null ? recording : removal.apply(context, recording, learnt, settings),
    sentence: ({ learnt, settings }) => (learnt === null ? null : removal.methodsText(learnt, settings) || null),
  };
}
