import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { boundReview, type Caution, rejectedIds } from "../../common/model/review.ts";
import { type Warning, warningsOf } from "../../common/model/warnings.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { checkDecomposed, checkReview } from "../pipeline/clean.ts";
import { overlapWarning } from "../pipeline/evoked/overlap.ts";
import { cautionsOf } from "../pipeline/review/cautions.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import {
  fitWarnings,
  mergeWarnings,
  recordingWarnings,
  trialWarnings,
  warnIfFailing,
  warningOfCaution,
} from "./warnings.ts";

/** What the checks of a cleaning found. */
export interface CleaningChecks {
  /** What of value goes with the rejected components. */
  cautions: Caution[];
  /** Says which evoked components overlap in time, if any do. */
  overlap: string | null;
  /** All of the above as warnings, and one for each check that could not be made. */
  warnings: Warning[];
}

/** The one place where a cleaning is checked. The window's panels and the warnings of every host come from here. */
export function checkCleaning(analysis: Analysis, decomposition: Decomposition): CleaningChecks {
  let cautions: Caution[] = [];
  let overlap: string | null = null;
  const warnings = [
    ...warnIfFailing("What the cleaning removes", () => {
      cautions = cautionsOf(analysis, decomposition);
      return cautions.map(warningOfCaution);
    }),
    ...warnIfFailing("The overlap of evoked responses", () => {
      overlap = overlapWarning(analysis, decomposition) ?? null;
      return warningsOf("overlapping-responses", overlap ? [overlap] : []);
    }),
  ];
  return { cautions, overlap, warnings };
}

/** Every warning about the cleaned data: of the recording, of the trials that were fitted, of the fit and of the checks. */
export function resultWarnings(analysis: Analysis, decomposition: Decomposition, checks: CleaningChecks): Warning[] {
  return mergeWarnings(
    recordingWarnings(analysis),
    decomposition.fitConditions ? warnIfFailing("The trials", () => trialWarnings(analysis)) : [],
    fitWarnings(decomposition),
    checks.warnings,
  );
}

/** A recording with its decomposition and its review. It can be passed on to any workflow as its input. */
export interface CleanResult extends WorkflowInput {
  /** The pipeline to store: its review is bound to the decomposition. */
  pipeline: Pipeline;
  decomposition: Decomposition;
  /** The ids of the components that are subtracted. */
  rejected: number[];
  checks: CleaningChecks;
  warnings: Warning[];
}

/** Settles what the pipeline's review removes, and checks it. The samples are computed when they are read or exported. */
export async function clean(context: WorkflowContext, input: WorkflowInput): Promise<CleanResult> {
  const { path, decomposition } = input;
  checkDecomposed(decomposition);
  checkReview(decomposition, input.pipeline.review);
  const pipeline = { ...input.pipeline, review: boundReview(input.pipeline.review, decomposition.fingerprint) };
  const analysis = await context.analyse({ path, pipeline, decomposition });
  const checks = checkCleaning(analysis, decomposition);
  const warnings = resultWarnings(analysis, decomposition, checks);
  return { path, pipeline, decomposition, rejected: rejectedIds(decomposition, pipeline.review), checks, warnings };
}
