import { z } from "zod";
import { deliverySchema, type Likenesses, type QueueStatus, type StudyTable } from "./queue.ts";
import type { JobStatus, Workspace } from "./workspace.ts";
import { nothing, path, route, target } from "./route.ts";

const ids = z.array(z.int()).min(1);

export const queueRoutes = {
  /** Adds the recordings of a folder or BIDS data set to the open project, or to a new one. */
  "job.addFolder": route<JobStatus>()(z.object({ path })),
  "study.table": route<StudyTable>()(nothing),
  "study.saveTable": route<null>()(z.object(target)),
  /** What of the shown recording's pipeline would not go to others. */
  "study.sharingNotes": route<string[]>()(nothing),
  /** `component` is one of the shown decomposition. */
  "study.findLike": route<Likenesses>()(z.object({ component: z.int().positive() })),
  "study.decideLike": route<Workspace>()(
    z.object({
      template: z.int().positive(),
      rejected: z.boolean(),
      matches: z.array(z.object({ recordingId: z.int(), fingerprint: z.string(), componentId: z.int().positive() })),
    }),
  ),

  /** With `fit`, the shown recording's pipeline is applied first. */
  "queue.add": route<QueueStatus>()(z.object({ ids, fit: z.boolean(), delivery: deliverySchema.nullable() })),
  "queue.status": route<QueueStatus>()(nothing),
  "queue.pause": route<QueueStatus>()(z.object({ isPaused: z.boolean() })),
  /** Takes recordings off the queue, by default all. What is done stays. */
  "queue.cancel": route<QueueStatus>()(z.object({ ids: ids.optional() })),
  "queue.watch": route<QueueStatus>()(
    z.object({
      watch: z
        .object({
          folder: path,
          quietSeconds: z.number().min(1).max(86_400),
          fit: z.boolean(),
          delivery: deliverySchema.nullable(),
        })
        .nullable(),
    }),
  ),
};
