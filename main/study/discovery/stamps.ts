import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { OnProgress } from "../../../common/api/progress.ts";
import { findRecordings } from "./find.ts";

/** x.vhdr, x.eeg and x-1.fif all begin with that of x. In BIDS, parts and sidecars differ from the split or the suffix on. */
function stemOf(name: string): string {
  return name.replace(/(_split-\d+.*|_(eeg|meg)\..*|\.[^.]*(\.gz)?)$/i, "").toLowerCase();
}

function stampOf(path: string): string[] {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isDirectory()) return [`${path} ${status?.size} ${status?.mtimeMs}`];
  return readdirSync(path, { withFileTypes: true }).flatMap((entry) =>
    entry.isSymbolicLink() ? [] : stampOf(join(path, entry.name)),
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
      const stem = stemOf(basename(path));
      const own = readdirSync(dirname(path)).filter(
        (name) =>
          name.toLowerCase().startsWith(stem) &&
          /^(\.|-\d+\.fif|_split-|_(eeg|meg|events|channels)\.)/i.test(name.slice(stem.length)),
      );
      return {
        path,
        stamp: own
          .sort()
          .flatMap((name) => stampOf(join(dirname(path), name)))
          .join("\n"),
      };
    });
}
