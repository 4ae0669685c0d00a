import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { Workspace } from "../../common/api/workspace.ts";
import { PROJECT_EXTENSION } from "../../common/model/project.ts";
import { changedFiles } from "../project/files.ts";
import { listExports } from "../project/history.ts";
import type { Inspection } from "../project/inspect.ts";
import { pathsIn } from "../project/paths.ts";
import type { Project, StoredRecording } from "../project/project.ts";
import { isDraft } from "./recent.ts";

/**
 * What the window shows of a project. Only the shown recording's pipelines are parsed; the others are listed as they
 * were when last shown. `seen` is what its files last looked like, if they could be read.
 */
export function describeWorkspace(
  project: Project,
  recording: StoredRecording,
  { home, seen, isChecking }: { home: string; seen?: Inspection; isChecking: boolean },
): Workspace {
  const { id, path, pipeline, decompositionId, warnings, view, undo, redo } = recording;
  const changed = seen ? changedFiles(project, id, seen) : [];
  const recordings = project.recordings();
  // A read-only project cannot record that its files have changed, so each result is marked as out of date here.
  const isChangeUnrecorded = project.readOnly !== null && changed.length > 0;
  const entry = recordings.find((other) => other.id === id)!;
  entry.isSigned &&= !isChangeUnrecorded;
  entry.decompositions = project.fits(id).map((fit) => ({
    ...{ id: fit.id, method: fit.method, componentCount: fit.componentCount, converged: fit.converged },
    outOfDate: fit.outOfDate || isChangeUnrecorded || (seen !== undefined && seen.header.signature !== fit.signature),
  }));
  const draft = isDraft(home, project.path);
  return {
    project: {
      path: project.path,
      isDraft: draft,
      name: draft ? recordings[0].name : basename(project.path, PROJECT_EXTENSION),
      readOnly: project.readOnly,
      backup: project.backup,
      isChecking,
    },
    recordings,
    current: {
      ...{ id, path, pipeline, decompositionId, warnings, view, undo, redo },
      hasChanged: changed.length > 0,
      changedFiles: changed,
      missingFiles: [path, ...pathsIn(pipeline)].filter((file) => !existsSync(file)),
      exports: listExports(project, id).map((written) => ({
        ...written,
        outOfDate: written.outOfDate || isChangeUnrecorded,
      })),
    },
  };
}
