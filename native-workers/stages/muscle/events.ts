import type { EventEdits, RemovalEvent } from "../../../common/model/removals.ts";
import type { LearntMuscle } from "./learnt.ts";

const TYPE = "muscle burst";
/** Times this close are the same. */
const TOLERANCE_SECONDS = 1e-3;

/** The found bursts that are `kept` and `struck`, and the `added` ones that lie in no kept one. Each in the order of time. */
export function editedBursts(
  { bursts, groups, settings }: LearntMuscle,
  edits: EventEdits,
): Record<"kept" | "struck" | "added", RemovalEvent[]> {
  const found = bursts.map(([onset, duration]) => ({
    type: TYPE,
    time: Number((onset + duration / 2).toFixed(3)),
    onset,
    duration,
  }));
  const isStruck = ({ time }: RemovalEvent): boolean =>
    edits.struck.some((other) => Math.abs(other - time) < TOLERANCE_SECONDS);
  const kept = found.filter((burst) => !isStruck(burst));
  const added = [...new Set(groups.length > 0 ? edits.added : [])]
    .filter((time) => !kept.some(({ onset, duration }) => time >= onset && time <= onset + duration))
    .sort((a, b) => a - b)
    .map((time) => ({ type: TYPE, time, onset: time - settings.addedSeconds / 2, duration: settings.addedSeconds }));
  return { kept, struck: found.filter(isStruck), added };
}
