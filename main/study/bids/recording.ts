// Brings the derivatives of one recording up to date, at either level. Only the participant level fits.
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { type FoundRecording, type StudyRow, studyRow } from "../../../common/model/study.ts";
import { signatureOf } from "../../io/checksum.ts";
import { checkOutputPath, makeFolder } from "../../io/staged-output.ts";
import { copyRecording, writeProject } from "../../project/copy.ts";
import { type RecordingInProject, withProject } from "../../project/project.ts";
import { changedFields } from "../study-pipeline.ts";
import { dataEnding, stampOf, statusPathOf, writeDerivatives } from "./derivatives.ts";
import { fitFirst, glanceAtFiles, type NewFit, type Target, updateFit } from "./fit.ts";
import { derivativePath, projectPathOf } from "./layout.ts";
import { releasedCleaningWarnings } from "./released-cleaning.ts";
import type { BidsRun, Fitting } from "./run.ts";
import { hasAllFiles, readStatus, type Status, writeStatus } from "./status.ts";
import { followRecording, hasUnmergedChanges, mergeFromStudy, ownCopy, TemporaryError } from "./study-project.ts";

export interface RecordingOutcome {
  row: StudyRow;
  work: "fitted" | "exported" | "skipped" | "none";
  /** The study's pipeline that its derivatives come from. */
  studyPipeline?: Pipeline;
}

/** Stands for what a fit depends on beside the pipeline and the recording. */
function otherFitInputs({ separate }: Pipeline, { dipoles, measures }: Fitting["request"]): string {
  const named = [separate.weights, separate.emptyRoom].filter((path) => path !== null);
  return [named.length && signatureOf(named), dipoles && "dipoles", measures && "measures"].filter(Boolean).join();
}

function outcomeOf(
  { project, id }: RecordingInProject,
  { name, person }: FoundRecording,
  { facts, cleaning, failure, warnings = [] }: Status,
  work: RecordingOutcome["work"],
): RecordingOutcome {
  const { decompositionId, pipeline } = project.recording(id);
  const fit = { decomposition: project.decomposition(decompositionId!), review: pipeline.review };
  const all = [...releasedCleaningWarnings(fit.decomposition, fit.review), ...warnings];
  const row = studyRow({ name, person, facts, fit, cleaning, failure, warnings: all });
  return { row, work, studyPipeline: project.studyPipeline(id) };
}

/** Whether the project needs no update. This writes nothing, so a finished recording may be open in a window. */
async function isUpToDate(
  { engine }: BidsRun,
  copy: RecordingInProject,
  recording: FoundRecording,
  inStudy: RecordingInProject | undefined,
  target?: Target,
): Promise<boolean> {
  const { project, id } = copy;
  const { path, pipeline } = project.recording(id);
  if (path !== recording.path || hasUnmergedChanges(copy, inStudy)) return false;
  if (target && (target.hasOtherFitInputs || changedFields(project.studyPipeline(id), target.pipeline).length))
    return false;
  return (await glanceAtFiles(engine, copy, pipeline)).isUnchanged;
}

/** `inStudy` is the recording's copy in the study's project, if it has one. */
export async function updateRecording(
  run: BidsRun,
  recording: FoundRecording,
  inStudy: RecordingInProject | undefined,
): Promise<RecordingOutcome> {
  const { fitting, who } = run;
  const { out } = run.folders;
  const [projectPath, statusPath] = [projectPathOf(out, recording), statusPathOf(out, recording)];
  const earlier = readStatus(statusPath);
  const isNew = !existsSync(projectPath) && !inStudy;
  if (!fitting && (isNew || (!earlier.choices && existsSync(projectPath))))
    return { row: studyRow({ ...recording, failure: earlier.failure }), work: "none" };

  const pipeline = await fitting?.pipelineFor(recording.path);
  const choices = fitting ? run.choices : (earlier.choices ?? run.choices);
  const fittedWith = fitting && pipeline ? otherFitInputs(pipeline, fitting.request) : earlier.fittedWith;
  const status = { ...earlier, choices, fittedWith, failure: fitting ? null : earlier.failure };
  const hasOtherFitInputs = !isNew && earlier.fittedWith !== null && earlier.fittedWith !== fittedWith;
  const target = pipeline && { pipeline, hasOtherFitInputs };
  const force = fitting?.force ?? false;
  const isWritten = (copy: RecordingInProject): boolean =>
    !force && !isNew && earlier.stamp === stampOf(copy, recording, choices) && hasAllFiles(statusPath, earlier);
  async function skip(copy: RecordingInProject): Promise<RecordingOutcome> {
    await writeStatus(statusPath, status);
    return outcomeOf(copy, recording, status, "skipped");
  }

  makeFolder(dirname(projectPath));
  let firstFit: NewFit | undefined;
  if (pipeline && isNew) {
    checkOutputPath(derivativePath(out, recording, dataEnding(recording, choices)), { force });
    firstFit = await fitFirst(run, recording.path, pipeline, projectPath);
  } else if (inStudy && !existsSync(projectPath)) {
    await writeProject(projectPath, { force: false }, who, (own) => copyRecording(inStudy.project, inStudy.id, own));
  } else {
    const skipped = await withProject(projectPath, { access: "read" }, async (project) => {
      const copy = ownCopy(project);
      return isWritten(copy) && (await isUpToDate(run, copy, recording, inStudy, target)) && skip(copy);
    });
    if (skipped) return skipped;
  }

  // The project's lock also keeps a second run from this recording.
  return withProject(projectPath, { access: "write", who }, async (project) => {
    if (project.readOnly) throw new TemporaryError(`${project.readOnly} Close it there, and run this again.`);
    const copy = ownCopy(project);
    if (inStudy && hasUnmergedChanges(copy, inStudy)) mergeFromStudy(copy, inStudy, run.prefer);
    followRecording(copy, recording, out);
    const newFit = (await updateFit(run, copy, target)) ?? firstFit;
    if (isWritten(copy)) return skip(copy);
    const written = await writeDerivatives(run, copy, recording, status, newFit?.warnings);
    return outcomeOf(copy, recording, written, newFit ? "fitted" : "exported");
  });
}
