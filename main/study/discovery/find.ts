import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { ignoreProgress, type OnProgress } from "../../../common/api/progress.ts";
import type { FoundRecording, FoundRecordings } from "../../../common/model/study.ts";
import { DESCRIPTION, isDerivative } from "../../formats/bids/description.ts";
import { parseBidsName } from "../../formats/bids/names.ts";
import { isNamedLikeRecordingFolder } from "../../formats/recording-files.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { type Entry, type SortedEntries, sortBidsEntries, sortPlainEntries } from "./sort-entries.ts";

const MOST_RECORDINGS = 20_000;
/** Files and folders that one search looks at. */
const MOST_ENTRIES = 500_000;

const HIDDEN = /^(\.|~\$|__MACOSX$|\$RECYCLE\.BIN$|System Volume Information$)/i;
const NOT_RAW = /^(derivatives|sourcedata)$/i;
const BIDS_FOLDER = /^(sub-.+|ses-.+|i?eeg|meg)$/;
const EMPTY_ROOM = /empty[-_ ]?room|(^|[-_ /])erm[-_ ./]/i;

function isFolder(entry: Dirent, path: string): boolean {
  try {
    return entry.isSymbolicLink() ? statSync(path).isDirectory() : entry.isDirectory();
  } catch {
    // A broken link counts as a file, so that a recording whose content was never fetched is named when it is opened.
    return false;
  }
}

export function describeRecording(root: string, path: string): FoundRecording {
  const parsed = parseBidsName(path)?.entities;
  const entities = parsed?.has("sub") ? Object.fromEntries([...parsed].filter(([key]) => key !== "split")) : {};
  const name = relative(root, path).replaceAll(sep, "/") || basename(path);
  return { path, name, person: entities.sub ? `sub-${entities.sub}` : null, entities };
}

function isEmptyRoom({ name, entities }: FoundRecording): boolean {
  if (!entities.sub) return EMPTY_ROOM.test(name);
  return entities.sub === "emptyroom" || (entities.task === "noise" && /_meg(\.|$)/.test(name));
}

interface Search {
  /** In a BIDS data set, the only folders of participants to enter, such as "sub-01". */
  people?: string[];
  /** A folder with more recordings is refused. */
  most?: number;
  onProgress?: OnProgress;
}

/**
 * The recordings in a folder and below it, in the order of their names. Only names are looked at, and the first bytes
 * where a name leaves doubt. In a BIDS data set, a recording in a format that cannot be read is listed too.
 */
export function findRecordings(
  folder: string,
  { people, most = MOST_RECORDINGS, onProgress = ignoreProgress }: Search = {},
): FoundRecordings {
  const root = resolve(folder);
  const found: SortedEntries = { paths: [], skipped: [] };
  const visited = new Set<string>();
  const { compare } = new Intl.Collator("en", { numeric: true });
  let entryCount = 0;

  function list(path: string): Entry[] {
    const listed = withFileErrors("read", path, () => readdirSync(path, { withFileTypes: true }));
    entryCount += listed.length;
    if (entryCount <= MOST_ENTRIES && found.paths.length <= most) {
      return listed
        .filter(({ name }) => !HIDDEN.test(name))
        .sort((a, b) => Number(a.isSymbolicLink()) - Number(b.isSymbolicLink()) || compare(a.name, b.name))
        .map((entry) => ({
          name: entry.name,
          path: join(path, entry.name),
          isFolder: isFolder(entry, join(path, entry.name)),
        }));
    }
    throw tooMany();
  }

  const tooMany = (): InputError =>
    new InputError(
      `${root} holds more than ${most.toLocaleString("en")} recordings or ${MOST_ENTRIES.toLocaleString("en")} files. Choose a folder within it.`,
    );

  function visit(path: string, isBelowBids: boolean): void {
    onProgress({ stage: "Looking for recordings" });
    let entries: Entry[];
    try {
      const real = withFileErrors("read", path, () => realpathSync(path));
      // A link to a folder above would bring in all that lies beside the root.
      if (visited.has(real) || (path !== root && realRoot.startsWith(join(real, sep)))) return;
      visited.add(real);
      entries = list(path);
    } catch (error) {
      if (path === root || !(error instanceof InputError && error.cause)) throw error;
      return void found.skipped.push({ path, reason: error.message });
    }
    const isDataSet = entries.some(({ name }) => name === DESCRIPTION);
    if (isDataSet && path !== root && isDerivative(path)) return;
    const isBids = isBelowBids || isDataSet;
    const sorted = isBids ? sortBidsEntries(entries) : sortPlainEntries(entries);
    found.paths = found.paths.concat(sorted.paths);
    found.skipped = found.skipped.concat(sorted.skipped);
    const taken = new Set(sorted.paths);
    for (const { name, path: inner, isFolder } of entries) {
      if (!isFolder || NOT_RAW.test(name) || taken.has(inner)) continue;
      if (isDataSet && people && !people.includes(name)) continue;
      if (!isBids || BIDS_FOLDER.test(name)) visit(inner, isBids);
    }
  }

  const realRoot = withFileErrors("read", root, () => realpathSync(root));
  if (isNamedLikeRecordingFolder(root)) found.paths.push(root);
  else visit(root, false);
  if (found.paths.length > most) throw tooMany();
  const all = found.paths.map((path) => describeRecording(root, path)).sort((a, b) => compare(a.name, b.name));
  return {
    isBids: existsSync(join(root, DESCRIPTION)),
    recordings: all.filter((recording) => !isEmptyRoom(recording)),
    emptyRooms: all.filter(isEmptyRoom),
    skipped: found.skipped.map(({ path, reason }) => ({ name: describeRecording(root, path).name, reason })),
  };
}
