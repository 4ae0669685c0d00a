import { z } from "zod";

/** The artifacts that are removed where and at the frequencies at which they are, in the order of their removal. */
export const REMOVAL_KINDS = ["mains", "heart", "eyes", "muscle"] as const;
export type RemovalKind = (typeof REMOVAL_KINDS)[number];

/** One occurrence of an artifact. Times are seconds on the recording's clock. */
export interface RemovalEvent {
  /** Such as "blink", "saccade", "heartbeat" or "muscle burst". */
  type: string;
  /** The moment on which averages are locked, such as the peak. It identifies the event. */
  time: number;
  /** The stretch in which samples are changed. */
  onset: number;
  duration: number;
}

/** A reviewer's corrections to the events that a rule has found. */
export const eventEditsSchema = z.strictObject({
  /** The `time` of each found event that is to be left in the data. */
  struck: z.array(z.number()).max(100_000).default([]),
  /** A time within each artifact that the rule has missed. */
  added: z.array(z.number()).max(100_000).default([]),
});
export type EventEdits = z.infer<typeof eventEditsSchema>;

export const NO_EDITS: EventEdits = { struck: [], added: [] };
