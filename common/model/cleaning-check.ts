import type { Warning } from "./warnings.ts";

/** Artifacts that are still plain in the cleaned data. */
export const LEFT_CODES = [
  "blinks-left",
  "heartbeat-left",
  "muscle-left",
  "mains-left",
  "noisy-channel",
  "gross-artifact",
] as const;

/** Changes that no artifact explains. */
export const HARM_CODES = ["new-transients", "power-lost", "power-gained", "rhythm-taken", "spikes-taken"] as const;

/** What a comparison of a recording before and after cleaning found. Within a code, the worst place comes first. */
export interface CleaningCheck {
  /** With the codes of `LEFT_CODES`. */
  left: Warning[];
  /** With the codes of `HARM_CODES`. */
  harmed: Warning[];
}
