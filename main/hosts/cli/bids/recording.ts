// One recording's turn, at either level: only the participant level has a pipeline, and so only it fits.
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { CancelledError } from "../../../../common/errors.ts";
import type { Pipeline } from "../../../../common/model/pipeline.ts";
import { type FoundRecording, type StudyRow, studyRow } from "../../../../common/model/study.ts";
import type { Engine } from "../../../engine/engine.ts";
import { toFailure } from "../../../engine/failure.ts";
import { checkOutputPath, makeFolder, OutputExistsError } from "../../../io/staged-output.ts";
import { signatureOf } from "../../../io/checksum.ts";
import { copyRecording, writeProject } from "../../../project/copy.ts";
import { changedFiles } from "../../../project/files.ts";
import { withProject } from "../../../project/project.ts";
import { changedFields } from "../../../study/study-pipeline.ts";
import {
  followRecording,
  type StudyProject,
  hasUnmergedChanges,
  ownCopy,
  TemporaryError,
  mergeFromStudy,
} from "../../../study/bids/gathered.ts";
import { derivativePath, projectPathOf } from "../../../study/bids/layout.ts";
import { hasAllFiles, type OutputChoices, readStatus, type Status, writeStatus } from "../../../study/bids/status.ts";
import type { RecordingInProject } from "../../../project/project.ts";
import { tell } from "../output.ts";
import { commandLineUser } from "../project.ts";
import { inputOf } from "../run.ts";
import { dataEnding, stampOf, statusPathOf, writeDerivatives } from "./derivatives.ts";
import { fitFirst, lookAtFiles, type Request, updateFit } from "./fit.ts";
import type { BidsFlags } from "./flags.ts";

export interface Run {
  engine: Engine;
  out: string;
  flags: BidsFlags;
  gathered: StudyProject;
  /** Absent at the group level. */
  pipeline?: Pipeline;
}

export interface Turn {
  row: StudyRow;
  work: "fitted" | "exported" | "skipped" | "none";
  /** The study's pipeline that its derivatives come from. */
  asked?: Pipeline;
}

function choicesOf({ format = "vhdr", anonymise = false, identify = false }: BidsFlags): OutputChoices {
  return { format, anonymise, identify };
}

function fitInputsOf({ separate }: Pipeline, { dipoles, measures }: BidsFlags): string {
  const named = [separate.weights, separate.emptyRoom].filter((path) => path !== null);
  return [named.length && signatureOf(named), dipoles && "dipoles", measures && "measures"].filter(Boolean).join();
}

function turnOf(
  { project, id }: RecordingInProject,
  { name, person }: FoundRecording,
  { facts, failure }: Status,
  work: Turn["work"],
): Turn {
  const { decompositionId, pipeline } = project.recording(id);
  const fit = { decomposition: project.decomposition(decompositionId!), review: pipeline.review };
  return { row: studyRow({ name, person, facts, fit, failure }), work, asked: project.studyPipeline(id) };
}

function hasDerivatives(
  out: string,
  copy: RecordingInProject,
  recording: FoundRecording,
  status: Status,
  choices: OutputChoices,
): boolean {
  return status.stamp === stampOf(copy, recording, choices) && hasAllFiles(statusPathOf(out, recording), status);
}

/** Writes nothing, so that a recording that is complete can be open in a window. */
async function isAsItWas(
  { engine, gathered }: Run,
  copy: RecordingInProject,
  recording: FoundRecording,
  request?: Request,
): Promise<boolean> {
  const { project, id } = copy;
  const { path, pipeline } = project.recording(id);
  if (path !== recording.path || hasUnmergedChanges(copy, gathered.copyOf(recording))) return false;
  if (request?.hasOtherFitInputs || (request && changedFields(project.studyPipeline(id), request.pipeline).length))
    return false;
  const { inspection, isSure } = await lookAtFiles(engine, copy, pipeline);
  return isSure && changedFiles(project, id, inspection).length === 0;
}

async function takeTurn(run: Run, recording: FoundRecording): Promise<Turn> {
  const { engine, out, flags, gathered } = run;
  const [projectPath, statusPath] = [projectPathOf(out, recording), statusPathOf(out, recording)];
  const earlier = readStatus(statusPath);
  const inStudy = gathered.copyOf(recording);
  const isNew = !existsSync(projectPath) && !inStudy;
  const subject = run.pipeline && (await inputOf(engine, recording.path, flags, run.pipeline));
  if (!subject && (isNew || (!earlier.choices && existsSync(projectPath))))
    return { row: studyRow({ ...recording, failure: earlier.failure }), work: "none" };

  const choices = subject ? choicesOf(flags) : (earlier.choices ?? choicesOf(flags));
  const fittedWith = subject ? fitInputsOf(subject.pipeline, flags) : earlier.fittedWith;
  const status = { ...earlier, choices, fittedWith, failure: subject ? null : earlier.failure };
  const hasOtherFitInputs = !isNew && earlier.fittedWith !== null && earlier.fittedWith !== fittedWith;
  const request = subject && { pipeline: subject.pipeline, hasOtherFitInputs };
  const isForced = Boolean(request && flags.force);
  const isWritten = (copy: RecordingInProject): boolean =>
    !isForced && !isNew && hasDerivatives(out, copy, recording, earlier, choices);
  async function skip(copy: RecordingInProject): Promise<Turn> {
    await writeStatus(statusPath, status);
    return turnOf(copy, recording, status, "skipped");
  }

  makeFolder(dirname(projectPath));
  if (subject && isNew) {
    checkOutputPath(derivativePath(out, recording, dataEnding(recording, choices)), { force: isForced });
    await fitFirst(engine, subject, flags, projectPath);
  } else if (inStudy && !existsSync(projectPath)) {
    await writeProject(projectPath, { force: false }, commandLineUser, (own) =>
      copyRecording(inStudy.project, inStudy.id, own),
    );
  } else {
    const skipped = await withProject(projectPath, { access: "read" }, async (project) => {
      const copy = ownCopy(project);
      return isWritten(copy) && (await isAsItWas(run, copy, recording, request)) && skip(copy);
    });
    if (skipped) return skipped;
  }

  // The project's lock also keeps a second run from this recording.
  return withProject(projectPath, { access: "write", who: commandLineUser }, async (project) => {
    if (project.readOnly) throw new TemporaryError(`${project.readOnly} Close it there, and run this again.`);
    const copy = ownCopy(project);
    if (inStudy && hasUnmergedChanges(copy, inStudy)) mergeFromStudy(copy, inStudy, flags.prefer);
    followRecording(copy, recording, out);
    const isFitted = (await updateFit(engine, copy, flags, request)) || isNew;
    if (isWritten(copy)) return skip(copy);
    const written = await writeDerivatives(engine, copy, out, recording, status);
    return turnOf(copy, recording, written, isFitted ? "fitted" : "exported");
  });
}

/** A failure at the participant level is noted for the group level. Ending the engine's threads gives back their memory. */
export async function updateRecording(run: Run, recording: FoundRecording): Promise<Turn> {
  let turn: Turn | undefined;
  try {
    turn = await takeTurn(run, recording);
    if (turn.work === "skipped" && run.pipeline) tell("It is complete, and was skipped.");
    return turn;
  } catch (error) {
    if (run.pipeline && ![CancelledError, TemporaryError, OutputExistsError].some((Kind) => error instanceof Kind)) {
      const path = statusPathOf(run.out, recording);
      // Where even this cannot be written, the first failure is the one to tell.
      await writeStatus(path, { ...readStatus(path), failure: toFailure(error).message }).catch(() => {});
    }
    throw error;
  } finally {
    if (turn?.work !== "skipped" && turn?.work !== "none") await run.engine.release();
  }
}
