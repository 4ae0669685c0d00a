import { z } from "zod";
import { filtersSchema, NO_FILTERS } from "./filters.ts";

/** Each is an event's label, a code ("10") or a range of codes ("40-85"). */
const patterns = z.array(z.union([z.string().trim().min(1), z.number().transform(String)])).max(1000);
const seconds = z.number().min(-3600).max(3600);
const limit = z.number().positive().optional();

/** How trials are cut. Times are in seconds from the stimulus. */
export const paradigmSchema = z
  .strictObject({
    version: z.literal(1).default(1),
    name: z.string().default("Paradigm"),
    conditions: z
      .array(z.strictObject({ name: z.string().trim().min(1), events: patterns }))
      .max(1000)
      .default([]),
    /** One trial around each event, or pieces of tmax - tmin through each event's duration (without conditions: through all). */
    cut: z.enum(["event", "pieces"]).default("event"),
    tmin: seconds,
    tmax: seconds,
    /** An end that is null is the trial's own. */
    baseline: z.tuple([seconds.nullable(), seconds.nullable()]).nullable().default(null),
    detrend: z.enum(["none", "mean", "linear"]).default("none"),
    /** How long after its event the stimulus appears. */
    stimulusDelay: seconds.default(0),
    /** The first of these events after the stimulus, within this time and before the next stimulus, is the response. */
    response: z
      .strictObject({ events: patterns, within: z.number().positive().default(2) })
      .nullable()
      .default(null),
    /** Applied to the continuous data just before cutting. */
    filters: filtersSchema.default(NO_FILTERS),
    /** The largest peak-to-peak amplitude in a trial, in SI units. */
    reject: z.strictObject({ eeg: limit, mag: limit, grad: limit, eog: limit }).default({}),
    /** Keeps this many trials of each condition: those with the smallest amplitudes. */
    keepBest: z.int().positive().nullable().default(null),
  })
  .refine(({ tmin, tmax }) => tmin < tmax, { error: "a trial must end (tmax) after it starts (tmin)" })
  .refine(({ conditions }) => new Set(conditions.map(({ name }) => name)).size === conditions.length, {
    error: "two conditions have the same name",
  });

export type Paradigm = z.infer<typeof paradigmSchema>;

/** The number of a trigger code: "10", or BrainVision's "Stimulus/S 10". */
export function codeOfLabel(label: string): number | undefined {
  const digits = /^(?:(?:Stimulus\/)?S\s*|Stimulus\/)?(\d{1,10})$/.exec(label)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Whether an event's label is meant by any of the patterns. */
export function labelMatcher(wanted: string[]): (label: string) => boolean {
  const plain = (text: string): string => text.trim().replace(/\s+/g, " ");
  const labels = new Set(wanted.map(plain));
  const ranges = wanted.flatMap((pattern) => {
    const match = /^(\d+)(?:\s*[-–]\s*(\d+))?$/.exec(pattern.trim());
    return match ? [[Number(match[1]), Number(match[2] ?? match[1])]] : [];
  });
  return (label) => {
    const code = codeOfLabel(label.trim());
    return (
      labels.has(plain(label)) || (code !== undefined && ranges.some(([low, high]) => code >= low && code <= high))
    );
  };
}

export interface Trial {
  /** From 1, in the order of time, dropped trials included. */
  id: number;
  condition: string;
  /** The time of the trial's event on the recording's clock. */
  onset: number;
  /** In seconds from the stimulus. */
  reactionTime: number | null;
  /** Why the trial is left out, or null if it is kept. */
  dropped: string | null;
}

export const DROPPED_BY_HAND = "dropped by hand";
