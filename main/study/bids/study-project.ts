// The project of the whole study, and how it is kept in step with those of the recordings.
import { existsSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import { copyRecording, rewritePaths, writeProject } from "../../project/copy.ts";
import { entryCount } from "../../project/history.ts";
import { Project, type RecordingInProject, withProject } from "../../project/project.ts";
import { whichIsAhead, mergeRecording } from "../../project/merge.ts";
import { projectPathOf, STUDY_FILES } from "./layout.ts";

export const PREFERENCES = ["study", "recording"] as const;
export type Preference = (typeof PREFERENCES)[number];

/** An obstacle that every run checks again, such as an open window. It is not stored as the recording's failure. */
export class TemporaryError extends InputError {}

export interface StudyProject {
  copyOf(recording: FoundRecording): RecordingInProject | undefined;
  close(): void;
}

const keyOf = (name: string): string => name.replace(/_split-\d+/, "").replace(/\.[^_]*$/, "");

function indexOf(project: Project): StudyProject["copyOf"] {
  const ids = new Map(
    project
      .recordings()
      .reverse()
      .map(({ id, name }) => [keyOf(name), id]),
  );
  return ({ path }) => {
    const id = ids.get(keyOf(basename(path)));
    return id === undefined ? undefined : { project, id };
  };
}

/** For reading only, so that any number of tasks and a window may have it at once. */
export function openStudyProject(out: string): StudyProject {
  const path = join(out, STUDY_FILES.project);
  if (!existsSync(path)) return { copyOf: () => undefined, close: () => {} };
  const project = new Project(path, { access: "read" });
  return { copyOf: indexOf(project), close: () => project.close() };
}

/** The recording of a project that was written for one. It is the first, even if someone has added others. */
export const ownCopy = (project: Project): RecordingInProject => ({ project, id: project.recordings()[0].id });

/** Whether the copy in the study's project has changes that the recording's own project lacks. */
export function hasUnmergedChanges(own: RecordingInProject, gathered: RecordingInProject | undefined): boolean {
  return gathered !== undefined && ["second", "both"].includes(whichIsAhead(own, gathered));
}

/** Brings what was done in the study's project into the recording's own. */
export function mergeFromStudy(own: RecordingInProject, gathered: RecordingInProject, preference?: Preference): void {
  if (whichIsAhead(own, gathered) === "second") return mergeRecording(gathered, own, true);
  if (!preference) {
    throw new TemporaryError(
      `It was changed both in ${STUDY_FILES.project} and in its own project. Say which counts, with --prefer study or --prefer recording; the other stays in the history.`,
    );
  }
  own.project.atomically(() => {
    mergeRecording(gathered, own, preference === "study");
    own.project.log(own.id, "change", `Prefer the work in the ${preference}'s project`);
  });
}

/** For a data set that has moved, or that is mounted elsewhere. Whether the content is the same is checked afterwards. */
export function followRecording(
  { project, id }: RecordingInProject,
  { path, name }: FoundRecording,
  out: string,
): void {
  const known = project.recording(id).path;
  if (known === path) return;
  const rootOf = (file: string): string => join(file, ...name.split("/").map(() => ".."), sep);
  rewritePaths(project, id, (file) => {
    if (file === known) return path;
    const hasMoved = file.startsWith(rootOf(known)) && !file.startsWith(join(out, sep));
    return hasMoved ? rootOf(path) + file.slice(rootOf(known).length) : file;
  });
}

/** A copy that is ahead in the study's project is left as it is. */
function gatherInto(study: Project, out: string, recordings: FoundRecording[], warnings: string[]): void {
  const copyOf = indexOf(study);
  for (const recording of recordings) {
    let project: Project | undefined;
    try {
      const own = ownCopy((project = new Project(projectPathOf(out, recording), { access: "read" })));
      const copy = copyOf(recording);
      if (!copy) {
        study.checkWritable();
        copyRecording(project, own.id, study);
      } else if (!hasUnmergedChanges(own, copy) && (whichIsAhead(own, copy) === "first" || !study.readOnly)) {
        const isSame =
          entryCount(project, own.id) === entryCount(study, copy.id) &&
          project.recording(own.id).path === study.recording(copy.id).path;
        if (!isSame) mergeRecording(own, copy, true);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (study.readOnly)
        throw new InputError(`${study.readOnly} It is behind the recordings: close it, and run this again.`);
      warnings.push(`${recording.name} is not up to date in ${study.name}: ${error.message}`);
    } finally {
      project?.close();
    }
  }
}

/** Adds to the study's project, which is never replaced. Returns what could not be gathered. */
export async function gather(out: string, recordings: FoundRecording[], who: () => string): Promise<string[]> {
  const path = join(out, STUDY_FILES.project);
  const present = recordings.filter((recording) => existsSync(projectPathOf(out, recording)));
  const warnings: string[] = [];
  const fill = (study: Project): void => gatherInto(study, out, present, warnings);
  if (existsSync(path)) await withProject(path, { access: "write", who }, fill);
  else if (present.length) await writeProject(path, { force: false }, who, fill);
  return warnings;
}
