import type { ArtifactLabel } from "./labels.ts";
import type { ChannelType } from "./recording.ts";
import { briefChannelName, inWords, percent, typeInSentence } from "../text/format.ts";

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

export const REMOVAL_NAMES: Record<RemovalKind, string> = {
  mains: "Mains",
  heart: "Heart",
  eyes: "Eyes",
  muscle: "Muscle",
};

/** The label of the components that hold the same artifact. A threshold of "never" for it leaves the artifact in. */
export const LABEL_OF_REMOVAL: Record<RemovalKind, ArtifactLabel> = {
  mains: "line",
  heart: "heart",
  eyes: "eye",
  muscle: "muscle",
};

/** What one removal did. Scripts get this as JSON. */
export interface RemovalSummary {
  kind: RemovalKind;
  /** Of its events; 0 for a steady artifact. */
  count: number;
  /** Such as "12 blinks and 5 saccades". Null where nothing was found, and the data were left alone. */
  found: string | null;
  /** For each sensor type, the power that it took, as a share of the prepared data's power above 1 Hz. */
  variance: Partial<Record<ChannelType, number>>;
  /** Where it took most. */
  channel: string | null;
}

/** A removal as the window and the report draw it. The plots are absent where nothing was found. */
export interface RemovalView extends RemovalSummary {
  events: RemovalEvent[];
  /** What was taken at each good EEG and MEG channel, in SI units: the peak of the average, or the root mean square. */
  map?: { channels: string[]; values: Float32Array; isSigned: boolean };
  /** At `channel`: the average around the events in SI units, or the power density in SI units squared per Hz. */
  curves?: { of: "average" | "spectrum"; caption: string; unit: string } & Record<
    "x" | "before" | "after",
    Float32Array
  >;
}

/** Such as "Eyes: 12 blinks; 31% of the EEG variance, most at Fp1." */
export function describeRemoval({ kind, found, variance, channel }: RemovalSummary): string {
  if (found === null) return `${REMOVAL_NAMES[kind]}: nothing was removed.`;
  const shares = Object.entries(variance).map(
    ([type, share]) => `${percent(share)} of the ${typeInSentence(type as ChannelType, 1)} variance`,
  );
  const place = channel === null ? "" : `, most at ${briefChannelName(channel)}`;
  return `${REMOVAL_NAMES[kind]}: ${found}; ${inWords(shares)}${place}.`;
}
