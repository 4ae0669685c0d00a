import { mean } from "../../../common/math/statistics.ts";
import type { EventEdits, RemovalEvent } from "../../../common/model/removals.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { briefChannelName } from "../../../common/text/format.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Removal } from "../removal.ts";
import { editedBursts } from "./events.ts";
import { learnMuscle } from "./learn.ts";
import type { LearntMuscle } from "./learnt.ts";
import { strongestRow } from "./steady.ts";
import { subtractMuscle } from "./subtract.ts";

/** Such as "T8, T7 and 8 more". */
const briefList = (channels: string[]): string => nameList(channels.map(briefChannelName), channels.length > 3 ? 2 : 3);

function events(learnt: LearntMuscle, edits: EventEdits): RemovalEvent[] {
  const { kept, added } = editedBursts(learnt, edits);
  // A burst at the very start reaches back before it, so that the removal does not fade in there.
  return [...kept, ...added]
    .map((burst) => (burst.onset < 0 ? { ...burst, onset: 0, duration: burst.duration + burst.onset } : burst))
    .sort((a, b) => a.time - b.time);
}

/** The channels in which a steady source is strongest, in the order of the muscle's power in them. */
function steadyChannels({ epochs, groups }: LearntMuscle): string[] {
  const powers = new Map<string, number>();
  for (const { sources, group } of epochs) {
    for (const { pattern, shape } of sources.filter(({ isSteady }) => isSteady)) {
      const row = strongestRow(pattern);
      const name = groups[group].channels[row];
      powers.set(name, (powers.get(name) ?? 0) + pattern[row] ** 2 * mean(shape));
    }
  }
  return [...powers].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}

function summary(learnt: LearntMuscle, edits: EventEdits): string | null {
  const [count, steady] = [events(learnt, edits).length, steadyChannels(learnt)];
  const parts = [
    count > 0 && `${count} muscle burst${count === 1 ? "" : "s"}`,
    steady.length > 0 && `steady muscle near ${briefList(steady)}`,
  ];
  return parts.filter(Boolean).join(" and ") || null;
}

function warnings({ doubtful }: LearntMuscle): Warning[] {
  if (doubtful.length === 0) return [];
  const text =
    `Steady fast activity near ${briefList(doubtful)} was left in. It may be muscle, but a low-pass filter has taken ` +
    "the frequencies that would tell it from a beta rhythm.";
  return [{ code: "muscle-doubtful", text, channel: doubtful[0] }];
}

function methodsText(learnt: LearntMuscle, edits: EventEdits): string {
  const removed = summary(learnt, edits);
  if (!removed) {
    const wasJudged = learnt.groups.some(({ calmDensities }) => calmDensities.some((density) => density > 0));
    return wasJudged
      ? "No muscle activity was removed."
      : "Muscle activity was not removed, since the data were too short or lacked the frequencies above 40 Hz that show it.";
  }
  const { measuredFromHz, edgeHz, frameSeconds } = learnt.settings;
  return (
    `Muscle activity (${removed}) was recognised by its broad, lasting power above ${measuredFromHz} Hz. Its fields were found ` +
    "by jointly diagonalising the covariance at those frequencies with that of calm beta activity. Along each field, it was " +
    `estimated by a Wiener filter in windows of ${frameSeconds} s, which spared any power that the muscle's strength at high ` +
    `frequencies did not explain, and was subtracted above ${edgeHz} Hz.`
  );
}

export const muscleRemoval: Removal<LearntMuscle> = {
  kind: "muscle",
  rule: "muscle-1",
  learn: learnMuscle,
  apply: subtractMuscle,
  events,
  summary,
  warnings,
  methodsText,
};
