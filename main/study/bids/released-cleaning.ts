// Unweave 0.1 subtracted the suggested components whole. An update exports nothing again by itself, so a study names the
// recordings that were cleaned in that way without a person's decision.
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { entryFor, rejectedIds, type Review } from "../../../common/model/review.ts";
import { CLEANED_UNASKED } from "../../../common/model/study.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { inWords } from "../../../common/text/format.ts";
import type { RecordingInProject } from "../../project/project.ts";
import { isReviewed } from "../study-pipeline.ts";

/** The components that an earlier version's suggestions reject, and that nobody has decided on or signed off. */
function rejectedUnasked(decomposition: Decomposition, review: Review): number[] {
  if (!review.rules || review.signOff) return [];
  return rejectedIds(decomposition, review).filter((id) => !entryFor(review.decisions, id));
}

export function releasedCleaningWarnings(decomposition: Decomposition, review: Review): Warning[] {
  const ids = rejectedUnasked(decomposition, review).map(String);
  if (ids.length === 0) return [];
  const text =
    `Unweave 0.1 subtracted ${ids.length > 1 ? "components" : "component"} ${inWords(ids)} whole without a review, ` +
    "which can remove brain activity. To clean it anew, run the participant level with --force; " +
    "to keep this result, review it and sign it off.";
  return [{ code: CLEANED_UNASKED, text }];
}

/**
 * Whether --force fits a recording anew to leave an earlier version's rules behind. That includes one in which they
 * rejected nothing, unless a person has worked on it, so that the whole study is then cleaned alike.
 */
export function needsPresentRules({ project, id }: RecordingInProject): boolean {
  const { decompositionId, pipeline } = project.recording(id);
  const { review } = pipeline;
  if (!review.rules || !review.automatic || decompositionId === null) return false;
  return !isReviewed(project, id) || rejectedUnasked(project.decomposition(decompositionId), review).length > 0;
}
