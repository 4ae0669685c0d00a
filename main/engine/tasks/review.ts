import type { Extras } from "../../pipeline/fit/describe.ts";
import { applyDecomposition, type ReviewedFit } from "../../pipeline/review/apply.ts";
import { cautionsOf } from "../../pipeline/review/cautions.ts";
import { lockedAverages } from "../../pipeline/review/locked.ts";
import { matchComponents } from "../../pipeline/review/match.ts";
import { onDecomposition, onAnalysis } from "./task.ts";

export const reviewTasks = {
  cautions: onDecomposition(cautionsOf),
  locked: onDecomposition(lockedAverages),
  match: onDecomposition(matchComponents),
  apply: onAnalysis((analysis, _, lent: ReviewedFit, extras: Extras) => applyDecomposition(analysis, lent, extras)),
};
