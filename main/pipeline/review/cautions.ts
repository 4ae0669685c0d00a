import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Caution } from "../../../common/model/review.ts";
import type { Analysis } from "../analysis.ts";
import { lostAlpha } from "./lost-alpha.ts";
import { lostResponse } from "./lost-response.ts";
import { lostTransients } from "./lost-transients.ts";
import { rejectionOf } from "./rejection.ts";

/** What of value goes with the rejected components: much alpha, much of an evoked response, or spike-like transients. */
export function cautionsOf(analysis: Analysis, decomposition: Decomposition): Caution[] {
  const rejection = rejectionOf(analysis, decomposition);
  if (rejection.ids.length === 0) return [];
  return [lostAlpha, lostResponse, lostTransients].flatMap((check) => check(analysis, rejection));
}
