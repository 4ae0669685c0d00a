import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import { withoutSignOff } from "../../common/model/review.ts";
import { signatureOf } from "../io/checksum.ts";
import { checkDecomposed } from "../pipeline/clean.ts";
import { labelAgain } from "../pipeline/fit/labelling.ts";
import type { Project } from "../project/project.ts";
import { clean } from "./clean.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import type { FitResult } from "./fit.ts";

/** A stored decomposition, with the signature that its recording's files had when it was fitted. */
export interface StoredFitInput extends WorkflowInput {
  signature: string;
}

function outOfDate(path: string): InputError {
  return new InputError(
    `The decomposition of ${basename(path)} is out of date: its data have changed since the fit. Decompose it again.`,
  );
}

/** The decomposition that a recording shows, with the settings that it was fitted with and its present review. */
export function storedFitInput(project: Project, recordingId: number): StoredFitInput {
  const { path, pipeline, decompositionId } = project.recording(recordingId);
  const fit = project.fits(recordingId).find(({ id }) => id === decompositionId);
  if (!fit) throw new InputError(`${basename(path)} has no decomposition to label. Decompose it first.`);
  if (fit.outOfDate) throw outOfDate(path);
  return {
    path,
    pipeline: { ...pipeline, separate: fit.pipeline.separate },
    decomposition: project.decomposition(fit.id),
    signature: fit.signature,
  };
}

/** Gives a stored decomposition today's labels. People's decisions, labels and notes stay; a sign-off does not. */
export async function relabel(context: WorkflowContext, input: StoredFitInput): Promise<FitResult> {
  const { path, signature } = input;
  checkDecomposed(input.decomposition);
  const analysis = await context.analyse(input);
  if (signatureOf(analysis.source.files) !== signature) throw outOfDate(path);
  const decomposition = labelAgain(analysis, input.decomposition);
  const review = withoutSignOff(input.pipeline.review);
  // An earlier version subtracted whole components, and new labels must not change the way of cleaning unasked.
  if (review.rules) review.removal = "whole";
  delete review.rules;
  return { ...(await clean(context, { path, pipeline: { ...input.pipeline, review }, decomposition })), signature };
}

/** Adds the result as a new decomposition. The earlier one stays in the project, with its review. */
export function storeRelabelled(project: Project, recordingId: number, result: FitResult): void {
  project.addDecomposition(recordingId, result.decomposition, result.pipeline, result.signature, "Label again");
}
