import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { boundReview, rejectedIds } from "../../common/model/review.ts";
import { type Warning, warningsOf } from "../../common/model/warnings.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { checkDecomposed, checkReview } from "../pipeline/clean.ts";
import { overlapWarning } from "../pipeline/evoked/overlap.ts";
import { keepingOnly } from "../pipeline/export.ts";
import { fitsOn } from "../pipeline/fit/fits-on.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import { analyseWithLearnt } from "./learn.ts";
import { fitWarnings, mergeWarnings, recordingWarnings, trialWarnings, warnIfFailing } from "./warnings.ts";
import { type CleaningOutcome, findingsOf } from "../../common/model/cleaning-outcome.ts";
import { trialsKey } from "../pipeline/keys.ts";
import { cleaningOutcome } from "../pipeline/review/outcome.ts";
import { remember } from "../pipeline/review/remember.ts";

/** Every warning about the cleaned data: of the recording, of the trials that were fitted, of the fit and of the check. */
export function resultWarnings(analysis: Analysis, decomposition: Decomposition): Warning[] {
  const isOnTrials = decomposition.fitConditions || fitsOn(analysis.pipeline.separate) === "trials";
  return mergeWarnings(
    recordingWarnings(analysis),
    isOnTrials ? warnIfFailing("The trials", () => trialWarnings(analysis)) : [],
    fitWarnings(decomposition),
    findingsOf(cleaningOutcome(analysis, decomposition).check),
    warnIfFailing("The overlap of evoked responses", () => {
      const overlap = remember(analysis, decomposition, `overlap ${trialsKey(analysis.pipeline)}`, () =>
        overlapWarning(analysis, decomposition),
      );
      return warningsOf("overlapping-responses", overlap ? [overlap] : []);
    }),
  );
}

/** A recording with its decomposition and its review. It can be passed on to any workflow as its input. */
export interface CleanResult extends WorkflowInput {
  /** The pipeline to store: its review is bound to the decomposition, and it holds every automatic choice. */
  pipeline: Pipeline;
  decomposition: Decomposition;
  /** The ids of the components that are subtracted. */
  rejected: number[];
  outcome: CleaningOutcome;
  warnings: Warning[];
}

export interface CleanRequest {
  /** Where only these components are to be exported, that extraction is checked in place of the review's cleaning. */
  keep?: number[];
}

/** Settles what the pipeline's review removes, and checks it. The samples are computed when they are read or exported. */
export async function clean(
  context: WorkflowContext,
  input: WorkflowInput,
  { keep }: CleanRequest = {},
): Promise<CleanResult> {
  const { path, decomposition } = input;
  checkDecomposed(decomposition);
  checkReview(decomposition, input.pipeline.review);
  const bound = { ...input.pipeline, review: boundReview(input.pipeline.review, decomposition.fingerprint) };
  const analysis = await analyseWithLearnt(context, { path, pipeline: bound, decomposition });
  const { pipeline } = analysis;
  const written = keep ? keepingOnly(analysis, decomposition, keep) : analysis;
  const outcome = cleaningOutcome(written, decomposition);
  const warnings = resultWarnings(written, decomposition);
  const rejected = rejectedIds(decomposition, written.pipeline.review);
  return { path, pipeline, decomposition, rejected, outcome, warnings };
}
