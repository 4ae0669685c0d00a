// What the window is sent: never a recording, only what fits on a screen.
import { z } from "zod";
import { filtersSchema } from "../model/filters.ts";
import type { Trial } from "../model/paradigm.ts";
import type { Span } from "../model/pipeline.ts";
import type { Channel, RecordingEvent, RecordingHeader, Segment } from "../model/recording.ts";
import type { ScalpPoint } from "../plot/scalp.ts";

export interface ChannelView extends Pick<
  Channel,
  "name" | "type" | "unit" | "nativeRate" | "unitAssumed" | "standardPosition"
> {
  /** The unit of the numbers in the file, such as "µV". */
  storedUnit: string;
  point?: ScalpPoint;
}

export interface RecordingView extends Pick<
  RecordingHeader,
  "format" | "samplingRate" | "sampleCount" | "segments" | "startTime" | "warnings"
> {
  channels: ChannelView[];
  hasTrials: boolean;
  isSimulated: boolean;
  /** Changes when the files do. */
  signature: string;
}

export interface BadSpan extends Span {
  origin: "file" | "user" | "automatic";
}

export interface PreparedView {
  samplingRate: number;
  segments: Segment[];
  badChannels: { name: string; reason: string }[];
  badSpans: BadSpan[];
  warnings: string[];
  /** The rank to expect for the chosen channels; absent where there are too few. */
  rank?: { rank: number; note: string };
  /** The gain of the chosen filters, and how long they are. */
  response?: { hz: number[]; decibels: number[]; seconds: number };
}

/** Times are in seconds. A time in the recording is offset + (1 + drift) x the time in the log. */
export interface LogAlignment {
  matched: number;
  triggerCount: number;
  offset: number;
  drift: number;
  /** The root mean square. */
  misfit: number;
  worstMisfit: number;
}

export interface EventList {
  events: RecordingEvent[];
  notes: string[];
  alignment?: LogAlignment;
}

export const LONGEST_PAGE_SECONDS = 600;

const channelIndex = z.int().min(0);

export const pageRequestSchema = z.object({
  /** "cleaned" gives the prepared data too, as `before`. "removed" is what cleaning subtracts. */
  stage: z.enum(["recorded", "prepared", "cleaned", "removed"]),
  start: z.number(),
  seconds: z.number().positive().max(LONGEST_PAGE_SECONDS),
  columns: z.int().min(1).max(8192),
  /** Each is a channel less the mean of others. */
  rows: z.array(z.object({ plus: channelIndex, minus: z.array(channelIndex) })).max(512),
  filters: filtersSchema,
  /** A component whose source is wanted as well. */
  component: z.int().positive().optional(),
});

export type PageRequest = z.infer<typeof pageRequestSchema>;

export function needsDecomposition(stage: PageRequest["stage"]): boolean {
  return stage === "cleaned" || stage === "removed";
}

/** Lines through points that all rows share. A value that is NaN breaks the line. */
export interface TracePage {
  times: Float64Array;
  rows: Float32Array[];
  before?: Float32Array[];
  source?: Float32Array;
}

/** For each column of the strip, how large the signals are against their usual size. NaN in gaps. */
export interface Overview {
  typical: Float32Array;
  largest: Float32Array;
}

export interface ChannelSpectra {
  binHz: number;
  channels: number[];
  /** In the SI unit squared per Hz. */
  power: Float32Array[];
  /** 50 or 60, where the spectra show mains noise. */
  lineHz: number | null;
}

export interface TrialList {
  trials: Trial[];
  conditions: string[];
  warnings: string[];
  /** Why the trials cannot be used, if they cannot. */
  problem?: string;
}

export interface Averages {
  /** In seconds from the stimulus. */
  times: Float32Array;
  channels: number[];
  conditions: { name: string; count: number; values: Float32Array[] }[];
}

export const imageRequestSchema = z.object({
  of: z.union([z.object({ channel: channelIndex }), z.object({ component: z.int().positive() })]),
  /** Null for all conditions. */
  condition: z.string().nullable(),
  cleaned: z.boolean(),
});

export type ImageRequest = z.infer<typeof imageRequestSchema>;

/** One row a trial, sorted by reaction time, those without one last. Beyond 600 trials, neighbours are averaged. */
export interface TrialImage {
  times: Float32Array;
  rows: Float32Array[];
  reactionTimes: (number | null)[];
  trialCount: number;
  /** The mean of each condition's trials. */
  averages?: { name: string; values: Float32Array }[];
}
