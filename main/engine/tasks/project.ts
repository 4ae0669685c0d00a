import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { ArchiveOptions } from "../../../common/model/project.ts";
import { inspect, sumFile } from "../../project/inspect.ts";
import { onAnalysis, type TaskContext } from "./task.ts";

// SQLite and ZIP are loaded when they are first needed, which in most engines is never.
export const projectTasks = {
  inspect: onAnalysis((analysis, _, first: Pipeline, isThorough?: boolean) => inspect(analysis, first, isThorough)),
  sumFile: ({ onProgress }: TaskContext, path: string) => sumFile(path, onProgress),
  verify: async (context: TaskContext, path: string) => (await import("../../project/verify.ts")).verify(context, path),
  findMoved: async (context: TaskContext, project: string, place: string, recordingId?: number) =>
    (await import("../../project/relink.ts")).findMoved(context, project, place, recordingId),
  archive: async (context: TaskContext, project: string, path: string, options: ArchiveOptions, force: boolean) =>
    (await import("../../project/archive/write.ts")).writeArchive(context, project, path, options, force),
  unpack: async ({ onProgress }: TaskContext, archive: string, folder: string) =>
    (await import("../../project/archive/unpack.ts")).unpackArchive(archive, folder, onProgress),
  unpackInto: async ({ onProgress }: TaskContext, archive: string, places: string[]) =>
    (await import("../../project/archive/unpack.ts")).unpackInto(archive, places, onProgress),
};
