import type { EventEdits, RemovalEvent } from "../../../common/model/removals.ts";
import type { Removal } from "../removal.ts";
import { learnEyes } from "./learn.ts";
import { editedEvents, type LearntEyes } from "./learnt.ts";
import { subtractAxis } from "./subtract.ts";

/** An event that both axes hold is listed once, with a window that covers both. */
function events(learnt: LearntEyes, edits: EventEdits): RemovalEvent[] {
  const all = learnt.axes.flatMap((axis) => editedEvents(learnt, axis, edits)).sort((a, b) => a.time - b.time);
  return Array.from(
    Map.groupBy(all, ({ time }) => time),
    ([time, same]) => {
      const onset = Math.max(0, time - Math.max(...same.map(({ window }) => window[0])));
      return {
        type: same[0].type,
        time,
        onset,
        duration: time + Math.max(...same.map(({ window }) => window[1])) - onset,
      };
    },
  );
}

function summary(learnt: LearntEyes, edits: EventEdits): string | null {
  const counts = [...Map.groupBy(events(learnt, edits), ({ type }) => type)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([type, { length }]) => `${length} ${type}${length === 1 ? "" : "s"}`);
  const last = counts.pop();
  return counts.length ? `${counts.join(", ")} and ${last}` : (last ?? null);
}

function methodsText(learnt: LearntEyes, edits: EventEdits): string {
  const removed = summary(learnt, edits);
  const detection =
    "Blinks, saccades and slow eye movements were sought by their field, shape and timing" +
    (learnt.usedEog ? ", with the help of the EOG." : ".");
  if (!removed) return `${detection} None was removed.`;
  const reviewed =
    edits.struck.length + edits.added.length > 0
      ? ` On review, ${edits.struck.length} of the detected events were left in and ${edits.added.length} were added.`
      : "";
  return (
    `${detection} The ocular signal was estimated with minimum-variance spatial filters, learnt from these events ` +
    `and the data between them, and was subtracted below ${learnt.shaping.lowpassHz} Hz, with Wiener gains by ` +
    `frequency band, in tapered windows around ${removed}. Other samples were not changed by this step.${reviewed}`
  );
}

export const eyesRemoval: Removal<LearntEyes> = {
  kind: "eyes",
  rule: "eyes-1",
  learn: learnEyes,
  apply: (_context, recording, learnt, edits) =>
    learnt.axes.reduce(
      (cleaned, axis) => subtractAxis(cleaned, learnt, { ...axis, events: editedEvents(learnt, axis, edits) }),
      recording,
    ),
  events,
  summary,
  warnings: (learnt) => learnt.warnings,
  methodsText,
};
