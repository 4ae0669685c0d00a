import { hash } from "node:crypto";
import { basename } from "node:path";
import { type ExportOptions, exportOptionsSchema } from "../../../common/model/export-options.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { pipelineAsReleased } from "../../../common/model/pipeline-versions.ts";
import type { ExportRecord } from "../../../common/model/project.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { inheritedFields } from "../../formats/bids/description.ts";
import { mapPaths } from "../../pipeline/pipeline-file.ts";
import { recordExport, withFitted } from "../../project/history.ts";
import { sumFile } from "../../project/inspect.ts";
import { datatypeOf, derivativePath, describeCleanedFiles } from "./layout.ts";
import { type OutputChoices, removeOtherFiles, type Status, writeStatus } from "./status.ts";
import type { RecordingInProject } from "../../project/project.ts";
import { mergeWarnings } from "../../workflows/warnings.ts";
import type { BidsRun } from "./run.ts";

/** From this many samples of four bytes, a FIF file has parts, whose names BIDS wants numbered from the first. */
const SPLIT_VALUES = 2 ** 29;

/** Losses of a format that need no warning here, because the sidecars hold what is lost. */
const IN_SIDECARS = /has no channel types|cannot mark channels as bad|^The filter edges|^Markers need a type/;

export const statusPathOf = (out: string, recording: FoundRecording): string =>
  derivativePath(out, recording, "status.json");

export function dataEnding(recording: FoundRecording, { format }: OutputChoices): string {
  return datatypeOf(recording) === "meg" ? "meg.fif" : `eeg.${format}`;
}

/** Changes with anything that would change a derivative. */
export function stampOf(
  { project, id }: RecordingInProject,
  recording: FoundRecording,
  choices: OutputChoices,
): string {
  const { pipeline, decompositionId, contentVersion } = project.recording(id);
  const fields = [datatypeOf(recording), "events"].map((suffix) => inheritedFields(recording.path, `${suffix}.json`));
  const { format, anonymise, identify } = choices;
  // The shape of version 1 gives the stamps that Unweave 0.1 wrote, so an update alone exports nothing again.
  const withStoredPaths = mapPaths({ ...pipeline, declinedSpans: [] }, (path) => project.stored(path));
  const text = JSON.stringify(pipelineAsReleased(withStoredPaths));
  const parts = [text, decompositionId, contentVersion, format, anonymise, identify, fields];
  // What 0.1 cleaned has frozen rules, whose choices are the same whether or not they have been stored since.
  const checks = Object.values(pipeline.learnt ?? {}).map(({ check }) => check);
  return hash("sha256", JSON.stringify(pipeline.review.rules ? parts : [...parts, checks.sort()]));
}

/**
 * Writes all of a recording's derivatives from the present state of its project, and then the status that lists them.
 * With `fitWarnings`, from a fit that gave this very state, the cleaning is not checked a second time.
 */
export async function writeDerivatives(
  { engine, listener, folders: { out } }: BidsRun,
  copy: RecordingInProject,
  recording: FoundRecording,
  earlier: Status & { choices: OutputChoices },
  fitWarnings?: Warning[],
): Promise<Status> {
  const { project, id } = copy;
  const { choices } = earlier;
  const { anonymise, identify } = choices;
  const state = project.recording(id);
  const fitted = {
    path: state.path,
    pipeline: state.pipeline,
    decomposition: project.decomposition(state.decompositionId!),
  };
  const statusPath = statusPathOf(out, recording);
  await writeStatus(statusPath, { ...earlier, stamp: null });

  await describeCleanedFiles(out);

  const pathOf = (ending: string): string => derivativePath(out, recording, ending);
  const optionsOf = (content: ExportOptions["content"]): ExportOptions =>
    withFitted(project, id, state.decompositionId, exportOptionsSchema.parse({ content, anonymise, identify }));
  const isSplit = datatypeOf(recording) === "meg" && (await engine.run("valueCount", fitted)) >= SPLIT_VALUES;
  const dataPath = derivativePath(out, recording, dataEnding(recording, choices), isSplit ? { split: "01" } : {});
  const outputs: [string, ExportOptions][] = [[dataPath, optionsOf("continuous")]];
  if (state.pipeline.paradigm) outputs.push([pathOf("epo.fif"), optionsOf("trials")]);
  if (fitted.decomposition.trialModel) outputs.push([pathOf("latencies.tsv"), optionsOf("latencies")]);
  outputs.push([pathOf("report.html"), optionsOf("report")]);
  const records: ExportRecord[] = [];
  let warnings = fitWarnings ?? [];
  for (const [path, options] of outputs) {
    const isChecked = fitWarnings !== undefined || records.length > 0;
    const result = await engine.run("export", fitted, { out: path, options, force: true, isRecorded: true, isChecked });
    const relevant = result.warnings.filter(({ code, text }) => code !== "export-loss" || !IN_SIDECARS.test(text));
    listener.wrote(result.files, relevant);
    warnings = mergeWarnings(warnings, relevant);
    records.push(result.record!);
    fitted.pipeline = result.pipeline;
  }
  const sidecars = await engine.run("sidecars", fitted, { out, recording, dataPath, anonymise });
  const facts = await engine.run("studyFacts", fitted);
  const cleaning = await engine.run("studyCleaning", fitted);
  project.atomically(() =>
    records.forEach((record) => recordExport(project, id, { ...state, pipeline: fitted.pipeline }, record)),
  );

  const written = [...records.flatMap(({ files }) => files), ...sidecars.map((path) => sumFile(path, ignoreProgress))];
  removeOtherFiles(
    statusPath,
    earlier,
    written.map(({ path }) => path),
  );
  const files = written.map(({ path, bytes, sha256 }) => ({
    name: basename(path),
    ...(!path.endsWith(".html") && { bytes, sha256 }),
  }));
  const status = { ...earlier, stamp: stampOf(copy, recording, choices), facts, cleaning, warnings, files };
  await writeStatus(statusPath, status);
  return status;
}
