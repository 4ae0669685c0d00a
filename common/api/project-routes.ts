import { z } from "zod";
import { archiveOptionsSchema, type HistoryEntry, type Repetition } from "../model/project.ts";
import type { RecordingView } from "./views.ts";
import type { JobStatus, Workspace } from "./workspace.ts";
import { nothing, path, route, target } from "./route.ts";

const entry = z.int().positive();

/** All but the jobs on a whole project are about the recording that is shown. */
export const projectRoutes = {
  /** Reads the files afresh, and takes a project over that was open elsewhere. */
  "project.refresh": route<Workspace>()(nothing),
  "project.setPerson": route<Workspace>()(z.object({ recordingId: z.int(), person: z.string().trim().max(200) })),
  /** Takes changed files for the right ones from now on. */
  "project.acceptFiles": route<Workspace>()(nothing),
  /** The recording as it was last read, for when its files are missing. */
  "project.storedRecording": route<RecordingView | null>()(nothing),
  /** The newest first, a page at a time. */
  "project.history": route<HistoryEntry[]>()(z.object({ before: entry.optional(), count: entry.default(200) })),
  /** Writes an entry's pipeline file. */
  "project.saveEntry": route<Repetition>()(z.object({ ...target, entry })),

  /** `path` is the missing file in its new place, or a folder to search. */
  "job.relink": route<JobStatus>()(z.object({ path })),
  "job.verify": route<JobStatus>()(nothing),
  "job.archive": route<JobStatus>()(z.object({ ...target, options: archiveOptionsSchema.prefault({}) })),
  /** The outcome's path is that of the project. */
  "job.unpack": route<JobStatus>()(z.object({ path })),
  "job.replay": route<JobStatus>()(z.object({ ...target, entry, refit: z.boolean().default(false) })),
};
