// A watched folder takes a recording in once its files have stopped changing. A stamp is the text that shows a change.
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { OnProgress } from "../../../common/api/progress.ts";
import { withoutPartNumber } from "../../formats/recording-files.ts";
import { findRecordings } from "./find.ts";

/** What a recording's name shares with its other files: all but the extension, or in BIDS all before the split or suffix. */
function sharedStem(name: string): string {
  return name.replace(/(_split-\d+.*|_(eeg|meg)\..*|\.[^.]*(\.gz)?)$/i, "").toLowerCase();
}

/** The names of a recording, its companions, its parts and its BIDS sidecars, including any that are still being copied. */
function namesBelongingTo(path: string): string[] {
  const stem = sharedStem(basename(path));
  const hasStem = (name: string): boolean =>
    name.toLowerCase().startsWith(stem) && /^(\.|_split-|_(eeg|meg|events|channels)\.)/i.test(name.slice(stem.length));
  return readdirSync(dirname(path)).filter((name) => hasStem(name) || hasStem(withoutPartNumber(name)));
}

/** The path, size and time of change of a file, or of each file in a folder. */
function stampLines(path: string): string[] {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isDirectory()) return [`${path} ${status?.size} ${status?.mtimeMs}`];
  return readdirSync(path, { withFileTypes: true }).flatMap((entry) =>
    entry.isSymbolicLink() ? [] : stampLines(join(path, entry.name)),
  );
}

/** The recordings of a folder that are not known yet, each with a text that changes while any of its files does. */
export function stampNewRecordings(
  folder: string,
  known: string[],
  onProgress: OnProgress,
): { path: string; stamp: string }[] {
  const isKnown = new Set(known);
  return findRecordings(folder, { onProgress })
    .recordings.filter(({ path }) => !isKnown.has(path))
    .map(({ path }) => {
      const files = namesBelongingTo(path).map((name) => join(dirname(path), name));
      return { path, stamp: files.sort().flatMap(stampLines).join("\n") };
    });
}
