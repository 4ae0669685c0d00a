import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { ReviewedFit } from "../pipeline/review/apply.ts";
import { type Project, withProject } from "./project.ts";

/** A stored decomposition with its review, for use on another run or beside another decomposition. */
export function reviewedFitOf(project: Project, recordingId: number, decompositionId: number | null): ReviewedFit {
  const file = basename(project.recording(recordingId).path);
  const fit = project.fits(recordingId).find(({ id }) => id === decompositionId);
  if (!fit)
    throw new InputError(`${file} in ${project.name} has no ${decompositionId === null ? "" : "such "}decomposition.`);
  return { decomposition: project.decomposition(fit.id), review: fit.pipeline.review, file };
}

/** The decomposition that the project at `path` shows when it is opened. */
export function readReviewedFit(path: string): Promise<ReviewedFit> {
  return withProject(path, { access: "read" }, (project) => {
    const { id, decompositionId } = project.recording();
    return reviewedFitOf(project, id, decompositionId);
  });
}
