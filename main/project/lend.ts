import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import { hasExtension, PROJECT_EXTENSION } from "../../common/model/project.ts";
import type { ReviewedFit } from "../pipeline/review/apply.ts";
import { type Project, withProject } from "./project.ts";

/** A stored decomposition with its review, for use on another run or beside another decomposition. */
export function lend(project: Project, recordingId: number, decompositionId: number | null): ReviewedFit {
  const file = basename(project.recording(recordingId).path);
  const fit = project.fits(recordingId).find(({ id }) => id === decompositionId);
  if (!fit)
    throw new InputError(`${file} in ${project.name} has no ${decompositionId === null ? "" : "such "}decomposition.`);
  return { decomposition: project.decomposition(fit.id), review: fit.pipeline.review, file };
}

/** If the file of weights is a project: the decomposition that it shows. */
export async function lentBy(weights: string | null): Promise<ReviewedFit | undefined> {
  if (!weights || !hasExtension(weights, PROJECT_EXTENSION)) return undefined;
  return withProject(weights, { access: "read" }, (project) => {
    const { id, decompositionId } = project.recording();
    return lend(project, id, decompositionId);
  });
}
