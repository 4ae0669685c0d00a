import { basename, join } from "node:path";
import type { Delivery } from "../../../common/api/queue.ts";
import { InputError } from "../../../common/errors.ts";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { freshReview, withCleaningOf } from "../../../common/model/review.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { noteInspection } from "../../project/files.ts";
import { differences, exportsOf, recordExport, resultKeyOf, withFitted } from "../../project/history.ts";
import type { Project } from "../../project/project.ts";
import type { QueueItem } from "../../project/queue.ts";
import { saveQueueWarnings } from "../../project/summaries.ts";
import { mergeWarnings } from "../../workflows/warnings.ts";
import { cleanedName, stemOf } from "../output-names.ts";
import { withOwnMarks } from "../shared-pipeline.ts";
import { reusableFit } from "../study-pipeline.ts";
import type { TaskRunner } from "../task-runner.ts";

/** Applies the study's pipeline, with a new fit if it needs one. False if the user changed the recording meanwhile. */
async function applyPipeline(project: Project, engine: TaskRunner, id: number, shared: Pipeline): Promise<boolean> {
  const before = project.recording(id);
  const input = { path: before.path, pipeline: withOwnMarks(shared, before.pipeline), decomposition: null };
  noteInspection(project, id, await engine.run("inspect", input, project.firstPipeline(id)));
  // The inspection may have found other files, and then what was learnt from the earlier ones is gone.
  const pipeline = { ...input.pipeline, learnt: project.recording(id).pipeline.learnt };
  const fitted = reusableFit(project, id, pipeline)
    ? undefined
    : await engine.run(
        "fit",
        { ...input, pipeline: { ...pipeline, review: freshReview(shared.review) } },
        { dipoles: true, measures: true },
      );
  const now = project.recording(id);
  const marked = withOwnMarks(shared, now.pipeline);
  if (differences(marked, pipeline).length || (!fitted && !reusableFit(project, id, marked))) return false;
  // The present decomposition keeps its review, whether it stays or becomes an earlier one.
  const applied = { ...now, pipeline: { ...marked, review: now.pipeline.review } };
  if (!fitted) {
    // A review that nobody has worked on takes the study's way of cleaning.
    const own = now.pipeline.review;
    const isReviewed = own.signOff !== undefined || own.decisions.length > 0;
    const review = isReviewed ? own : withCleaningOf(own, shared.review);
    const reused = { ...applied, pipeline: { ...applied.pipeline, review } };
    // A change withdraws the sign-off, so none is made unless it alters the result.
    if (resultKeyOf(reused) !== resultKeyOf(now)) project.applyStudyPipeline(id, reused);
    return true;
  }
  project.atomically(() => {
    project.applyStudyPipeline(id, applied);
    project.addDecomposition(id, fitted.decomposition, fitted.pipeline, fitted.signature);
    project.saveView(id, { ...now.view, step: "Review", component: 1 });
    saveQueueWarnings(project, id, { key: resultKeyOf(project.recording(id)), warnings: fitted.warnings });
  });
  return true;
}

async function deliver(
  project: Project,
  engine: TaskRunner,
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
  const input = { path, pipeline: state.pipeline, decomposition: project.decomposition(decompositionId) };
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
  let warnings: Warning[] = [];
  for (const [index, [kind, out]] of targets.entries()) {
    const options = withFitted(project, id, decompositionId, exportOptionsSchema.parse({ content: kind }));
    // Only what this recording has written before is replaced.
    const force = exportsOf(project, id).some((past) => past.export.files[0].path === out);
    const written = await engine.run("export", input, { out, options, force, isRecorded: true, isChecked: index > 0 });
    warnings = mergeWarnings(warnings, written.warnings);
    project.atomically(() => {
      recordExport(project, id, { ...state, pipeline: written.pipeline }, written.record!);
      saveQueueWarnings(project, id, { key: resultKeyOf(state), warnings });
    });
  }
}

/** Returns false if the item must be run again. */
export async function runItem(
  project: Project,
  engine: TaskRunner,
  { recording, pipeline, delivery }: QueueItem,
): Promise<boolean> {
  if (pipeline && !(await applyPipeline(project, engine, recording, pipeline))) return false;
  if (delivery) await deliver(project, engine, recording, delivery);
  return true;
}
