import { basename, dirname, extname, join } from "node:path";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { ExportOptions } from "../../common/model/export-options.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Repetition } from "../../common/model/project.ts";
import type { OutputRules } from "../io/staged-output.ts";
import { withStoredLabels } from "../pipeline/fit/labelling.ts";
import { writePipelineFile } from "../pipeline/pipeline-file.ts";
import { pastState } from "./history.ts";
import type { Project, State } from "./project.ts";
import { isUpstreamOther } from "../pipeline/keys.ts";

/** A word as this system's usual shell reads it back. */
function shellWord(word: string): string {
  if (/^[\w./:=,+-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Whether it was fitted on another run and only applied to this one. */
export function isFromOtherRun({ parameters }: Decomposition): boolean {
  return "fittedBy" in parameters;
}

/**
 * A state's pipeline as a file should hold it: with the labels of its decomposition, and with the settings that gave
 * that, whatever the form has been changed to since.
 */
export function pipelineOfState(project: Project, recordingId: number, { pipeline, decompositionId }: State): Pipeline {
  const fit = project.fits(recordingId).find(({ id }) => id === decompositionId);
  if (!fit) return pipeline;
  return withStoredLabels({ ...pipeline, separate: fit.pipeline.separate }, project.decomposition(fit.id));
}

/** The command that writes an export, with the flag that names its file last. Null where there is none. */
function commandFor(source: string, hasFit: boolean, hasTrials: boolean, options: ExportOptions): string[] | null {
  const { content, onlyKept, anonymise, identify, keep } = options;
  const flags = [
    content === "averages" && "--average",
    content === "sources" && "--sources",
    content === "continuous" && hasTrials && hasFit && "--continuous",
    onlyKept && (keep ? `--keep=${keep}` : "--only-kept"),
    anonymise && "--anonymise",
    identify && "--identify",
  ].filter((flag) => typeof flag === "string");
  // `convert` cuts the trials of a paradigm whether asked or not.
  if (!hasFit)
    return content === "report" || (content === "continuous" && hasTrials) ? null : ["convert", source, ...flags];
  if (content === "report" || content === "latencies")
    return ["decompose", source, ...flags, "--dipoles", "--measures", "--out", "fit.json", `--${content}`];
  return [content === "weights" ? "decompose" : "clean", source, ...flags, "--out"];
}

/** Writes the pipeline file of an entry of the history, and returns the commands that repeat it. */
export async function writeRepetition(
  project: Project,
  entry: number,
  path: string,
  rules: OutputRules,
): Promise<Repetition> {
  const past = pastState(project, entry);
  const { path: source } = project.recording(past.recording);
  const pipeline = pipelineOfState(project, past.recording, past);
  await writePipelineFile(path, pipeline, { ...rules, sources: [source, project.path] });

  const fit = project.fits(past.recording).find(({ id }) => id === past.decompositionId);
  const name = past.export ? basename(past.export.files[0].path) : `${basename(source, extname(source))}-clean.fif`;
  const out = join(dirname(path), `again-${name}`);
  const options = past.export?.options ?? defaultOptions(pipeline);
  const words = commandFor(source, fit !== undefined, pipeline.paradigm !== null, options);
  const isRefittable =
    !fit || !(isUpstreamOther(fit.pipeline, pipeline) || isFromOtherRun(project.decomposition(fit.id)));
  const line = (...all: string[]): string => ["unweave", ...all].map(shellWord).join(" ");
  return {
    fit: words && isRefittable ? line(...words, out, "--pipeline", path) : null,
    replay: line("project", "replay", project.path, "--entry", String(entry), "--out", out),
  };
}

/** What `clean` writes unasked. */
export function defaultOptions({ paradigm }: Pipeline): ExportOptions {
  return { content: paradigm ? "trials" : "continuous", onlyKept: false, anonymise: false };
}
