import { existsSync } from "node:fs";
import { posix, resolve, win32 } from "node:path";
import { fileName } from "../../common/text/format.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { mapPaths } from "../pipeline/pipeline-file.ts";

/** A path as a project keeps it: from its folder, with forward slashes. One on another drive stays absolute. */
export function storedPath(folder: string, path: string): string {
  // By the look of the folder and not by this system, since a project may come from another.
  const isWindows = /^([a-z]:|\\\\)/i.test(folder);
  return isWindows ? win32.relative(folder, path).replaceAll("\\", "/") : posix.relative(folder, path);
}

/** `folders` are where the project is, then where it was. A file that is in no such place is expected at the first. */
export function locatePath(folders: string[], stored: string): string {
  const places = folders.map((folder) => resolve(folder, stored));
  return (places.length > 1 && places.find((place) => existsSync(place))) || places[0];
}

export function pathsIn(pipeline: Pipeline): string[] {
  const paths: string[] = [];
  mapPaths(pipeline, (path) => (paths.push(path), path));
  return paths;
}

/** "sub-01" for a file that is named as in BIDS. */
export function personOfPath(path: string): string {
  return /^sub-[a-z0-9]+(?=[_.]|$)/i.exec(fileName(path))?.[0] ?? "";
}
