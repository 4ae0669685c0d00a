// Brings a recording's project in line with the pipeline and the files, without losing a person's work.
import { basename } from "node:path";
import { viewSchema } from "../../../common/api/workspace.ts";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { freshReview } from "../../../common/model/review.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { checkReview } from "../../pipeline/clean.ts";
import { fitsOn } from "../../pipeline/fit/fits-on.ts";
import { writeProject } from "../../project/copy.ts";
import { acceptFiles, addInspected, changedFiles, knownFiles, noteInspection } from "../../project/files.ts";
import type { Inspection } from "../../project/inspect.ts";
import type { RecordingInProject } from "../../project/project.ts";
import type { FitResult } from "../../workflows/fit.ts";
import { changedFields, isReviewed, rebased, reusableFit } from "../study-pipeline.ts";
import type { TaskRunner } from "../task-runner.ts";
import { needsPresentRules } from "./released-cleaning.ts";
import type { BidsRun } from "./run.ts";
import { TemporaryError } from "./study-project.ts";

/** What the participant level wants of one recording. */
export interface Target {
  pipeline: Pipeline;
  /** Whether something that a fit depends on has changed outside the pipeline and the recording. */
  hasOtherFitInputs: boolean;
}

export interface NewFit {
  /** About the result. Absent if the project has kept an earlier review, which the fit did not check. */
  warnings?: Warning[];
}

async function fit({ engine, listener, fitting }: BidsRun, path: string, pipeline: Pipeline): Promise<FitResult> {
  const input = { path, pipeline, decomposition: null };
  const withTrials = pipeline.paradigm !== null || fitsOn(pipeline.separate) === "trials";
  listener.prepared(await engine.run("prepare", input, { withTrials }));
  const result = await engine.run("fit", input, fitting?.request);
  listener.fitted(result);
  return result;
}

/** The project is written as soon as there is a fit, so that a run that is killed later need not fit again. */
export async function fitFirst(run: BidsRun, path: string, pipeline: Pipeline, projectPath: string): Promise<NewFit> {
  const inspection = await run.engine.run("inspect", { path, pipeline, decomposition: null }, pipeline, true);
  const result = await fit(run, path, pipeline);
  await writeProject(projectPath, { force: false }, run.who, (project) =>
    project.atomically(() => {
      const id = addInspected(project, path, pipeline, inspection);
      project.addDecomposition(id, result.decomposition, result.pipeline, inspection.header.signature);
      project.saveView(id, viewSchema.parse({ step: "Review" }));
    }),
  );
  return result;
}

/** Looks at the files without reading them whole. If `isUnchanged` is false, only their full sums can tell. */
export async function glanceAtFiles(
  engine: TaskRunner,
  { project, id }: RecordingInProject,
  pipeline: Pipeline,
): Promise<{ inspection: Inspection; isUnchanged: boolean }> {
  const input = { path: project.recording(id).path, pipeline, decomposition: null };
  const inspection = await engine.run("inspect", input, project.firstPipeline(id));
  const known = new Map(knownFiles(project, id).map((file) => [file.path, file]));
  const haveTheirTimes = inspection.files.every(
    ({ path, modified }) => known.get(path)?.modified === modified && known.get(path)?.isChecked,
  );
  return { inspection, isUnchanged: haveTheirTimes && changedFiles(project, id, inspection).length === 0 };
}

/** Returns the new fit, if one was needed. Without a target, as at the group level, such a need is an error. */
export async function updateFit(run: BidsRun, copy: RecordingInProject, target?: Target): Promise<NewFit | undefined> {
  const { engine, listener, fitting } = run;
  const { project, id } = copy;
  const { path, pipeline: present, decompositionId } = project.recording(id);
  const lastApplied = project.studyPipeline(id);
  const studyPipeline = target?.pipeline ?? lastApplied;
  const fields = changedFields(lastApplied, studyPipeline);
  const wanted = fields.length ? rebased(present, lastApplied, studyPipeline) : present;
  const glance = await glanceAtFiles(engine, copy, wanted);
  const inspection = glance.isUnchanged
    ? glance.inspection
    : await engine.run("inspect", { path, pipeline: wanted, decomposition: null }, project.firstPipeline(id), true);
  const files = changedFiles(project, id, inspection).map((file) => basename(file));
  if (files.length === 0) noteInspection(project, id, inspection);
  const stored = project.fits(id).find((each) => each.id === decompositionId);

  const causes = [
    fields.length > 0 && `the pipeline has changed (${nameList(fields)})`,
    files.length > 0 && `${nameList(files)} ${files.length > 1 ? "have" : "has"} changed`,
    target?.hasOtherFitInputs && "--dipoles, --measures, or the file of --weights or --empty-room has changed",
    !files.length && !stored && "its project has no decomposition chosen",
    !files.length && stored?.outOfDate && "the decomposition in its project is out of date",
    fitting?.force && needsPresentRules(copy) && "it was cleaned by the rules of Unweave 0.1",
  ].filter((cause) => typeof cause === "string");
  if (causes.length === 0) return undefined;
  const cause = causes.join(", and ");
  if (!fitting) throw new TemporaryError(`It needs a new fit: ${cause}. Run the participant level.`);
  if (!fitting.force && isReviewed(project, id)) {
    const remedy = fields.length ? "Give the options of the earlier run" : "Decompose it in the app";
    throw new InputError(
      `It has been reviewed, but ${cause}, so it was left as it is. ${remedy}, or go on with --force; the review stays in the project's history.`,
    );
  }
  listener.tell(`Redoing it, since ${cause}.`);

  const noteStudyPipeline = (): void =>
    project.applyStudyPipeline(id, { pipeline: studyPipeline, decompositionId: null });
  const reusable = causes.length === 1 && fields.length > 0 && reusableFit(project, id, wanted);
  if (reusable) {
    checkReview(project.decomposition(reusable.id), wanted.review);
    const review = { ...wanted.review, of: reusable.pipeline.review.of };
    project.atomically(() => {
      noteStudyPipeline();
      project.change(id, { pipeline: { ...wanted, review }, decompositionId }, "Keep the decomposition");
    });
    return undefined;
  }
  const fresh = { ...wanted, review: { ...freshReview(wanted.review), decisions: studyPipeline.review.decisions } };
  if (files.length) delete fresh.learnt;
  const result = await fit(run, path, fresh);
  // If the same components have come out again, what a person decided on them still holds. Their labels are new.
  const keepsReview = result.decomposition.fingerprint === wanted.review.of;
  const pipeline = keepsReview
    ? { ...result.pipeline, review: { ...wanted.review, rules: undefined } }
    : result.pipeline;
  project.atomically(() => {
    if (files.length) acceptFiles(project, id, inspection);
    noteStudyPipeline();
    if (changedFields(studyPipeline, fresh).length)
      project.change(id, { pipeline: fresh, decompositionId: null }, "Keep this recording's own choices");
    project.addDecomposition(id, result.decomposition, pipeline, inspection.header.signature);
  });
  return keepsReview ? {} : result;
}
