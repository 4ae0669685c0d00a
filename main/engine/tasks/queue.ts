import { InputError } from "../../../common/errors.ts";
import { defaultPipeline } from "../../../common/model/pipeline.ts";
import type { ReadOptions } from "../../../common/model/read-options.ts";
import { createAnalyser } from "../../pipeline/analysis.ts";
import { inspect, type Inspection } from "../../project/inspect.ts";
import { findRecordings } from "../../study/discovery/find.ts";
import { findLike } from "../../study/likeness.ts";
import { stampNewRecordings } from "../../study/discovery/stamps.ts";
import type { TaskContext } from "./task.ts";

export type Inspected = { path: string } & ({ inspection: Inspection } | { failure: string });

/** A recording that cannot be opened does not stop the others. */
async function inspectMany(
  { team, onProgress }: TaskContext,
  paths: string[],
  reading: ReadOptions,
): Promise<Inspected[]> {
  const analyser = createAnalyser();
  const pipeline = { ...defaultPipeline(), reading };
  const results: Inspected[] = [];
  for (const [index, path] of paths.entries()) {
    const context = {
      team,
      onProgress: () => onProgress({ stage: "Adding recordings", fraction: index / paths.length }),
    };
    try {
      results.push({ path, inspection: await inspect(await analyser.analyse(context, path, pipeline), pipeline) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      results.push({ path, failure: error.message });
    } finally {
      analyser.close();
    }
  }
  return results;
}

export const queueTasks = {
  inspectMany,
  listRecordings: ({ onProgress }: TaskContext, folder: string) => findRecordings(folder, { onProgress }),
  stampRecordings: ({ onProgress }: TaskContext, folder: string, known: string[]) =>
    stampNewRecordings(folder, known, onProgress),
  findLike: async ({ onProgress }: TaskContext, path: string, template: Parameters<typeof findLike>[1]) =>
    (await import("../../project/project.ts")).withProject(path, { access: "read" }, (project) =>
      findLike(project, template, onProgress),
    ),
};
