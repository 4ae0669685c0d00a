import { resolve } from "node:path";
import { UsageError } from "../../../common/errors.ts";
import { type ExportOptions, exportOptionsSchema } from "../../../common/model/export-options.ts";
import type { ExportRecord } from "../../../common/model/project.ts";
import type { Engine } from "../../engine/engine.ts";
import { writerFor } from "../../formats/writing/export.ts";
import { checkOutputPath } from "../../io/staged-output.ts";
import { weightsFormatOf } from "../../pipeline/fit/exchange.ts";
import { fitsOn } from "../../pipeline/fit/fits-on.ts";
import { withStoredLabels } from "../../pipeline/fit/labelling.ts";
import { writePipelineFile } from "../../pipeline/pipeline-file.ts";
import { addProcessed, writeProject } from "../../project/copy.ts";
import { clearForReplacing } from "../../project/database.ts";
import type { Project } from "../../project/project.ts";
import type { FitResult } from "../../workflows/fit.ts";
import { usesTrials } from "../../workflows/prepare.ts";
import { resultJson } from "../../workflows/result-json.ts";
import { checkNames } from "./check-names.ts";
import { checkEvokedFlags, type EvokedFlags, reportUnmixing } from "./evoked.ts";
import type { Flags } from "./options.ts";
import { printJson, warn } from "./output.ts";
import { commandLineUser } from "./project.ts";
import { inputOf, withEngine } from "./run.ts";
import { reportFiles, reportFit, reportTrials } from "./summaries.ts";
import { createWarningLog, type WarningLog } from "./warning-log.ts";
import type { WorkflowInput } from "../../workflows/context.ts";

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
  input: WorkflowInput,
  { out, project, report, latencies, savePipeline, force = false }: ProcessFlags,
): Promise<string[]> {
  checkNames({ project, report });
  if (latencies && !/\.[tc]sv$/i.test(latencies)) throw new UsageError("The name of a table ends in .tsv or .csv.");
  const paths = [out, project, report, latencies, savePipeline].filter((path) => path !== undefined);
  if (new Set(paths.map((path) => resolve(path))).size < paths.length)
    throw new UsageError("Two outputs have the same name.");
  const { files: sources } = await engine.run("header", input);
  for (const path of paths) checkOutputPath(path, { force, sources });
  if (project) clearForReplacing(project);
  return sources;
}

export function exportOptionsOf(flags: Flags, { pipeline }: Pick<WorkflowInput, "pipeline">): ExportOptions {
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

/** Shows what is known about the recording before the long work begins. */
async function prepareRecording(
  engine: Engine,
  input: WorkflowInput,
  withTrials: boolean,
  log: WarningLog,
): Promise<void> {
  const prepared = await engine.run("prepare", input, { withTrials });
  log.show(prepared.warnings);
  reportTrials(prepared);
}

async function fitRecording(
  engine: Engine,
  input: WorkflowInput,
  flags: Flags & EvokedFlags,
  options: ExportOptions,
  log: WarningLog,
): Promise<FitResult> {
  await checkEvokedFlags(engine, input, flags);
  await prepareRecording(engine, input, usesTrials(options) || fitsOn(input.pipeline.separate) === "trials", log);
  const { dipoles, measures, reject, weights, unisensory } = flags;
  // --reject replaces the decisions of another run, and --weights asks for them anew.
  const carryDecisions = reject ? false : weights ? true : undefined;
  const fitted = await engine.run("fit", input, { dipoles, measures, carryDecisions, keep: options.keep });
  reportFit(fitted, options.content);
  log.show(fitted.warnings);
  if (unisensory) await reportUnmixing(engine, fitted, unisensory, log);
  return fitted;
}

/** With `isRecorded`, returns what a project keeps of each output, which takes a pass over its files. */
async function writeOutputs(
  engine: Engine,
  input: WorkflowInput,
  outputs: [path: string, options: ExportOptions][],
  { force, isRecorded }: { force: boolean; isRecorded: boolean },
  log: WarningLog,
): Promise<ExportRecord[]> {
  const records: ExportRecord[] = [];
  for (const [path, options] of outputs) {
    const request = { out: resolve(path), options, force, isRecorded, isChecked: true };
    const exported = await engine.run("export", input, request);
    log.show(exported.warnings);
    reportFiles(exported);
    if (exported.record) records.push(exported.record);
  }
  return records;
}

/**
 * Fits one recording and writes all that the flags ask for. The result holds every warning that was shown.
 * The recording is also added to `studyProject`, if that is given.
 */
export async function fitAndWrite(
  engine: Engine,
  input: WorkflowInput,
  flags: ProcessFlags,
  options: ExportOptions,
  studyProject?: Project,
): Promise<FitResult> {
  const { out, project, savePipeline, force = false } = flags;
  const sources = await checkOutputs(engine, input, flags);
  const log = createWarningLog();
  const fitted = await fitRecording(engine, input, flags, options, log);
  const outputs: [string, ExportOptions][] = [[out, options]];
  for (const content of ["latencies", "report"] as const) {
    const path = flags[content];
    if (path) outputs.push([path, { ...options, content, identify: flags.identify }]);
  }
  const isRecorded = Boolean(project ?? studyProject);
  const exports = await writeOutputs(engine, fitted, outputs, { force, isRecorded }, log);

  const { pipeline, decomposition } = fitted;
  if (savePipeline)
    await writePipelineFile(savePipeline, withStoredLabels(pipeline, decomposition), { force, sources });
  if (isRecorded) {
    const inspection = await engine.run("inspect", input, pipeline, true);
    const add = (into: Project): number => addProcessed(into, { ...fitted, inspection, exports });
    if (studyProject) add(studyProject);
    if (project) await writeProject(project, { force, sources }, commandLineUser, add);
  }
  const result = { ...fitted, warnings: log.all() };
  if (flags.json) printJson(resultJson(result));
  return result;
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
    const input = await inputOf(engine, file, flags);
    await fitAndWrite(engine, input, flags, exportOptionsOf(flags, input));
  });
}

export function convert(file: string, out: string, flags: Flags): Promise<void> {
  writerFor(out);
  return withEngine(flags.threads, async (engine) => {
    const input = await inputOf(engine, file, flags);
    const options = exportOptionsOf(flags, input);
    const { prepare } = input.pipeline;
    // A plain conversion is a copy: it marks nothing bad that the file does not.
    prepare.markFlat =
      prepare.autoBads || prepare.interpolate || prepare.reference !== "recorded" || usesTrials(options);
    await checkOutputs(engine, input, { ...flags, out });
    const log = createWarningLog();
    await prepareRecording(engine, input, usesTrials(options), log);
    await writeOutputs(engine, input, [[out, options]], { force: flags.force ?? false, isRecorded: false }, log);
  });
}

export function simulate(
  scenario: string,
  { out, truth, seed = 0, force = false }: { out: string; truth?: string; seed?: number; force?: boolean },
): Promise<void> {
  return withEngine(1, async (engine) => {
    const request = { scenario, seed, out: resolve(out), truth: truth && resolve(truth), force };
    const written = await engine.run("simulate", request);
    warn(written.losses);
    reportFiles(written);
  });
}
