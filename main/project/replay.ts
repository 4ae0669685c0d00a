import { hash } from "node:crypto";
import { mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError, UsageError } from "../../common/errors.ts";
import type { Exported, ExportOptions } from "../../common/export-options.ts";
import { counted } from "../../common/format.ts";
import { ARCHIVE_EXTENSION, type ExportRecord, hasExtension, type Outcome } from "../../common/project.ts";
import { writerFor } from "../formats/export.ts";
import { withFileErrors } from "../formats/file-errors.ts";
import { nameList } from "../formats/name-list.ts";
import { checkOutputPath } from "../formats/staged-output.ts";
import { withStage } from "../formats/stages.ts";
import { checksumOf } from "../pipeline/checksum.ts";
import { extractArchive } from "./archive/unpack.ts";
import { changedFiles } from "./files.ts";
import { exportsOf, isSameResult, type PastState, pastState, withFitted } from "./history.ts";
import { inspect } from "./inspect.ts";
import { type DatedState, findRecording, type Project, withProject } from "./project.ts";
import { type Refit, refit } from "./refit.ts";
import { applyMoves, findMoved } from "./relink.ts";
import { defaultOptions } from "./repeat.ts";
import { type Tools, withAnalysis } from "./tools.ts";

export interface ReplayRequest {
  /** A project or an archive. */
  path: string;
  /** A file, or a folder for every export of every recording. */
  out: string;
  force?: boolean;
  refit?: boolean;
  /** An id or a file's name. By default, for a file, the one that was last shown. */
  recording?: string;
  /** Of the history, in place of the present state. */
  entry?: number;
  content?: ExportOptions["content"];
  /** A folder that holds the recordings of an archive that was made without them. */
  recordings?: string;
}

export interface Replayed extends Exported {
  recording: number;
  content: ExportOptions["content"];
  /** The export that it was compared with, and the result. Both are null where there is none to compare with. */
  entry: number | null;
  sameBytes: boolean | null;
  sameFit: boolean | null;
}

interface Plan {
  recording: number;
  state: DatedState;
  options: ExportOptions;
  out: string;
  /** An export of the same state, options and format. */
  earlier?: Required<PastState>;
}

const CLEANED: ExportOptions["content"][] = ["continuous", "trials", "averages"];
const extensionOf = (path: string): string => extname(path).toLowerCase();
const targetOf = (past: Required<PastState>): string => past.export.files[0].path;

/** What the name of a file alone says of its content. */
function contentOfName(out: string): ExportOptions["content"] | undefined {
  if (/\.html?$/i.test(out)) return "report";
  if (/(\.json|[-_]ica\.fif)$/i.test(out)) return "weights";
  return /\.tsv$/i.test(out) ? "latencies" : void writerFor(out);
}

/** The options are those of the likest export so far, so that the same command gives the same file. */
function planFile(
  project: Project,
  { out, recording: wanted, entry, content = contentOfName(out) }: ReplayRequest,
): Plan {
  const past = entry === undefined ? undefined : pastState(project, entry);
  const recording = past?.recording ?? (wanted ? findRecording(project, wanted) : project.recording().id);
  const state = past ?? project.recording(recording);
  const isComparable = (other: Required<PastState>): boolean =>
    extensionOf(targetOf(other)) === extensionOf(out) && isSameResult(other, state, other.export.options.content);
  const likeness = (other: Required<PastState>): number =>
    8 * Number(basename(targetOf(other)) === basename(out)) +
    4 * Number(CLEANED.includes(other.export.options.content)) +
    2 * Number(isComparable(other)) +
    Number(extensionOf(targetOf(other)) === extensionOf(out));
  const isWanted = (other: Required<PastState>): boolean => {
    const kind = other.export.options.content;
    if (content) return kind === content;
    const isNamed = other.id === entry || basename(targetOf(other)) === basename(out);
    return (
      CLEANED.includes(kind) || ((isNamed || kind === "sources") && extensionOf(targetOf(other)) === extensionOf(out))
    );
  };
  const model = exportsOf(project, recording)
    .filter((other) => isWanted(other) && (!past?.export || other.id === entry))
    // Options such as the components to keep mean something only in their own decomposition.
    .filter(({ decompositionId }) => decompositionId === state.decompositionId)
    .sort((a, b) => likeness(a) - likeness(b))
    .at(-1);
  const options = model?.export.options ?? { ...defaultOptions(state.pipeline), ...(content && { content }) };
  return { recording, state, options, out, earlier: model && isComparable(model) ? model : undefined };
}

/** The latest export to each path, or else the present state as FIF. Several recordings get a folder each. */
function planFolder(project: Project, { out, recording: wanted, content }: ReplayRequest): Plan[] {
  const ids = wanted ? [findRecording(project, wanted)] : project.recordings().map(({ id }) => id);
  return ids.flatMap((recording): Plan[] => {
    const folder = ids.length > 1 ? join(out, `recording-${recording}`) : out;
    const all = exportsOf(project, recording).filter((past) => !content || past.export.options.content === content);
    const latest = [...new Map(all.map((past) => [targetOf(past), past])).values()];
    const plans = latest.map((past) => {
      const name = basename(targetOf(past));
      const isShared = latest.some((other) => other !== past && basename(targetOf(other)) === name);
      const path = join(folder, isShared ? `entry-${past.id}` : "", name);
      return { recording, state: past, options: past.export.options, out: path, earlier: past };
    });
    if (content ? plans.length : plans.some(({ options }) => CLEANED.includes(options.content))) return plans;
    const state = project.recording(recording);
    const options = { ...defaultOptions(state.pipeline), ...(content && { content }) };
    const endings = { continuous: "raw.fif", sources: "sources_raw.fif", trials: "epo.fif", averages: "ave.fif" };
    const ending = { ...endings, weights: "fit.json", latencies: "latencies.tsv", report: "report.html" }[
      options.content
    ];
    return [
      ...plans,
      { recording, state, options, out: join(folder, `${basename(state.path, extname(state.path))}_${ending}`) },
    ];
  });
}

/** BrainVision's header and markers name their companions, so they are compared as if under the earlier name. */
function hasSameBytes({ onProgress }: Tools, files: string[], { files: earlier }: ExportRecord): boolean | null {
  const [stem, earlierStem] = [files[0], earlier[0].path].map((path) => basename(path, extname(path)));
  // The parts of a split FIF name each other in binary tags.
  if (stem !== earlierStem && files.length > 1 && extensionOf(files[0]) === ".fif") return null;
  const sums = files.map((path) => {
    if (stem === earlierStem || !/\.(vhdr|vmrk)$/i.test(path)) return checksumOf(path, onProgress);
    const text = readFileSync(path, "utf8");
    return hash(
      "sha256",
      text.replace(/^((?:Data|Marker)File=).*(\.\w+)$/gm, (_, key, end) => key + earlierStem + end),
    );
  });
  return String(sums.sort()) === String(earlier.map(({ sha256 }) => sha256).sort());
}

async function checkSource(tools: Tools, project: Project, { recording, state }: Plan): Promise<void> {
  const inspection = await withAnalysis(tools, project.recording(recording).path, state.pipeline, (analysis) =>
    inspect(analysis, project.firstPipeline(recording), true),
  );
  const changed = changedFiles(project, recording, inspection);
  if (changed.length) {
    throw new InputError(
      `${nameList(changed, 400)} has changed since it was added to the project, so the saved decisions may not fit it. ` +
        `Restore it, or accept the change in the app or with "unweave project accept".`,
    );
  }
}

async function replayProject(
  tools: Tools,
  project: Project,
  request: ReplayRequest,
): Promise<Outcome & { results: Replayed[] }> {
  const { out, force = false, entry } = request;
  const isFolder = statSync(out, { throwIfNoEntry: false })?.isDirectory() ?? !extname(out);
  if (isFolder && entry !== undefined) throw new UsageError("One entry gives one file. Name a file with --out.");
  const plans = isFolder ? planFolder(project, request) : [planFile(project, request)];
  const [faults, notes, results] = [[], [], []] as [string[], string[], Replayed[]];
  if (!isFolder && !entry && !request.recording && project.recordings().length > 1)
    notes.push(`This is ${basename(project.recording().path)}, which was shown last. Choose another with --recording.`);
  const refits = new Map<number, Refit>();
  const checked = new Set<string>();

  for (const plan of plans) {
    const { recording, state, options, earlier } = plan;
    const { pipeline, decompositionId: id } = state;
    const { path } = project.recording(recording);
    const sourceKey = JSON.stringify([path, pipeline.reading, pipeline.runs, pipeline.events.file]);
    if (!checked.has(sourceKey)) await checkSource(tools, project, plan);
    checked.add(sourceKey);
    if (isFolder) withFileErrors("write", plan.out, () => mkdirSync(dirname(plan.out), { recursive: true }));
    checkOutputPath(plan.out, { force, sources: [project.path] });
    if (request.refit && id !== null && !refits.has(id)) {
      const result = await refit(tools, project, recording, id);
      refits.set(id, result);
      (result.isSame === false ? faults : notes).push(result.text);
    }
    const exported = await withAnalysis(tools, path, pipeline, (analysis) =>
      tools.writeExport(
        analysis,
        id === null ? null : project.decomposition(id),
        plan.out,
        withFitted(project, recording, id, options),
        force,
      ),
    );
    const sameBytes = earlier ? hasSameBytes(tools, exported.files, earlier.export) : null;
    const name = basename(plan.out);
    const other = earlier && `${basename(targetOf(earlier))} (entry ${earlier.id})`;
    if (id === null) notes.push(`${basename(path)} has no decomposition here, so ${name} holds the prepared data.`);
    else if (!earlier && !entry && project.fits(recording).find((fit) => fit.id === id)!.outOfDate)
      notes.push(`The decomposition behind ${name} is out of date: the data have changed since it was fitted.`);
    if (sameBytes) notes.push(`${name} has the same bytes as ${other}.`);
    else if (sameBytes === false) {
      const { program } = earlier!.export;
      const cause =
        earlier!.edition !== project.recording(recording).edition
          ? " The recording's files have changed since."
          : program === tools.program
            ? ""
            : ` That was written by Unweave ${program}.`;
      faults.push(`${name} does not have the bytes of ${other}.${cause}`);
    } else if (earlier) notes.push(`The parts of a split FIF name each other. To compare, use the name of ${other}.`);
    else notes.push(`${name} (${options.content}) was not compared: no export of this state and format is recorded.`);
    const sameFit = refits.get(id!)?.isSame ?? null;
    results.push({ ...exported, recording, content: options.content, entry: earlier?.id ?? null, sameBytes, sameFit });
  }
  const summary = isFolder
    ? `Wrote ${counted(results.length, "export")} to ${out}.`
    : `Wrote ${results[0].files.join(", ")}.`;
  return { summary, faults, notes, results, path: out };
}

/** Writes results again from the saved decompositions and decisions. The project or archive is left as it is. */
export function replay(tools: Tools, request: ReplayRequest): Promise<Outcome & { results: Replayed[] }> {
  const run = (path: string): ReturnType<typeof replay> =>
    withProject(path, { access: "read" }, (project) => replayProject(tools, project, request));
  if (!hasExtension(request.path, ARCHIVE_EXTENSION)) {
    if (request.recordings) throw new UsageError('--recordings is for archives. Use "unweave project relink".');
    return run(request.path);
  }
  // Beside the output, since the system's folder for temporary files is often small.
  return withStage(request.out, async (folder) => {
    const { project: name, hasRecordings } = await extractArchive(request.path, folder, tools.onProgress);
    const path = join(folder, name);
    if (request.recordings) {
      const moves = await findMoved(tools, path, request.recordings);
      await withProject(path, { access: "write", isPrivate: true }, (project) => applyMoves(project, moves));
    } else if (!hasRecordings) {
      throw new InputError(
        `${basename(request.path)} was made without its recordings. Name a folder that holds them with --recordings.`,
      );
    }
    return run(path);
  });
}
