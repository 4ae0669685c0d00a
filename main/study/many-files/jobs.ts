// Which recordings a run over files and folders takes, and where their outputs go.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { InputError, UsageError } from "../../../common/errors.ts";
import type { ExportOptions } from "../../../common/model/export-options.ts";
import type { FoundRecording, FoundRecordings } from "../../../common/model/study.ts";
import { isRecordingFolder } from "../../formats/recording-files.ts";
import { writers } from "../../formats/writers.ts";
import { describeRecording, findRecordings } from "../discovery/find.ts";
import { cleanedName, isCleanedName, stemOf } from "../output-names.ts";

export const OUTPUT_FORMATS = writers.map(({ extension }) => extension.slice(1));

export interface Job extends FoundRecording {
  out: string;
  report?: string;
}

interface OutputPlan {
  folder: string;
  /** An extension without its dot. */
  format?: string;
  content: ExportOptions["content"];
  hasReports: boolean;
}

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
const isWithin = (folder: string, path: string): boolean => path.startsWith(join(folder, sep));
/** False for a recording that is itself a folder, as those of CTF and EGI are. */
export const isFolderOfRecordings = (path: string): boolean => isFolder(path) && !isRecordingFolder(path);

/** The recordings that the paths name or hold, without earlier outputs in the folder `out`. */
export function recordingsIn(
  paths: string[],
  out: string,
  onFound: (found: FoundRecordings) => void,
): FoundRecording[] {
  const found = paths.flatMap((given) => {
    const path = resolve(given);
    if (!isFolderOfRecordings(path)) return [{ path, root: dirname(path) }];
    const inFolder = findRecordings(path);
    onFound(inFolder);
    const isOutput = (file: string): boolean =>
      out === path ? isCleanedName(file) : isWithin(path, out) && isWithin(out, file);
    return inFolder.recordings.flatMap((each) => (isOutput(each.path) ? [] : [{ path: each.path, root: path }]));
  });
  if (found.length === 0)
    throw new InputError(`There is no recording in ${paths.join(", ")}. Name the files themselves.`);
  // Folders are repeated in the output from where the inputs part, so that equal names stay apart.
  let root = found[0].root;
  while (root !== dirname(root) && !found.every(({ path }) => isWithin(root, path))) root = dirname(root);
  return [...new Set(found.map(({ path }) => path))].map((path) => describeRecording(root, path));
}

function outputName(name: string, format: string | undefined, content: OutputPlan["content"]): string {
  const own = extname(name).slice(1).toLowerCase();
  const extension = format ?? (OUTPUT_FORMATS.includes(own) ? own : "fif");
  return cleanedName(stemOf(name).replace(/^\w:/, ""), content, `.${extension}`);
}

/** Gives each recording its outputs in `folder`, and refuses names that collide. Without a format, each keeps its own. */
export function jobsOf(recordings: FoundRecording[], { folder, format, content, hasReports }: OutputPlan): Job[] {
  const taken = new Map(recordings.map(({ path, name }) => [path.toLowerCase(), name]));
  return recordings.map((recording) => {
    const out = resolve(folder, outputName(recording.name, format, content));
    const report = hasReports ? `${out}.html` : undefined;
    const other = taken.get(out.toLowerCase());
    if (other) {
      throw new UsageError(
        `${recording.name} would be written to ${basename(out)}, a name that ${other} needs. Clean them into different folders.`,
      );
    }
    taken.set(out.toLowerCase(), recording.name);
    return { ...recording, out, report };
  });
}
