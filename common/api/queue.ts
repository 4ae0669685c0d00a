// The batch queue of the window, and what the study view shows of it.
import { z } from "zod";
import type { Label } from "../model/labels.ts";
import type { Progress } from "./progress.ts";
import type { StudyRow } from "../model/study.ts";

/** What is written for each recording. */
export const deliverySchema = z.strictObject({
  folder: z.string().min(1),
  extension: z.string().regex(/^\.[a-z]+$/),
  /** Trials, where the pipeline cuts any, in place of the continuous recording. */
  trials: z.boolean(),
  report: z.boolean(),
});

export type Delivery = z.infer<typeof deliverySchema>;

export interface QueueStatus {
  /** Goes up whenever the queue or the watched folder has changed the project. */
  revision: number;
  waiting: number;
  failed: number;
  /** A recording that is under way is finished first. */
  isPaused: boolean;
  running: { id: number; name: string; progress: Progress } | null;
  watch: { folder: string; growing: string[]; problems: string[] } | null;
  /** Why the queue has paused itself. */
  problem: string | null;
}

export interface StudyTable {
  rows: (StudyRow & { id: number })[];
  /** How many recordings have yet to be read for their figures. */
  pending: number;
}

/** The component of another recording whose map is nearest to a template's. */
export interface Likeness {
  recordingId: number;
  name: string;
  /** Of the decomposition. */
  fingerprint: string;
  componentId: number;
  cosine: number;
  /** Of the component that comes next. */
  nextCosine: number;
  label: Label;
  rejected: boolean;
  isDecided: boolean;
  isSigned: boolean;
  /** On the channels that it shares with the template, and with the template's sign. */
  channels: string[];
  map: Float64Array;
}

export interface Likenesses {
  found: Likeness[];
  /** Each a full sentence. */
  problems: string[];
}
