import type { CleaningCheck } from "./cleaning-check.ts";
import type { ArtifactLabel } from "./labels.ts";
import type { RemovalSummary } from "./removals.ts";
import type { Warning } from "./warnings.ts";

/** A component that is labelled as an artifact, and is not subtracted. */
export interface KeptArtifact {
  component: number;
  label: ArtifactLabel;
  confidence: number;
  /** The share of its source's power that the cleaned data still hold. The removals may have taken the rest. */
  powerLeft: number;
}

/** What a cleaning did, and what its check found. Every host shows this, and scripts get it as JSON. */
export interface CleaningOutcome {
  /** The removals that are on, in the order in which they act. */
  removals: RemovalSummary[];
  check: CleaningCheck & {
    kept: KeptArtifact[];
    /** Where a removal held back for lack of evidence, and the checks that could not be made. */
    doubts: Warning[];
    /** The result in one sentence. */
    summary: string;
  };
}

/** The findings as one list, with harm first. */
export function findingsOf({ harmed, left, doubts }: CleaningOutcome["check"]): Warning[] {
  return [...harmed, ...left, ...doubts];
}
