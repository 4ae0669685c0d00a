// A reviewer's changes to the removals. Each is one step of undo.
import type { Decomposition } from "../../../common/model/decomposition.ts";
import {
  type EventEdits,
  LABEL_OF_REMOVAL,
  NO_EDITS,
  REMOVAL_KINDS,
  REMOVAL_NAMES,
  type RemovalKind,
} from "../../../common/model/removals.ts";
import { removalsOf, type Review, subtractsWhole } from "../../../common/model/review.ts";
import { app } from "../../state/app.svelte.ts";
import { editReview } from "./decisions.ts";

/** In the order of the cards: the commonest artifact first. */
export const SHOWN_KINDS: RemovalKind[] = ["eyes", "heart", "muscle", "mains"];

export type CleaningWay = "targeted" | "whole" | "manual";

export function wayOf(review: Review): CleaningWay {
  if (!review.automatic) return "manual";
  return subtractsWhole(review) ? "whole" : "targeted";
}

export function chooseWay(way: CleaningWay): Promise<boolean> {
  return editReview("Change the automatic cleaning", () => ({
    automatic: way !== "manual",
    removal: way === "whole" ? "whole" : undefined,
    remove: undefined,
    rules: undefined,
  }));
}

export function switchRemoval(decomposition: Decomposition, kind: RemovalKind, isOn: boolean): Promise<boolean> {
  return editReview(`Switch the removal of ${REMOVAL_NAMES[kind].toLowerCase()} ${isOn ? "on" : "off"}`, (review) => {
    const present = removalsOf(decomposition, review);
    const thresholds = { ...review.thresholds };
    // A threshold of "never" would keep it off.
    if (isOn && thresholds[LABEL_OF_REMOVAL[kind]] === null) delete thresholds[LABEL_OF_REMOVAL[kind]];
    return { thresholds, remove: REMOVAL_KINDS.filter((other) => (other === kind ? isOn : present.includes(other))) };
  });
}

export function editsOf(kind: RemovalKind): EventEdits {
  return app.pipeline.eventEdits?.[kind] ?? NO_EDITS;
}

export function editEvents(
  kind: RemovalKind,
  description: string,
  change: (edits: EventEdits) => Partial<EventEdits>,
): Promise<boolean> {
  return app.edit(description, (pipeline) => {
    const edits = pipeline.eventEdits?.[kind] ?? NO_EDITS;
    pipeline.eventEdits = { ...pipeline.eventEdits, [kind]: { ...edits, ...change(edits) } };
  });
}
