import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/text/format.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { Outcome } from "../../common/model/project.ts";
import { withFileErrors } from "../io/file-errors.ts";
import { openAsStored } from "../formats/open.ts";
import { isNamedLikeRecordingFolder } from "../formats/recording-files.ts";
import { plainFiles, signatureOf } from "../io/checksum.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { mapPaths } from "../pipeline/pipeline-file.ts";
import { openSource } from "../pipeline/source.ts";
import { rewritePaths } from "./copy.ts";
import { knownFiles } from "./files.ts";
import { pathsIn } from "./paths.ts";
import { type Project, withProject } from "./project.ts";

const MOST_SEARCHED = 500_000;

/** Of each recording that lacked files: the new path of each that was found, and those that were not. */
export type Moves = { recording: number; found: Map<string, string>; lacking: string[] }[];

/** Where a file may be now, given its old path and perhaps its size. The likeliest come first. */
type Candidates = (path: string, bytes?: number) => string[];

function searchFolder(folder: string, onProgress: OnProgress): Candidates {
  const entries: { path: string; bytes?: number }[] = [];
  for (const folders = [folder]; folders.length;) {
    onProgress({ stage: "Searching" });
    const inner = folders.pop()!;
    try {
      for (const entry of readdirSync(inner, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."))) {
        const path = join(inner, entry.name);
        if (entry.isDirectory()) folders.push(path);
        entries.push({ path, bytes: statSync(path, { throwIfNoEntry: false })?.size });
      }
    } catch {
      // A folder that may not be read is passed over.
    }
    if (entries.length > MOST_SEARCHED)
      throw new InputError(`${folder} holds more than ${counted(MOST_SEARCHED, "file")}. Choose a folder within it.`);
  }
  const byName = Map.groupBy(entries, ({ path }) => basename(path));
  const bySize = Map.groupBy(entries, ({ bytes }) => bytes);
  return (path, bytes) =>
    [...(byName.get(basename(path)) ?? []), ...((bytes !== undefined && bySize.get(bytes)) || [])].map(
      (entry) => entry.path,
    );
}

/** The files of a recording, or none if it cannot be opened. */
async function filesOf(open: Promise<{ files: string[]; close(): void }>): Promise<string[]> {
  try {
    const file = await open;
    file.close();
    return plainFiles(file.files);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function findFilesOf(project: Project, id: number, candidatesOf: Candidates): Promise<Moves> {
  const { path: main, pipeline, signature } = project.recording(id);
  const first = project.firstPipeline(id);
  const pipelines: Pipeline[] = [pipeline, first, ...project.fits(id).map((fit) => fit.pipeline)];
  const missing = [...new Set([...pipelines.flatMap(pathsIn), main])].filter((path) => !existsSync(path));
  if (missing.length === 0) return [];
  const known = knownFiles(project, id);
  const recordings = new Set([main, ...pipelines.flatMap(({ runs }) => runs.map((run) => run.path))]);
  const found = new Map<string, string>();
  const knownAt = (path: string): (typeof known)[number] | undefined => known.find((file) => file.path === path);

  /** Whether `candidate` has the content that `path` had. All its files must match, since two people's headers can be equal. */
  async function isSame(path: string, candidate: string): Promise<boolean> {
    const within = known.filter((file) => file.path === path || dirname(file.path) === path);
    if (within.length && recordings.has(path)) {
      const { stream, text } = pipeline.reading;
      const files = await filesOf(openAsStored(candidate, { stream, text }));
      const matches = files.map((file) => known.filter((other) => other.signature === signatureOf([file])));
      if (matches.some(({ length }) => length === 0) || !matches.flat().some((match) => within.includes(match)))
        return false;
      // Several known files can have the same content, such as the headers of two runs. Prefer one with the stem of `path`.
      const sharesStem = (match: { path: string }): number => Number(match.path.startsWith(path.replace(/\.\w+$/, "")));
      files.forEach((file, k) => found.set(matches[k].toSorted((a, b) => sharesStem(b) - sharesStem(a))[0].path, file));
      return true;
    }
    if (within.length) return signatureOf([candidate]) === within[0].signature;
    if (path !== main) return basename(path) === basename(candidate);
    const files = await filesOf(
      openSource(
        candidate,
        mapPaths(first, (named) => found.get(named) ?? named),
      ),
    );
    return files.length > 0 && signatureOf(files) === signature;
  }

  for (const path of missing) {
    const candidates = [...new Set(candidatesOf(path, knownAt(path)?.bytes))].filter((other) => existsSync(other));
    // A file whose content was never recorded can be told only by its name, so leave it missing if several have that name.
    const isByName = path !== main && !known.some((file) => file.path === path || dirname(file.path) === path);
    if (isByName && candidates.filter((other) => basename(other) === basename(path)).length > 1) continue;
    for (const candidate of candidates) {
      if (!(await isSame(path, candidate))) continue;
      found.set(path, candidate);
      break;
    }
  }
  // Sidecars, which no pipeline names, are read from beside their recording.
  const moved = [...found].filter(([from]) => recordings.has(from));
  const named = new Set([main, ...pipelines.flatMap(pathsIn)]);
  for (const file of known.filter(({ path }) => !found.has(path) && !named.has(path))) {
    const beside = moved.map(([from, to]) => resolve(dirname(to), relative(dirname(from), file.path)));
    const match = plainFiles(beside).find((place) => signatureOf([place]) === file.signature);
    if (match) found.set(file.path, match);
  }
  return [{ recording: id, found, lacking: missing.filter((path) => !found.has(path)) }];
}

/**
 * Looks for the missing files of a project, and tells them by their content. `place` is a folder to search, or the new
 * place of a file that `recordingId` lacks: then all others are looked for as if they had moved with it.
 */
export function findMoved({ onProgress }: Context, path: string, place: string, recordingId?: number): Promise<Moves> {
  return withProject(path, { access: "read" }, async (project) => {
    const isFolder = withFileErrors("read", place, () => statSync(place)).isDirectory();
    let candidatesOf: Candidates;
    if (isFolder && !isNamedLikeRecordingFolder(place)) {
      candidatesOf = searchFolder(place, onProgress);
    } else {
      const { path: main, pipeline } = project.recording(recordingId);
      const lacking = [main, ...pathsIn(pipeline)].filter((file) => !existsSync(file));
      const from = lacking.find((file) => basename(file) === basename(place)) ?? lacking[0] ?? main;
      candidatesOf = (file) => [place, resolve(dirname(place), relative(dirname(from), file))];
    }
    const moves: Moves = [];
    const recordings = project.recordings();
    for (const [index, { id }] of recordings.entries()) {
      onProgress({ stage: "Comparing files", fraction: index / recordings.length });
      moves.push(...(await findFilesOf(project, id, candidatesOf)));
    }
    return moves;
  });
}

/** Stores the new paths. Only quick signatures were compared, so the files are marked to have their full checksums checked. */
export function applyMoves(project: Project, moves: Moves): Outcome {
  const relinked = moves.filter(({ found }) => found.size > 0);
  project.atomically(() => {
    for (const { recording, found } of relinked) {
      rewritePaths(project, recording, (path) => found.get(path) ?? path);
      project.run("UPDATE files SET modified = 0 WHERE recording = ?", recording);
      project.log(recording, "files", `Relink to ${found.get([...found.keys()][0])}`);
    }
  });
  return {
    summary: moves.length ? `Relinked ${counted(relinked.length, "recording")}.` : "No file is missing.",
    faults: moves.flatMap(({ lacking }) =>
      lacking.map((path) => `${path} is still missing: no file with its content was found there.`),
    ),
    notes: [],
  };
}
