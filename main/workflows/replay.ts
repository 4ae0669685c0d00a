import { statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError, UsageError } from "../../common/errors.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import { counted } from "../../common/text/format.ts";
import { ARCHIVE_EXTENSION, hasExtension, type Outcome } from "../../common/model/project.ts";
import { nameList } from "../../common/text/name-list.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import manifest from "../../package.json" with { type: "json" };
import { checkOutputPath, makeFolder } from "../io/staged-output.ts";
import { withStagingFolder } from "../io/staging-folders.ts";
import { checksumOf } from "../io/checksum.ts";
import { filesKey } from "../pipeline/keys.ts";
import { extractArchive } from "../project/archive/unpack.ts";
import { changedFiles } from "../project/files.ts";
import { type PastState, withFitted } from "../project/history.ts";
import { inspect } from "../project/inspect.ts";
import { type Project, withProject } from "../project/project.ts";
import { withWorkflowContext, type WorkflowContext } from "./context.ts";
import { type ExportResult, exportResult } from "./export.ts";
import { type Refit, refit } from "./refit.ts";
import { applyMoves, findMoved } from "../project/relink.ts";
import { type Plan, planFile, planFolder, type ReplayRequest, targetOf } from "./replay-plan.ts";
import { warningsJson, type WarningsJson } from "./result-json.ts";
import { mergeWarnings } from "./warnings.ts";

export interface Replayed extends Exported, WarningsJson {
  recording: number;
  content: ExportOptions["content"];
  /** The export that it was compared with, and the result. Both are null where there is none to compare with. */
  entry: number | null;
  sameBytes: boolean | null;
  sameFit: boolean | null;
}

export interface ReplayResult extends Outcome, WarningsJson {
  results: Replayed[];
}

function write(
  context: WorkflowContext,
  project: Project,
  { recording, state, options, out }: Plan,
  rules: { force?: boolean; isChecked?: boolean },
): Promise<ExportResult> {
  const { pipeline, decompositionId: id } = state;
  const decomposition = id === null ? null : project.decomposition(id);
  const input = { path: project.recording(recording).path, pipeline, decomposition };
  return exportResult(context, input, { ...rules, out, options: withFitted(project, recording, id, options) });
}

/**
 * Compares the written files with an earlier export. The files of one export name each other, so if the names differ,
 * it is written once more under the earlier name.
 */
async function compare(
  context: WorkflowContext,
  project: Project,
  plan: Plan,
  files: string[],
  earlier: Required<PastState>,
): Promise<{ isSame: boolean; isFault?: boolean; text: string }> {
  const expected = String(earlier.export.files.map(({ sha256 }) => sha256).sort());
  const areSame = (paths: string[]): boolean =>
    String(paths.map((path) => checksumOf(path, context.onProgress)).sort()) === expected;
  const [name, earlierName] = [basename(plan.out), basename(targetOf(earlier))];
  const isRenamed = files.length > 1 && name !== earlierName;
  const isSame = isRenamed
    ? await withStagingFolder(plan.out, async (stagingFolder) =>
        areSame(
          (await write(context, project, { ...plan, out: join(stagingFolder, earlierName) }, { isChecked: true }))
            .files,
        ),
      )
    : areSame(files);
  const other = `${earlierName} (entry ${earlier.id})`;
  if (isSame)
    return {
      isSame,
      text: `${name} has the same bytes as ${other}${isRenamed ? ", but for the names of its files" : ""}.`,
    };
  const { program } = earlier.export;
  const hasOtherFiles = earlier.contentVersion !== project.recording(plan.recording).contentVersion;
  // Reports improve from version to version, whereas the data must stay the same.
  if (plan.options.content === "report" && program !== manifest.version && !hasOtherFiles) {
    const text = `${name} is this version's report on the same result. It differs from ${other}, which Unweave ${program} wrote.`;
    return { isSame, text };
  }
  const causes = [
    hasOtherFiles && "The recording's files have changed since.",
    program !== manifest.version && `That was written by Unweave ${program}.`,
  ];
  return {
    isSame,
    isFault: true,
    text: [`${name} does not have the bytes of ${other}.`, ...causes].filter(Boolean).join(" "),
  };
}

async function checkSource(context: WorkflowContext, project: Project, { recording, state }: Plan): Promise<void> {
  const input = { path: project.recording(recording).path, pipeline: state.pipeline, decomposition: null };
  const inspection = await inspect(await context.analyse(input), project.firstPipeline(recording), true);
  const changed = changedFiles(project, recording, inspection);
  if (changed.length) {
    throw new InputError(
      `${nameList(changed, 400)} has changed since it was added to the project, so the saved decisions may not fit it. ` +
        `Restore it, or accept the change in the app or with "unweave project accept".`,
    );
  }
}

async function replayProject(
  context: WorkflowContext,
  project: Project,
  request: ReplayRequest,
): Promise<ReplayResult> {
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
    const key = filesKey(path, pipeline);
    if (!checked.has(key)) await checkSource(context, project, plan);
    checked.add(key);
    if (isFolder) makeFolder(dirname(plan.out));
    checkOutputPath(plan.out, { force, sources: [project.path] });
    if (request.refit && id !== null && !refits.has(id)) {
      const result = await refit(context, project, recording, id);
      refits.set(id, result);
      (result.isSame === false ? faults : notes).push(result.text);
    }
    const { files, losses, warnings } = await write(context, project, plan, { force });
    const name = basename(plan.out);
    if (id === null) notes.push(`${basename(path)} has no decomposition here, so ${name} holds the prepared data.`);
    else if (!earlier && !entry && project.fits(recording).find((fit) => fit.id === id)!.outOfDate)
      notes.push(`The decomposition behind ${name} is out of date: the data have changed since it was fitted.`);
    const {
      isSame: sameBytes,
      isFault,
      text,
    } = earlier
      ? await compare(context, project, plan, files, earlier)
      : {
          isSame: null,
          isFault: false,
          text: `${name} (${options.content}) was not compared: no export of this state and format is recorded.`,
        };
    (isFault ? faults : notes).push(text);
    const sameFit = refits.get(id!)?.isSame ?? null;
    results.push({
      files,
      losses,
      recording,
      content: options.content,
      entry: earlier?.id ?? null,
      sameBytes,
      sameFit,
      ...warningsJson(warnings),
    });
  }
  const summary = isFolder
    ? `Wrote ${counted(results.length, "export")} to ${out}.`
    : `Wrote ${results[0].files.join(", ")}.`;
  const warnings = mergeWarnings(...results.map(({ warningDetails }) => warningDetails));
  return { summary, faults, notes, results, path: out, ...warningsJson(warnings) };
}

/** Writes results again from the saved decompositions and decisions. The project or archive is left as it is. */
export function replay(context: Context, request: ReplayRequest): Promise<ReplayResult> {
  const run = (path: string): ReturnType<typeof replay> =>
    withProject(path, { access: "read" }, (project) =>
      withWorkflowContext(context, (own) => replayProject(own, project, request)),
    );
  if (!hasExtension(request.path, ARCHIVE_EXTENSION)) {
    if (request.recordings) throw new UsageError('--recordings is for archives. Use "unweave project relink".');
    return run(request.path);
  }
  // Beside the output, since the system's folder for temporary files is often small.
  return withStagingFolder(request.out, async (folder) => {
    const { project: name, hasRecordings } = await extractArchive(request.path, folder, context.onProgress);
    const path = join(folder, name);
    if (request.recordings) {
      const moves = await findMoved(context, path, request.recordings);
      await withProject(path, { access: "write", isPrivate: true }, (project) => applyMoves(project, moves));
    } else if (!hasRecordings) {
      throw new InputError(
        `${basename(request.path)} was made without its recordings. Name a folder that holds them with --recordings.`,
      );
    }
    return run(path);
  });
}
