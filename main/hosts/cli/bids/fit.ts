// Brings a recording's project in line with the pipeline and the files, without losing a person's work.
import { basename } from "node:path";
import { InputError } from "../../../../common/errors.ts";
import type { Pipeline } from "../../../../common/model/pipeline.ts";
import { freshReview } from "../../../../common/model/review.ts";
import { viewSchema } from "../../../../common/api/workspace.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { TaskInput } from "../../../engine/tasks/task.ts";
import { nameList } from "../../../../common/text/name-list.ts";
import { checkReview } from "../../../pipeline/clean.ts";
import { writeProject } from "../../../project/copy.ts";
import { acceptFiles, addInspected, changedFiles, knownFiles, noteInspection } from "../../../project/files.ts";
import type { Inspection } from "../../../project/inspect.ts";
import { changedFields, isReviewed, needsNewFit, rebased } from "../../../study/study-pipeline.ts";
import { TemporaryError } from "../../../study/bids/gathered.ts";
import type { RecordingInProject } from "../../../project/project.ts";
import type { Flags } from "../options.ts";
import { tell } from "../output.ts";
import { exportOptionsOf, fitRecording } from "../process.ts";
import { commandLineUser } from "../project.ts";

/** What the participant level asks of a recording. */
export interface Request {
  pipeline: Pipeline;
  /** Whether something that a fit depends on has changed outside the pipeline and the recording. */
  hasOtherFitInputs: boolean;
}

function fit(engine: Engine, subject: TaskInput, flags: Flags): ReturnType<typeof fitRecording> {
  return fitRecording(engine, subject, flags, exportOptionsOf({}, subject));
}

/** The project is written as soon as there is a fit, so that a run that is killed later need not fit again. */
export async function fitFirst(engine: Engine, subject: TaskInput, flags: Flags, projectPath: string): Promise<void> {
  const { path, pipeline } = subject;
  const inspection = await engine.run("inspect", subject, pipeline, true);
  const { decomposition } = await fit(engine, subject, flags);
  await writeProject(projectPath, { force: false }, commandLineUser, (project) =>
    project.atomically(() => {
      const id = addInspected(project, path, pipeline, inspection);
      project.addDecomposition(id, decomposition, pipeline, inspection.header.signature);
      project.saveView(id, viewSchema.parse({ step: "Review" }));
    }),
  );
}

/** A quick look. Where `isSure` is false, only the full sums can tell whether the files are the same. */
export async function lookAtFiles(
  engine: Engine,
  { project, id }: RecordingInProject,
  pipeline: Pipeline,
): Promise<{ inspection: Inspection; isSure: boolean }> {
  const subject = { path: project.recording(id).path, pipeline, decomposition: null };
  const inspection = await engine.run("inspect", subject, project.firstPipeline(id));
  const known = new Map(knownFiles(project, id).map((file) => [file.path, file]));
  const isSure = inspection.files.every(
    ({ path, modified }) => known.get(path)?.modified === modified && known.get(path)?.isChecked,
  );
  return { inspection, isSure };
}

/** Without a request, nothing is fitted. Returns whether there was a fit. */
export async function updateFit(
  engine: Engine,
  copy: RecordingInProject,
  flags: Flags,
  request?: Request,
): Promise<boolean> {
  const { project, id } = copy;
  const { path, pipeline: present, decompositionId } = project.recording(id);
  const before = project.studyPipeline(id);
  const asked = request?.pipeline ?? before;
  const fields = changedFields(before, asked);
  const wanted = fields.length ? rebased(present, before, asked) : present;
  const quick = await lookAtFiles(engine, copy, wanted);
  const inspection =
    quick.isSure && !changedFiles(project, id, quick.inspection).length
      ? quick.inspection
      : await engine.run("inspect", { path, pipeline: wanted, decomposition: null }, project.firstPipeline(id), true);
  const files = changedFiles(project, id, inspection).map((file) => basename(file));
  if (files.length === 0) noteInspection(project, id, inspection);
  const stored = project.fits(id).find((each) => each.id === decompositionId);

  const causes = [
    fields.length > 0 && `the pipeline has changed (${nameList(fields)})`,
    files.length > 0 && `${nameList(files)} ${files.length > 1 ? "have" : "has"} changed`,
    request?.hasOtherFitInputs && "--dipoles, --measures, or the file of --weights or --empty-room has changed",
    !files.length && !stored && "its project has no decomposition chosen",
    !files.length && stored?.outOfDate && "the decomposition in its project is out of date",
  ].filter((cause) => typeof cause === "string");
  if (causes.length === 0) return false;
  const cause = causes.join(", and ");
  if (!request) throw new TemporaryError(`It needs a new fit: ${cause}. Run the participant level.`);
  if (!flags.force && isReviewed(project, id)) {
    const remedy = fields.length ? "Give the options of the earlier run" : "Decompose it in the app";
    throw new InputError(
      `It has been reviewed, but ${cause}, so it was left as it is. ${remedy}, or go on with --force; the review stays in the project's history.`,
    );
  }
  tell(`Redoing it, since ${cause}.`);

  const keepsFit = stored && causes.length === 1 && fields.length > 0 && !needsNewFit(stored.pipeline, wanted);
  if (keepsFit) {
    checkReview(project.decomposition(stored.id), wanted.review);
    const review = { ...wanted.review, of: stored.pipeline.review.of };
    project.atomically(() => {
      project.applyStudyPipeline(id, { pipeline: asked, decompositionId: null });
      project.change(id, { pipeline: { ...wanted, review }, decompositionId }, "Keep the decomposition");
    });
    return false;
  }
  const fresh = { ...wanted, review: { ...freshReview(wanted.review), decisions: asked.review.decisions } };
  const { decomposition } = await fit(engine, { path, pipeline: fresh, decomposition: null }, flags);
  const pipeline = decomposition.fingerprint === wanted.review.of ? wanted : fresh;
  project.atomically(() => {
    if (files.length) acceptFiles(project, id, inspection);
    project.applyStudyPipeline(id, { pipeline: asked, decompositionId: null });
    if (changedFields(asked, fresh).length)
      project.change(id, { pipeline: fresh, decompositionId: null }, "Keep this recording's own choices");
    project.addDecomposition(id, decomposition, pipeline, inspection.header.signature);
  });
  return true;
}
