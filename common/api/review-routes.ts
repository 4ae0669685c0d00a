import { z } from "zod";
import type { Compared } from "../model/comparison.ts";
import type { Caution, LockedAverage } from "../model/review.ts";
import type { Averages } from "./views.ts";
import type { Workspace } from "./workspace.ts";
import { nothing, route } from "./route.ts";
import type { CleaningOutcome } from "../model/cleaning-outcome.ts";
import type { RemovalView } from "../model/removals.ts";

export const MOST_COMPARED = 5;

export const reviewRoutes = {
  /** What the cleaning removed, what it left and what it harmed. */
  "review.check": route<CleaningOutcome>()(nothing),
  "review.removals": route<RemovalView[]>()(nothing),
  /** The part of the check that is about whole components. */
  "review.cautions": route<Caution[]>()(nothing),
  "review.locked": route<LockedAverage[]>()(nothing),
  "review.removedAverages": route<Averages>()(nothing),
  /** `of` is the fingerprint of the decomposition that the reviewer has before them. */
  "review.signOff": route<Workspace>()(z.object({ by: z.string().trim().min(1).max(200), of: z.string() })),
  /** The present decomposition against others of its recording. */
  "review.compare": route<Compared[]>()(z.object({ ids: z.array(z.int()).min(1).max(MOST_COMPARED) })),
};
