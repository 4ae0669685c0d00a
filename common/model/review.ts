import { z } from "zod";
import type { Component, Decomposition } from "./decomposition.ts";
import { ARTIFACT_LABELS, type Label, LABELS } from "./labels.ts";
import { LABEL_OF_REMOVAL, REMOVAL_KINDS, type RemovalKind } from "./removals.ts";
import { UsageError } from "../errors.ts";

export const LONGEST_NOTE = 10_000;

/** Who, and when (ISO 8601). Both are absent for what a script asked for with a flag. */
const stamp = { by: z.string().max(200).optional(), at: z.string().max(40).optional() };
const component = z.int().positive();

export const reviewSchema = z.strictObject({
  /** Whether anything is removed unasked: the artifacts that are found, or with `removal` the suggested components. */
  automatic: z.boolean().default(true),
  /** In place of the defaults: the confidence from which a label is rejected, or null for never. */
  thresholds: z.partialRecord(z.enum(ARTIFACT_LABELS), z.number().min(0).max(1).nullable()).optional(),
  /** `carried` says from where a decision was taken over. */
  decisions: z
    .array(z.strictObject({ component, rejected: z.boolean(), carried: z.string().optional(), ...stamp }))
    .default([]),
  /** What a person takes a component for. This rejects nothing. */
  labels: z.array(z.strictObject({ component, label: z.enum(LABELS), ...stamp })).optional(),
  notes: z.array(z.strictObject({ component, text: z.string().max(LONGEST_NOTE), ...stamp })).optional(),
  /** The fingerprint of the decomposition on which the decisions were made. They are refused for any other. */
  of: z.string().nullable().default(null),
  /** Only a project keeps this, and drops it at any change. `signature` is that of the recording's files. */
  signOff: z.strictObject({ by: z.string().min(1).max(200), at: z.string().max(40), signature: z.string() }).optional(),
  /** The artifacts that are removed where they are. Without this: all of them if `automatic` is on, and else none. */
  remove: z.array(z.enum(REMOVAL_KINDS)).optional(),
  /** "whole" subtracts the suggested components whole, in place of those removals. */
  removal: z.literal("whole").optional(),
  /** Set by the migration of a bound review: the version whose rules labelled its fit and cleaned with it. */
  rules: z.enum(["0.0", "0.1"]).optional(),
});

export type Review = z.infer<typeof reviewSchema>;
export type SignOff = NonNullable<Review["signOff"]>;

type Judged = Pick<Component, "id" | "suggested" | "label" | "confidence" | "isExempt" | "isExcluded">;

/** The entry of a list of decisions, labels or notes that counts for a component. */
export function entryFor<Entry extends { component: number }>(
  entries: Entry[] | undefined,
  id: number,
): Entry | undefined {
  return entries?.findLast((entry) => entry.component === id);
}

export function isSuggested({ suggested, label, confidence, isExempt }: Judged, { thresholds }: Review): boolean {
  const threshold = (thresholds as Partial<Record<Label, number | null>> | undefined)?.[label];
  return threshold === undefined || isExempt ? suggested : threshold !== null && confidence >= threshold;
}

/** Whether automatic cleaning subtracts the suggested components whole, and not each artifact where it is. */
export function subtractsWhole({ removal, rules }: Review): boolean {
  return removal === "whole" || rules !== undefined;
}

/** Whether it is suggested or chosen for whole subtraction. Files of weights mark these, and call them rejected. */
export function isMarked(judged: Judged, review: Review): boolean {
  return entryFor(review.decisions, judged.id)?.rejected ?? (review.automatic && isSuggested(judged, review));
}

/** Whether it is subtracted from the data. */
export function isRejected(judged: Judged, review: Review): boolean {
  const isBinding = subtractsWhole(review) || judged.isExcluded || entryFor(review.decisions, judged.id);
  return Boolean(isBinding) && isMarked(judged, review);
}

/** The artifacts that are removed where they are. An imported file's exclusions are a cleaning already, and get none unasked. */
export function removalsOf({ components }: { components: Judged[] }, review: Review): RemovalKind[] {
  const isUnasked = review.automatic && !subtractsWhole(review) && !components.some(({ isExcluded }) => isExcluded);
  const wanted: readonly RemovalKind[] = review.remove ?? (isUnasked ? REMOVAL_KINDS : []);
  return REMOVAL_KINDS.filter((kind) => wanted.includes(kind) && review.thresholds?.[LABEL_OF_REMOVAL[kind]] !== null);
}

/** The review under a user's choice of how to remove. Either choice replaces what the review said of that before. */
export function withWayOfRemoving(review: Review, way: { remove?: RemovalKind[]; removal?: string }): Review {
  if (!way.remove && !way.removal) return review;
  const { remove, rules, ...others } = review;
  delete others.removal;
  if (way.removal !== "whole") return { ...others, ...((way.remove ?? remove) && { remove: way.remove ?? remove }) };
  if (way.remove)
    throw new UsageError(
      "The removal of whole components does nothing else, so a list of artifacts to remove does not go with it.",
    );
  return { ...others, removal: "whole", ...(rules && { rules }) };
}

export function markedIds({ components }: Pick<Decomposition, "components">, review: Review): number[] {
  return components.filter((judged) => isMarked(judged, review)).map(({ id }) => id);
}

export function rejectedIds({ components }: Pick<Decomposition, "components">, review: Review): number[] {
  return components.filter((judged) => isRejected(judged, review)).map(({ id }) => id);
}

/** The rules of a review without what was said of single components: the start for another decomposition. */
export function freshReview({ automatic, thresholds, remove, removal }: Review): Review {
  return {
    automatic,
    ...(thresholds && { thresholds }),
    decisions: [],
    of: null,
    ...(remove && { remove }),
    ...(removal && { removal }),
  };
}

/** The review as that of one decomposition. An earlier version's `rules` hold only for the fit that they were used on. */
export function boundReview({ rules, ...review }: Review, fingerprint: string): Review {
  const keepsRules = rules !== undefined && review.of === fingerprint;
  return { ...review, thresholds: review.thresholds ?? {}, of: fingerprint, ...(keepsRules && { rules }) };
}

/** The review with the automatic cleaning of another, which holds for any fit. Decisions, labels and notes stay its own. */
export function withCleaningOf(review: Review, { automatic, thresholds = {}, remove, removal }: Review): Review {
  return { ...review, automatic, thresholds, remove, removal, rules: undefined };
}

export function withoutSignOff(review: Review): Review {
  const unsigned = { ...review };
  delete unsigned.signOff;
  return unsigned;
}

/** The sign-off, unless the recording's files have changed since. */
export function signOffOf({ signOff }: Review, signature: string): SignOff | undefined {
  return signOff?.signature === signature ? signOff : undefined;
}

/** Something of value that goes with the rejected components. */
export interface Caution {
  kind: "alpha" | "evoked" | "transient";
  /** Those that take most of it. */
  components: number[];
  /** A full sentence, with numbers. */
  text: string;
  /** Where the loss is greatest, if that is known. */
  channel?: string;
  /** Of a transient: where to look, in seconds on the recording's clock. */
  onset?: number;
}

/** The average around each blink or heartbeat, in SI units. */
export interface LockedAverage {
  kind: "blink" | "heartbeat";
  /** The channel or component in which the events were found. */
  foundIn: string;
  count: number;
  /** In seconds from the peak. */
  times: Float32Array;
  /** Indices of the good EEG and MEG channels, one for each row of the rest. */
  channels: number[];
  before: Float32Array[];
  after: Float32Array[];
  removed: Float32Array[];
}
