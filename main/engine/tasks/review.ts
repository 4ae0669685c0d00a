import { lockedAverages } from "../../pipeline/review/locked.ts";
import { matchComponents } from "../../pipeline/review/match.ts";
import { checkCleaning } from "../../workflows/clean.ts";
import { onDecomposition } from "./task.ts";

export const reviewTasks = {
  checks: onDecomposition(checkCleaning),
  locked: onDecomposition(lockedAverages),
  match: onDecomposition(matchComponents),
};
