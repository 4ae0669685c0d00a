import manifest from "../../../package.json" with { type: "json" };
import type { Exported, ExportOptions } from "../../../common/model/export-options.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { CancelledError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { ArchiveOptions, ExportRecord } from "../../../common/model/project.ts";
import { inspect, sumFile } from "../../project/inspect.ts";
import type { ReplayRequest } from "../../project/replay-plan.ts";
import type { Tools } from "../../project/tools.ts";
import { writeContent as writeExport } from "../../project/write-content.ts";
import { onAnalysis, type TaskContext } from "./task.ts";

/** Files that have their final names are there to stay, so it is too late to cancel. */
function recordOf({ files }: Exported, options: ExportOptions, onProgress: OnProgress): ExportRecord {
  const report: OnProgress = (progress) => {
    try {
      onProgress(progress);
    } catch (error) {
      if (!(error instanceof CancelledError)) throw error;
    }
  };
  return { options, program: manifest.version, files: files.map((path) => sumFile(path, report)) };
}

function toolsOf({ team, onProgress }: TaskContext): Tools {
  return { team, onProgress, writeExport, program: manifest.version };
}

// SQLite and ZIP are loaded when they are first needed, which in most engines is never.
export const projectTasks = {
  inspect: onAnalysis((analysis, _, first: Pipeline, isThorough?: boolean) => inspect(analysis, first, isThorough)),
  sumFile: ({ onProgress }: TaskContext, path: string) => sumFile(path, onProgress),
  /** As `export`, with what a project keeps of it. */
  recordedExport: onAnalysis(async (analysis, decomposition, path: string, options: ExportOptions, force: boolean) => {
    const dated = options.content === "report" ? { ...options, made: new Date().toISOString() } : options;
    const exported = await writeExport(analysis, decomposition, path, dated, force);
    return { exported, record: recordOf(exported, { ...dated, fitted: undefined }, analysis.onProgress) };
  }),
  verify: async (context: TaskContext, path: string) =>
    (await import("../../project/verify.ts")).verify(toolsOf(context), path),
  replay: async (context: TaskContext, request: ReplayRequest) =>
    (await import("../../project/replay.ts")).replay(toolsOf(context), request),
  findMoved: async (context: TaskContext, project: string, place: string, recordingId?: number) =>
    (await import("../../project/relink.ts")).findMoved(context, project, place, recordingId),
  archive: async (context: TaskContext, project: string, path: string, options: ArchiveOptions, force: boolean) =>
    (await import("../../project/archive/write.ts")).writeArchive(toolsOf(context), project, path, options, force),
  unpack: async ({ onProgress }: TaskContext, archive: string, folder: string) =>
    (await import("../../project/archive/unpack.ts")).unpackArchive(archive, folder, onProgress),
  unpackInto: async ({ onProgress }: TaskContext, archive: string, places: string[]) =>
    (await import("../../project/archive/unpack.ts")).unpackInto(archive, places, onProgress),
};
