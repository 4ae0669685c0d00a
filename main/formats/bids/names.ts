import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { withFileErrors } from "../../io/file-errors.ts";

/** `sub-01_task-rest_eeg.edf` has the entities sub and task, and the ending `eeg.edf`. */
export interface BidsName {
  entities: Map<string, string>;
  ending: string;
}

/** From a recording up to the root: the data type, the session and the subject. */
const DEEPEST_LEVEL = 3;

export function parseBidsName(path: string): BidsName | undefined {
  const parts = basename(path).split("_");
  const pairs = parts.slice(0, -1).map((part) => /^([a-z]+)-(.+)$/i.exec(part));
  if (!pairs.every((pair) => pair !== null)) return undefined;
  return {
    entities: new Map(pairs.map(([, key, value]) => [key.toLowerCase(), value])),
    ending: parts[parts.length - 1].toLowerCase(),
  };
}

/** Whether the ending of a BIDS name is that of a recording, also in a format that Unweave cannot read. */
export function isBidsRecordingEnding(ending: string): boolean {
  return /^(i?eeg|meg)(\.(vhdr|set|edf|bdf|fif|fif\.gz|ds|con|sqd|mff|xdf|kdf|raw|mefd|nwb))?$/.test(ending);
}

/** Whether a name has an extension that BIDS uses for recordings and for nothing else. */
export function hasBidsDataExtension(name: string): boolean {
  return /\.(vhdr|set|edf|bdf|ds|con)$/i.test(name);
}

/** For a name with a `split` entity, that of the first part: x_split-01_meg.fif for x_split-03_meg.fif. */
export function firstSplitName(name: string): string | undefined {
  const [entity, digits] = /_split-(\d+)_/.exec(name) ?? [];
  if (!entity) return undefined;
  return Number(digits) > 1 ? name.replace(entity, `_split-${"1".padStart(digits.length, "0")}_`) : name;
}

/** The recording's folder, then those above it up to the data set's root. Outside a data set, its own alone. */
export function inheritedFolders(recordingPath: string): string[] {
  const folders = [dirname(resolve(recordingPath))];
  for (let level = 0; level <= DEEPEST_LEVEL; level++) {
    if (existsSync(join(folders[level], "dataset_description.json"))) return folders;
    folders.push(dirname(folders[level]));
  }
  return folders.slice(0, 1);
}

/**
 * The inheritance principle: a sidecar applies if it has no entity that the recording lacks, `free` ones aside.
 * The nearest comes first, and within a folder the most specific.
 */
export function findSidecars(folders: string[], { entities }: BidsName, ending: string, free: string[] = []): string[] {
  return folders.flatMap((folder) =>
    withFileErrors("read", folder, () => readdirSync(folder))
      .sort()
      .flatMap((file) => {
        const name = parseBidsName(file);
        if (name?.ending !== ending) return [];
        const binding = [...name.entities].filter(([key]) => !free.includes(key) || entities.has(key));
        const applies = binding.every(([key, value]) => entities.get(key) === value);
        return applies ? [{ path: join(folder, file), specificity: binding.length }] : [];
      })
      .sort((a, b) => b.specificity - a.specificity)
      .map(({ path }) => path),
  );
}
