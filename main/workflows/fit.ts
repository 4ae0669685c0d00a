import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { hasExtension, PROJECT_EXTENSION } from "../../common/model/project.ts";
import { signatureOf } from "../io/checksum.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { decompose } from "../pipeline/fit/decompose.ts";
import type { Extras } from "../pipeline/fit/describe.ts";
import { applyDecomposition, type ReviewedFit, withReviewOf } from "../pipeline/review/apply.ts";
import { clean, type CleanRequest, type CleanResult } from "./clean.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";

export interface FitRequest extends Extras, CleanRequest {
  /** A decomposition of another run, to apply in place of a fit. By default, that of the project that `weights` names. */
  otherRun?: ReviewedFit;
  /**
   * Whether the decisions made on the other run are added to the pipeline's own. By default they are, unless the
   * pipeline's review is already bound to that decomposition: a saved pipeline then repeats its result.
   */
  carryDecisions?: boolean;
}

export interface FitResult extends CleanResult {
  /** Of the recording's files as they were fitted, for `Project.addDecomposition`. */
  signature: string;
}

/** The path of the pipeline's weights, if they are a project and not a file of matrices. */
export function projectOfWeights({ separate: { weights } }: Pipeline): string | undefined {
  return weights && hasExtension(weights, PROJECT_EXTENSION) ? weights : undefined;
}

async function otherRunOf(pipeline: Pipeline): Promise<ReviewedFit | undefined> {
  const path = projectOfWeights(pipeline);
  // SQLite is loaded only where it is needed.
  return path ? (await import("../project/reviewed-fit.ts")).readReviewedFit(path) : undefined;
}

/** Fits the pipeline's method, imports its weights, or applies another run's decomposition. */
export async function separate(
  analysis: Analysis,
  request: FitRequest = {},
): Promise<{ decomposition: Decomposition; pipeline: Pipeline }> {
  const { pipeline } = analysis;
  const otherRun = request.otherRun ?? (await otherRunOf(pipeline));
  if (!otherRun) return { decomposition: await decompose(analysis, request), pipeline };
  const decomposition = applyDecomposition(analysis, otherRun, request);
  const { carryDecisions = pipeline.review.of !== decomposition.fingerprint } = request;
  return { decomposition, pipeline: carryDecisions ? withReviewOf(pipeline, otherRun) : pipeline };
}

/** Decomposes a recording, and checks what the pipeline's review removes from it. Store the pipeline that it returns. */
export async function fit(
  context: WorkflowContext,
  input: WorkflowInput,
  request: FitRequest = {},
): Promise<FitResult> {
  const analysis = await context.analyse(input);
  const signature = signatureOf(analysis.source.files);
  const separated = await separate(analysis, request);
  return { ...(await clean(context, { path: input.path, ...separated }, request)), signature };
}
