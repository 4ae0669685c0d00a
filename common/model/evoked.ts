import { z } from "zod";
import type { Trial } from "./paradigm.ts";

/** The methods whose decompositions have a trial model. */
export const TRIAL_MODEL_METHODS = ["tdsfa", "fdsfa", "cp"];

export const NO_TRIAL_MODEL =
  "Only a trial model gives each trial's latencies and amplitudes. Cut trials (--event or --paradigm), and " +
  `decompose with one of the methods ${TRIAL_MODEL_METHODS.join(", ")} (--method).`;

/** Where latencies come from: the trial model, or single-channel estimation on the source or on the sensor that sees it best. */
export const ESTIMATES = ["model", "source", "sensor"] as const;
export type Estimate = (typeof ESTIMATES)[number];

export const sourceRequestSchema = z.object({
  component: z.int().positive(),
  /** By which latencies the trials are aligned. Without a trial model, "model" means "source". */
  estimate: z.enum(ESTIMATES),
  /** Of the images and averages; null for all. */
  condition: z.string().nullable(),
  order: z.enum(["time", "latency", "reactionTime"]),
});

export type SourceRequest = z.infer<typeof sourceRequestSchema>;

/** One value for each trial. */
export interface TrialValues {
  /** In seconds; positive is later. */
  latencies: Float64Array;
  /** Relative to the waveform. */
  amplitudes: Float64Array;
}

/** One source in the trials that have latencies. Signals are in the source's standard deviations. */
export interface SourceTrials {
  component: number;
  trials: Omit<Trial, "dropped">[];
  leftOutCount: number;
  estimate: Estimate;
  estimates: Partial<Record<Estimate, TrialValues>>;
  /** The channel of the estimate "sensor". */
  sensor: string;
  /** In seconds from the stimulus. */
  times: Float32Array;
  /** How many trials the images and averages hold. */
  shownCount: number;
  /** Beyond 600 trials, neighbours are averaged. Aligned trials are NaN where they have moved out of the window. */
  images: { before: Float32Array[]; after: Float32Array[] };
  averages: { before: Float32Array; after: Float32Array };
}

/** The conditions with both stimuli, and with each alone. */
export const compositeRequestSchema = z.object({ both: z.string(), alone: z.tuple([z.string(), z.string()]) });
export type CompositeRequest = z.infer<typeof compositeRequestSchema>;

/** How well a decomposition parts two responses, judged by the trials in which each is alone. */
export interface Unmixing {
  /** One for each of the two conditions. */
  filters: {
    condition: string;
    component: number;
    /** The first NAPCA map of the condition's trials, on the decomposition's channels, with the component's sign. */
    reference: Float64Array;
    angleDegrees: number;
  }[];
  /** From 0 to 1 (Kohl 2013, eq. 3.45). */
  error: number;
  /** Why the error may mislead, each a full sentence. */
  warnings: string[];
}

export interface Composite extends Unmixing {
  times: Float32Array;
  /** The condition with both stimuli first. */
  conditions: { name: string; count: number }[];
  /** filters x conditions x rows. Each condition has the same number of rows, so trials are repeated or averaged. */
  images: Float32Array[][][];
}

/** Only one random unmixing of two sources in ten does better (Kohl 2013, 5.7). */
export const CHANCE_ERROR = 0.26;
