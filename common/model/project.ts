import { z } from "zod";
import type { ExportOptions } from "./export-options.ts";

export const PROJECT_EXTENSION = ".unweave";
export const ARCHIVE_EXTENSION = ".zip";

export const hasExtension = (path: string, extension: string): boolean => path.toLowerCase().endsWith(extension);

/** A file, with its SHA-256 sum as `sha256sum` prints it. */
export interface SummedFile {
  path: string;
  bytes: number;
  sha256: string;
}

export interface ExportRecord {
  options: ExportOptions;
  /** The version of Unweave that wrote it. */
  program: string;
  /** The target first, then its companions. */
  files: SummedFile[];
}

export type EntryKind = "add" | "change" | "undo" | "redo" | "fit" | "export" | "files";

/** A line of the history, which is only ever added to. */
export interface HistoryEntry {
  id: number;
  /** ISO 8601, in UTC. */
  time: string;
  who: string;
  kind: EntryKind;
  description: string;
  decompositionId: number | null;
  /** The fields of the pipeline that differ from the entry before. */
  changes: FieldChange[];
  /** False where anonymising has removed its pipeline. */
  canRepeat: boolean;
  export?: ExportRecord;
}

export interface FieldChange {
  /** Such as "prepare.filters.lowpass". */
  field: string;
  before: unknown;
  after: unknown;
}

export interface ExportEntry {
  /** Of its entry in the history. */
  id: number;
  path: string;
  content: ExportOptions["content"];
  /** Whether the recording, the decomposition or a choice has changed since. */
  outOfDate: boolean;
}

/** The commands that write an entry's result again. `fit` is null where the pipeline alone would not give it. */
export interface Repetition {
  fit: string | null;
  replay: string;
}

export const archiveOptionsSchema = z.strictObject({
  recordings: z.boolean().default(true),
  anonymise: z.boolean().default(false),
});

export type ArchiveOptions = z.infer<typeof archiveOptionsSchema>;

/** What a check, or other work on a whole project, has to say. Each line is a full sentence. */
export interface Outcome {
  summary: string;
  faults: string[];
  notes: string[];
  /** Of what was written. */
  path?: string;
}

/** Such as `prepare.badChannels: + "C3"`. Of two lists, only the items that differ are named. */
export function describeChange({ field, before, after }: FieldChange): string {
  const text = (value: unknown): string => JSON.stringify(value ?? null);
  const [was, is] = [before ?? [], after ?? []];
  if (!Array.isArray(was) || !Array.isArray(is)) return `${field}: ${text(before)} → ${text(after)}`;
  const [old, present] = [new Set(was.map(text)), new Set(is.map(text))];
  const removed = [...old].filter((item) => !present.has(item)).map((item) => `− ${item}`);
  const added = [...present].filter((item) => !old.has(item)).map((item) => `+ ${item}`);
  return `${field}: ${[...removed, ...added].join(", ") || `${text(before)} → ${text(after)}`}`;
}
