import { basename } from "node:path";
import { defaultPipeline } from "../../common/model/pipeline.ts";
import type { Outcome } from "../../common/model/project.ts";
import type { FoundRecordings } from "../../common/model/study.ts";
import { counted } from "../../common/text/format.ts";
import { addInspected } from "../project/files.ts";
import type { Project } from "../project/project.ts";
import { recordingPaths } from "../project/queue.ts";
import type { TaskRunner } from "./task-runner.ts";

/** Adds a folder's recordings to a project. `known` holds the paths that it had before the folder was chosen. */
export async function addFound(
  project: Project,
  engine: TaskRunner,
  found: FoundRecordings,
  known: Set<string>,
): Promise<Outcome> {
  const present = new Set(recordingPaths(project));
  const paths = found.recordings.map(({ path }) => path);
  const results = await engine.run(
    "inspectMany",
    paths.filter((path) => !present.has(path)),
    {},
  );
  const faults = results.flatMap((result) =>
    "failure" in result ? [`${basename(result.path)} was not added. ${result.failure}`] : [],
  );
  project.atomically(() => {
    for (const result of results)
      if ("inspection" in result) addInspected(project, result.path, defaultPipeline(), result.inspection);
  });
  const knownCount = paths.filter((path) => known.has(path)).length;
  const notes = [
    ...(knownCount ? [`In the project already: ${counted(knownCount, "recording")}.`] : []),
    ...(found.emptyRooms.length ? [`Left out as empty rooms: ${counted(found.emptyRooms.length, "recording")}.`] : []),
    ...found.skipped.map(({ name, reason }) => `${name}: ${reason}`),
  ];
  return { summary: `Added ${counted(paths.length - knownCount - faults.length, "recording")}.`, faults, notes };
}
