import { z } from "zod";
import { exportOptionsSchema } from "../model/export-options.ts";
import { nothing, path, route, target } from "./route.ts";
import type { JobStatus } from "./workspace.ts";

export const jobRoutes = {
  /**
   * Takes the decomposition from `weights`, a file of weights or a project, or with null fits the pipeline's method.
   * Left out, `weights` are those of a loaded pipeline if they have not been applied yet, and otherwise null.
   */
  "job.decompose": route<JobStatus>()(z.object({ weights: path.nullable().optional() })),
  /** Applies a decomposition of another recording of the project, with its decisions, to the one that is shown. */
  "job.apply": route<JobStatus>()(z.object({ recordingId: z.int(), decompositionId: z.int() })),
  /** Labels the shown decomposition by today's labeller, and adds the result as a new one. Its kind is "decompose". */
  "job.labelAgain": route<JobStatus>()(nothing),
  "job.export": route<JobStatus>()(z.object({ ...target, options: exportOptionsSchema })),
  "job.status": route<JobStatus | null>()(nothing),
  "job.cancel": route<null>()(nothing),
};
