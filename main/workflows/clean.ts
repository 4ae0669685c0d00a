import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { boundReview, type Caution, rejectedIds } from "../../common/model/review.ts";
import { type Warning, warningsOf } from "../../common/model/warnings.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { checkDecomposed, checkReview } from "../pipeline/clean.ts";
import { overlapWarning } from "../pipeline/evoked/overlap.ts";
import { fitsOn } from "../pipeline/fit/fits-on.ts";
import { cautionsOf } from "../pipeline/review/cautions.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import { analyseWithLearnt } from "./learn.ts";
import {
  attempt,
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
  /** Why the cautions could not be looked for, if they could not. */
  failure?: string;
  /** Says which evoked components overlap in time, if any do. */
  overlap: string | null;
  /** All of the above as warnings, and one for each check that could not be made. */
  warnings: Warning[];
}

/** The one place where a cleaning is checked. The window's panels and the warnings of every host come from here. */
function runChecks(analysis: Analysis, decomposition: Decomposition): CleaningChecks {
  const lost = attempt("What the cleaning removes", () => cautionsOf(analysis, decomposition));
  const mixed = attempt("The overlap of evoked responses", () => overlapWarning(analysis, decomposition));
  const cautions = lost.value ?? [];
  const overlap = mixed.value ?? null;
  const warnings = [
    ...cautions.map(warningOfCaution),
    ...warningsOf("overlapping-responses", overlap ? [overlap] : []),
    ...lost.warnings,
    ...mixed.warnings,
  ];
  return { cautions, failure: lost.failure, overlap, warnings };
}

/** The latest checks of each open recording: several panels, and each of several exports, ask for the same ones. */
const latest = new WeakMap<Analysis["source"], { key: string; checks: CleaningChecks }>();

export function checkCleaning(analysis: Analysis, decomposition: Decomposition): CleaningChecks {
  const { fingerprint, method, fitConditions, components } = decomposition;
  const labels = components.map(({ label, confidence, suggested, isExempt }) => [
    label,
    confidence,
    suggested,
    isExempt,
  ]);
  const key = JSON.stringify([analysis.pipeline, fingerprint, method, fitConditions, labels]);
  if (latest.get(analysis.source)?.key !== key)
    latest.set(analysis.source, { key, checks: runChecks(analysis, decomposition) });
  return latest.get(analysis.source)!.checks;
}

/** Every warning about the cleaned data: of the recording, of the trials that were fitted, of the fit and of the checks. */
export function resultWarnings(analysis: Analysis, decomposition: Decomposition, checks: CleaningChecks): Warning[] {
  const isOnTrials = decomposition.fitConditions || fitsOn(analysis.pipeline.separate) === "trials";
  return mergeWarnings(
    recordingWarnings(analysis),
    isOnTrials ? warnIfFailing("The trials", () => trialWarnings(analysis)) : [],
    fitWarnings(decomposition),
    checks.warnings,
  );
}

/** A recording with its decomposition and its review. It can be passed on to any workflow as its input. */
export interface CleanResult extends WorkflowInput {
  /** The pipeline to store: its review is bound to the decomposition, and it holds every automatic choice. */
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
  const bound = { ...input.pipeline, review: boundReview(input.pipeline.review, decomposition.fingerprint) };
  const analysis = await analyseWithLearnt(context, { path, pipeline: bound, decomposition });
  const { pipeline } = analysis;
  const checks = checkCleaning(analysis, decomposition);
  const warnings = resultWarnings(analysis, decomposition, checks);
  return { path, pipeline, decomposition, rejected: rejectedIds(decomposition, pipeline.review), checks, warnings };
}
