// The files that a project reads, and where each goes in an archive.
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { ReadOptions } from "../../../common/model/read-options.ts";
import { findSidecars, inheritedFolders, parseBidsName } from "../../formats/bids/names.ts";
import { openRecording } from "../../formats/open.ts";
import { companionsBeside, isNamedLikeRecordingFolder } from "../../formats/recording-files.ts";
import { plainFiles } from "../../io/checksum.ts";
import { truthPathOf } from "../../pipeline/fit/truth.ts";
import type { Project } from "../project.ts";

const SIDECARS = ["channels.tsv", "events.tsv", "electrodes.tsv", "coordsystem.json", "events.json", "channels.json"];
const DESCRIPTIONS = ["eeg.json", "meg.json", "ieeg.json"];

/** The present pipeline first, then all that undo, a decomposition or the history can bring back. */
export function pipelinesOf(project: Project, id: number): Pipeline[] {
  const rows = project.all<{ pipeline: string }>(
    `SELECT pipeline FROM states WHERE recording = @id UNION SELECT pipeline FROM decompositions WHERE recording = @id
     UNION SELECT pipeline FROM history WHERE recording = @id AND pipeline IS NOT NULL`,
    { id },
  );
  return [project.recording(id).pipeline, ...rows.map(({ pipeline }) => project.pipelineOf(pipeline))];
}

/** The BIDS sidecars that apply to a file, read or not, and the description that marks the root of its data set. */
function sidecarsOf(path: string, endings: string[]): string[] {
  const name = parseBidsName(path);
  if (!name?.entities.size) return [];
  const folders = inheritedFolders(path);
  const description = join(folders.at(-1)!, "dataset_description.json");
  return [...endings.flatMap((ending) => findSidecars(folders, name, ending, ["space"])), description];
}

function filesWithin(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => !name.split(sep).some((part) => part.startsWith(".")))
    .map((name) => join(path, name));
}

/** A recording's files: companions, all within its folder if it is one, sidecars, and the truth of a simulation. */
async function filesOfRecording(path: string, { stream, text }: ReadOptions = {}): Promise<string[]> {
  const file = await openRecording(path, { stream, text });
  file.close();
  const others = [...sidecarsOf(path, [...SIDECARS, ...DESCRIPTIONS]), truthPathOf(path)];
  return [...new Set(plainFiles([...[path, ...file.files].flatMap(filesWithin), ...others]))];
}

/** For each path that a recording's pipelines have ever named, the files to archive with it. Recordings come first. */
export async function inputFilesOf(project: Project, id: number): Promise<Map<string, string[]>> {
  const pipelines = pipelinesOf(project, id);
  const groups = new Map<string, string[]>();
  async function addRecording(path: string, reading?: ReadOptions): Promise<void> {
    if (groups.has(path)) return;
    try {
      groups.set(path, await filesOfRecording(path, reading));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      groups.set(path, existsSync(path) ? plainFiles(filesWithin(path)) : []);
    }
  }
  await addRecording(project.recording(id).path, pipelines[0].reading);
  for (const { runs, reading, separate } of pipelines) {
    for (const { path } of runs) await addRecording(path, reading);
    if (separate.emptyRoom) await addRecording(separate.emptyRoom);
  }
  for (const path of pipelines.flatMap(({ reading, events, separate }) => [
    reading.electrodes,
    events.file,
    separate.weights,
  ])) {
    if (!path || groups.has(path)) continue;
    if (!existsSync(path)) groups.set(path, []);
    else groups.set(path, plainFiles([path, ...companionsBeside(path), ...sidecarsOf(path, ["coordsystem.json"])]));
  }
  return groups;
}

/** Gives each file its path in the archive. Files that are placed together keep their names and their relative folders. */
export function createLayout(): {
  place(path: string, files: string[]): void;
  entryOf(path: string): string | undefined;
} {
  const roots = new Map<string, number>();
  const entries = new Map<string, string>();
  return {
    place(path, files) {
      let root = dirname(path);
      const holdsAll = (): boolean => files.every((file) => relative(root, file).split(sep)[0] !== "..");
      // A recording that is a folder needs that folder's name, so the root must lie above it.
      while ((!holdsAll() || isNamedLikeRecordingFolder(root)) && dirname(root) !== root) root = dirname(root);
      if (!roots.has(root)) roots.set(root, roots.size + 1);
      for (const file of [path, ...files]) {
        const entry = `recordings/${roots.get(root)}/${relative(root, file).replaceAll(sep, "/")}`;
        if (!entries.has(file)) entries.set(file, entry);
      }
    },
    entryOf: (path) => entries.get(path),
  };
}
