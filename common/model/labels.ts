export const LABELS = ["brain", "eye", "heart", "muscle", "line", "channel", "other"] as const;
export type Label = (typeof LABELS)[number];

/** The labels for which a component can be rejected unasked. */
export const ARTIFACT_LABELS = ["eye", "heart", "muscle", "line", "channel"] as const;
export type ArtifactLabel = (typeof ARTIFACT_LABELS)[number];

/** The confidence from which a component is suggested for rejection. Null: never. */
export const DEFAULT_THRESHOLDS: Record<ArtifactLabel, number | null> = {
  eye: 0.8,
  heart: 0.8,
  muscle: 0.9,
  line: 0.8,
  channel: 0.9,
};

/** Whether automatic review rejects a component at the default thresholds. */
export function isSuggestedByDefault({ label, confidence }: { label: Label; confidence: number }): boolean {
  const thresholds: Partial<Record<Label, number | null>> = DEFAULT_THRESHOLDS;
  return confidence >= (thresholds[label] ?? Infinity);
}
