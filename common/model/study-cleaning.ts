// What a study keeps of a recording's cleaning, and the short forms in which its tables show that.
import { percent } from "../text/format.ts";
import type { CleaningOutcome } from "./cleaning-outcome.ts";
import type { ChannelType } from "./recording.ts";
import type { RemovalKind, RemovalSummary } from "./removals.ts";

export interface StudyCleaning extends CleaningOutcome {
  /**
   * For each sensor type, what the removals and the rejected components took together, as a share of the power above
   * 1 Hz. Null where no removal took anything.
   */
  variance: Partial<Record<ChannelType, number>> | null;
}

/** The order of a study's columns and charts. */
export const STUDY_KINDS: readonly RemovalKind[] = ["eyes", "heart", "muscle", "mains"];

export type CheckResult = "harm" | "incomplete" | "artifacts left" | "clean";

/** The worst that the check found. "incomplete" means that a part of it could not be made, so harm is not ruled out. */
export function checkResult({ harmed, left, doubts }: CleaningOutcome["check"]): CheckResult {
  if (harmed.length) return "harm";
  if (doubts.some(({ code }) => code === "not-checked")) return "incomplete";
  return left.length ? "artifacts left" : "clean";
}

/** Of the sensor type from which the removal took most. */
export function largestShare({ variance }: RemovalSummary): number {
  return Math.max(0, ...Object.values(variance));
}

export const REMOVAL_LEGEND =
  'Under each artifact is the number of events removed, or its share of the variance if it is steady; "–" means that nothing was removed.';

/** For a narrow cell: the number of events, or the share of the variance for a steady artifact. Undefined means switched off. */
export function removalInBrief(removal: RemovalSummary | undefined): string {
  if (!removal) return "off";
  if (removal.found === null) return "–";
  return removal.count ? String(removal.count) : percent(largestShare(removal));
}
