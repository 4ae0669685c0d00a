import { z } from "zod";
import type { Exported } from "../model/export-options.ts";
import { filtersSchema } from "../model/filters.ts";
import type { Pipeline } from "../model/pipeline.ts";
import type { Progress } from "./progress.ts";
import type { ExportEntry, Outcome } from "../model/project.ts";
import type { Warning } from "../model/warnings.ts";

export const STEPS = ["Recording", "Prepare", "Trials", "Separate", "Review", "Export"] as const;

/** Where the user is and how traces are shown. It is saved, but changes no result and is not undone. */
export const viewSchema = z.object({
  step: z.enum(STEPS).default("Recording"),
  start: z.number().default(0),
  seconds: z.number().positive().default(10),
  /** Paper speed in mm/s. Where it is set, it decides the seconds of a page. */
  speed: z.number().positive().nullable().default(null),
  /** The time that was last clicked, where a note would go. */
  marker: z.number().nullable().default(null),
  firstRow: z.int().min(0).default(0),
  /** Display units per millimetre, by channel type. Those that are missing follow the data. */
  sensitivity: z.record(z.string(), z.number().positive()).default({}),
  /** The same in Review, whose rows are lower. */
  reviewSensitivity: z.record(z.string(), z.number().positive()).default({}),
  negativeUp: z.boolean().default(true),
  montage: z.string().default("As recorded"),
  filters: filtersSchema.prefault({}),
  component: z.int().positive().default(1),
});

export type View = z.infer<typeof viewSchema>;

/** Settings of this computer and its user. */
export const settingsSchema = z.object({
  /** Null until the screen has been calibrated. */
  pixelsPerMm: z.number().min(1).max(30).nullable().default(null),
  /** The name that is kept with decisions. While it is empty, that of the account is used. */
  reviewer: z.string().trim().max(200).default(""),
  theme: z.enum(["system", "light", "dark"]).default("system"),
  /** Each row is one channel's name, or two for the first less the second. */
  montages: z.array(z.object({ name: z.string(), rows: z.array(z.array(z.string()).min(1).max(2)) })).default([]),
  recent: z.array(z.object({ path: z.string(), name: z.string(), opened: z.string() })).default([]),
});

export type Settings = z.infer<typeof settingsSchema>;

export interface DecompositionEntry {
  id: number;
  method: string;
  componentCount: number;
  converged: boolean;
  /** Whether the data or the choices before the fit have changed since. */
  outOfDate: boolean;
}

export interface RecordingEntry {
  id: number;
  name: string;
  /** Empty where nobody has been named. */
  person: string;
  isSigned: boolean;
  decompositions: DecompositionEntry[];
}

export interface Workspace {
  project: {
    name: string;
    path: string;
    isDraft: boolean;
    /** Why nothing can be saved, or null. */
    readOnly: string | null;
    /** The copy that was made on opening, before the project was brought to this version. */
    backup?: string;
    /** Whether full checksums are being taken, which may yet find a change. */
    isChecking: boolean;
  };
  recordings: RecordingEntry[];
  current: {
    id: number;
    path: string;
    pipeline: Pipeline;
    decompositionId: number | null;
    /** What was assumed or repaired when the files were last read. */
    warnings: string[];
    view: View;
    /** What undo and redo would change. */
    undo: string | null;
    redo: string | null;
    /** Whether the files differ from those that were added. */
    hasChanged: boolean;
    changedFiles: string[];
    /** Of the recording and those that its pipeline names. */
    missingFiles: string[];
    exports: ExportEntry[];
  };
}

export interface Failure {
  /** "exists": the output may be replaced if the user agrees. */
  code: "input" | "usage" | "exists" | "cancelled" | "internal";
  message: string;
}

/** The running job, or the last one. */
export interface JobStatus {
  kind: "add" | "decompose" | "export" | "archive" | "unpack" | "verify" | "relink" | "replay";
  running: boolean;
  progress: Progress;
  /** Iteration and criterion, as far as they were reported. */
  history: [number, number][];
  failure?: Failure;
  exported?: Exported;
  outcome?: Outcome;
  /** Of a fit, an export or a replay that has ended: every warning about its result, as text and as data. */
  warnings?: string[];
  warningDetails?: Warning[];
}

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; isFolder: boolean; bytes: number }[];
}
