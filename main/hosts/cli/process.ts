import { resolve } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { boundReview } from "../../../common/model/review.ts";
import { UsageError } from "../../../common/errors.ts";
import { type ExportOptions, exportOptionsSchema } from "../../../common/model/export-options.ts";
import type { ExportRecord } from "../../../common/model/project.ts";
import type { Engine } from "../../engine/engine.ts";
import type { TaskInput } from "../../engine/tasks/task.ts";
import { writerFor } from "../../formats/writing/export.ts";
import { checkOutputPath } from "../../io/staged-output.ts";
import { checkReview } from "../../pipeline/clean.ts";
import { weightsFormatOf } from "../../pipeline/fit/exchange.ts";
import { fitsOn } from "../../pipeline/fit/fit-data.ts";
import { toFitJson } from "../../pipeline/fit/fit-file.ts";
import { writePipelineFile } from "../../pipeline/pipeline-file.ts";
import { addProcessed, writeProject } from "../../project/copy.ts";
import { clearForReplacing } from "../../project/database.ts";
import type { Project } from "../../project/project.ts";
import { checkNames } from "./check-names.ts";
import { checkEvokedFlags, type EvokedFlags, reportUnmixing } from "./evoked.ts";
import type { Flags } from "./options.ts";
import { printJson, warn } from "./output.ts";
import { commandLineUser } from "./project.ts";
import { inputOf, withEngine } from "./run.ts";
import { reportFiles, reportFit, reportTrials } from "./summaries.ts";

export interface ProcessFlags extends Flags, EvokedFlags {
  out: string;
  project?: string;
  report?: string;
  identify?: boolean;
  savePipeline?: string;
}

/** Refuses, before any long work, outputs that could not be written. Returns the files that are read. */
async function checkOutputs(
  engine: Engine,
  subject: TaskInput,
  { out, project, report, latencies, savePipeline, force = false }: ProcessFlags,
): Promise<string[]> {
  checkNames({ project, report });
  if (latencies && !/\.[tc]sv$/i.test(latencies)) throw new UsageError("The name of a table ends in .tsv or .csv.");
  const paths = [out, project, report, latencies, savePipeline].filter((path) => path !== undefined);
  if (new Set(paths.map((path) => resolve(path))).size < paths.length)
    throw new UsageError("Two outputs have the same name.");
  const { files: sources } = await engine.run("header", subject);
  for (const path of paths) checkOutputPath(path, { force, sources });
  if (project) clearForReplacing(project);
  warn(await engine.run("warnings", subject));
  return sources;
}

export function exportOptionsOf(flags: Flags, { pipeline }: Pick<TaskInput, "pipeline">): ExportOptions {
  if (flags.sources && (flags.average || flags.onlyKept || flags.keep))
    throw new UsageError("--sources does not go with --average, --only-kept or --keep.");
  const content = flags.sources
    ? "sources"
    : flags.average
      ? "averages"
      : pipeline.paradigm && !flags.continuous
        ? "trials"
        : "continuous";
  const { keep, anonymise } = flags;
  return exportOptionsSchema.parse({ content, onlyKept: flags.onlyKept ?? keep !== undefined, keep, anonymise });
}

function usesTrials({ content }: ExportOptions): boolean {
  return content === "trials" || content === "averages";
}

/** A recording with its decomposition, and a pipeline whose review is bound to that. */
export type Fitted = TaskInput & { decomposition: Decomposition };

export async function fitRecording(
  engine: Engine,
  subject: TaskInput,
  flags: Flags & EvokedFlags,
  options: ExportOptions,
): Promise<Fitted> {
  await checkEvokedFlags(engine, subject, flags);
  if (usesTrials(options) || fitsOn(subject.pipeline.separate) === "trials") await reportTrials(engine, subject);
  const extras = { dipoles: flags.dipoles, measures: flags.measures };
  const { decomposition, ...result } = await engine.run("fit", subject, {
    ...extras,
    carryDecisions: flags.reject ? false : undefined,
  });
  subject = { ...subject, pipeline: result.pipeline };
  checkReview(decomposition, subject.pipeline.review);
  reportFit(decomposition, subject, options.content === "weights" ? "Marked" : "Rejected");
  warn(result.checks.warnings.map(({ text }) => text));
  if (flags.unisensory) await reportUnmixing(engine, { ...subject, decomposition }, flags.unisensory);
  const pipeline = { ...subject.pipeline, review: boundReview(subject.pipeline.review, decomposition.fingerprint) };
  return { path: subject.path, pipeline, decomposition };
}

/**
 * With `isRecorded`, returns what a project keeps of each output, which takes a pass over its files.
 * Losses that match `madeGood` are not warned of.
 */
export async function writeOutputs(
  engine: Engine,
  fitted: Fitted,
  outputs: [path: string, options: ExportOptions][],
  { force, isRecorded, madeGood }: { force: boolean; isRecorded: boolean; madeGood?: RegExp },
): Promise<ExportRecord[]> {
  const records: ExportRecord[] = [];
  for (const [path, options] of outputs) {
    const request = { out: resolve(path), options, force, isRecorded, isChecked: true };
    const { record, ...exported } = await engine.run("export", fitted, request);
    reportFiles({ ...exported, losses: exported.losses.filter((loss) => !madeGood?.test(loss)) });
    if (record) records.push(record);
  }
  return records;
}

/** One recording's way from its file to all that the flags ask for. It is added to `gathering`, if that is given. */
export async function fitAndWrite(
  engine: Engine,
  subject: TaskInput,
  flags: ProcessFlags,
  options: ExportOptions,
  gathering?: Project,
): Promise<Fitted> {
  const { out, project, savePipeline, force = false } = flags;
  const sources = await checkOutputs(engine, subject, flags);
  const fitted = await fitRecording(engine, subject, flags, options);
  const outputs: [string, ExportOptions][] = [[out, options]];
  for (const content of ["latencies", "report"] as const) {
    const path = flags[content];
    if (path) outputs.push([path, { ...options, content, identify: flags.identify }]);
  }
  const isRecorded = Boolean(project ?? gathering);
  const exports = await writeOutputs(engine, fitted, outputs, { force, isRecorded });

  const { pipeline, decomposition } = fitted;
  if (savePipeline) await writePipelineFile(savePipeline, pipeline, { force, sources });
  if (isRecorded) {
    const inspection = await engine.run("inspect", subject, pipeline, true);
    const add = (into: Project): number => addProcessed(into, { ...fitted, inspection, exports });
    if (gathering) add(gathering);
    if (project) await writeProject(project, { force, sources }, commandLineUser, add);
  }
  if (flags.json) printJson(toFitJson(decomposition, pipeline.review));
  return fitted;
}

export function decompose(file: string, flags: ProcessFlags): Promise<void> {
  weightsFormatOf(flags.out);
  return withEngine(flags.threads, async (engine) =>
    fitAndWrite(
      engine,
      await inputOf(engine, file, flags),
      flags,
      exportOptionsSchema.parse({ content: "weights", anonymise: flags.anonymise }),
    ),
  );
}

export function clean(file: string, flags: ProcessFlags): Promise<void> {
  writerFor(flags.out);
  return withEngine(flags.threads, async (engine) => {
    const subject = await inputOf(engine, file, flags);
    await fitAndWrite(engine, subject, flags, exportOptionsOf(flags, subject));
  });
}

export function convert(file: string, out: string, flags: Flags): Promise<void> {
  writerFor(out);
  return withEngine(flags.threads, async (engine) => {
    const subject = await inputOf(engine, file, flags);
    const options = exportOptionsOf(flags, subject);
    const { prepare } = subject.pipeline;
    // A plain conversion is a copy: it marks nothing bad that the file does not.
    prepare.markFlat =
      prepare.autoBads || prepare.interpolate || prepare.reference !== "recorded" || usesTrials(options);
    await checkOutputs(engine, subject, { ...flags, out });
    if (usesTrials(options)) await reportTrials(engine, subject);
    reportFiles(await engine.run("export", subject, { out: resolve(out), options, force: flags.force }));
  });
}

export function simulate(
  scenario: string,
  { out, truth, seed = 0, force = false }: { out: string; truth?: string; seed?: number; force?: boolean },
): Promise<void> {
  return withEngine(1, async (engine) =>
    reportFiles(
      await engine.run("simulate", { scenario, seed, out: resolve(out), truth: truth && resolve(truth), force }),
    ),
  );
}
