import { lockedAverages } from "../../pipeline/review/locked.ts";
import { matchComponents } from "../../pipeline/review/match.ts";
import { onDecomposition } from "./task.ts";
import { cautionsOf } from "../../pipeline/review/cautions.ts";
import { cleaningOutcome } from "../../pipeline/review/outcome.ts";
import { viewRemovals } from "../../pipeline/review/removal-views.ts";

export const reviewTasks = {
  outcome: onDecomposition(cleaningOutcome),
  removals: onDecomposition(viewRemovals),
  cautions: onDecomposition(cautionsOf),
  locked: onDecomposition(lockedAverages),
  match: onDecomposition(matchComponents),
};
