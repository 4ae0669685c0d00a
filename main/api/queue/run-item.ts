import { basename, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { Delivery } from "../../../common/api/queue.ts";
import { freshReview } from "../../../common/model/review.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { noteInspection } from "../../project/files.ts";
import { differences, exportsOf, recordExport, withFitted } from "../../project/history.ts";
import type { Project, StoredRecording } from "../../project/project.ts";
import type { QueueItem } from "../../project/queue.ts";
import { cleanedName, stemOf } from "../../study/output-names.ts";
import { withOwnMarks } from "../../study/shared-pipeline.ts";
import type { Engine } from "../../engine/engine.ts";

/** Whether the present decomposition is the one that this pipeline would give, so that its review can stay. */
function isFittedAlready(
  project: Project,
  { id, decompositionId, pipeline: present }: StoredRecording,
  wanted: Pipeline,
): boolean {
  const fit = project.fits(id).find((other) => other.id === decompositionId);
  if (!fit || fit.outOfDate || fit.method !== wanted.separate.method) return false;
  const choices = (pipeline: Pipeline, { separate }: Pipeline): unknown => ({
    ...{ ...pipeline, review: null },
    separate: { ...separate, parameters: resolveParameters(findMethod(separate.method), separate.parameters) },
  });
  return differences(choices(present, fit.pipeline), choices(wanted, wanted)).length === 0;
}

/** False if the user has changed the recording meanwhile: then nothing is saved. */
async function fit(project: Project, engine: Engine, id: number, shared: Pipeline): Promise<boolean> {
  const before = project.recording(id);
  const pipeline = withOwnMarks(shared, before.pipeline);
  const subject = { path: before.path, pipeline, decomposition: null };
  const inspection = await engine.run("inspect", subject, project.firstPipeline(id));
  noteInspection(project, id, inspection);
  if (isFittedAlready(project, before, pipeline)) return true;
  const decomposition = await engine.run("decompose", subject, { dipoles: true, measures: true });
  const now = project.recording(id);
  if (differences(withOwnMarks(shared, now.pipeline), pipeline).length) return false;
  project.atomically(() => {
    // The earlier decomposition keeps its review.
    project.applyStudyPipeline(id, { ...now, pipeline: { ...pipeline, review: now.pipeline.review } });
    project.addDecomposition(
      id,
      decomposition,
      { ...pipeline, review: freshReview(shared.review) },
      inspection.header.signature,
    );
    project.saveView(id, { ...now.view, step: "Review", component: 1 });
  });
  return true;
}

async function deliver(
  project: Project,
  engine: Engine,
  id: number,
  { folder, extension, trials, report }: Delivery,
): Promise<void> {
  const { path, pipeline } = project.recording(id);
  const inspection = await engine.run("inspect", { path, pipeline, decomposition: null }, project.firstPipeline(id));
  noteInspection(project, id, inspection);
  const state = project.recording(id);
  const { decompositionId } = state;
  if (decompositionId === null)
    throw new InputError("It has no decomposition to clean it with. Apply a pipeline first.");
  if (project.fits(id).some((other) => other.id === decompositionId && other.outOfDate))
    throw new InputError("Its decomposition is out of date. Decompose it again, or export it under Export.");
  const subject = { path, pipeline: state.pipeline, decomposition: project.decomposition(decompositionId) };
  const own = stemOf(basename(path));
  const isTaken = project
    .recordings()
    .some((other) => other.id < id && stemOf(other.name).toLowerCase() === own.toLowerCase());
  const stem = join(folder, isTaken ? `${own}-no${id}` : own);
  const content = inspection.header.hasTrials || (trials && state.pipeline.paradigm) ? "trials" : "continuous";
  const targets = [
    [content, cleanedName(stem, content, extension)],
    ...(report ? [["report", `${stem}-report.html`]] : []),
  ];
  makeFolder(folder);
  for (const [kind, target] of targets) {
    const options = withFitted(project, id, decompositionId, exportOptionsSchema.parse({ content: kind }));
    // Only what this recording has written before is replaced.
    const isOwn = exportsOf(project, id).some((past) => past.export.files[0].path === target);
    recordExport(project, id, state, (await engine.run("recordedExport", subject, target, options, isOwn)).record);
  }
}

/** False where the item must be run again. */
export async function runItem(
  project: Project,
  engine: Engine,
  { recording, pipeline, delivery }: QueueItem,
): Promise<boolean> {
  if (pipeline && !(await fit(project, engine, recording, pipeline))) return false;
  if (delivery) await deliver(project, engine, recording, delivery);
  return true;
}
