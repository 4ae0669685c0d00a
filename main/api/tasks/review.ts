import type { Decomposition } from "../../../common/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import type { Extras } from "../../pipeline/fit/decompose.ts";
import { applyDecomposition, type Lent } from "../../pipeline/review/apply.ts";
import { cautionsOf } from "../../pipeline/review/cautions.ts";
import { lockedAverages } from "../../pipeline/review/locked.ts";
import { matchComponents } from "../../pipeline/review/match.ts";
import { onSubject } from "./task.ts";

function onDecomposition<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition, ...args: Args) => Result,
): ReturnType<typeof onSubject<Args, Result>> {
  return onSubject((analysis, decomposition, ...args: Args) => {
    if (!decomposition) throw new InputError("There are no components yet. Decompose first.");
    return work(analysis, decomposition, ...args);
  });
}

export const reviewTasks = {
  cautions: onDecomposition(cautionsOf),
  locked: onDecomposition(lockedAverages),
  match: onDecomposition(matchComponents),
  apply: onSubject((analysis, _, lent: Lent, extras: Extras) => applyDecomposition(analysis, lent, extras)),
};
