// Which entries of one folder are recordings: one for each, whatever its companions and parts.
import { extname } from "node:path";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { parseBidsName } from "../../formats/bids/names.ts";
import { decodeText } from "../../io/decode-text.ts";
import { ROLE } from "../../formats/fif/codes.ts";
import { findLink } from "../../formats/fif/parts.ts";
import { readTree } from "../../formats/fif/tree.ts";
import { readers } from "../../formats/readers.ts";
import { textReader } from "../../formats/text/read.ts";

export interface Entry {
  name: string;
  path: string;
  isFolder: boolean;
}

export interface Sorted {
  paths: string[];
  skipped: { path: string; reason: string }[];
}

/** Files that are read through another, by the extension of that one. */
const HEADERS: Record<string, string> = { ".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set" };
const BIDS_RECORDING = /^(i?eeg|meg)(\.(vhdr|set|edf|bdf|fif|fif\.gz|ds|con|sqd|mff|xdf|kdf|raw|mefd|nwb))?$/;
/** By the names that MNE-Python, Neuromag and KIT give to what is not a recording. */
const NO_SAMPLES =
  /[-_](ica|cov|trans|fwd|inv|proj|eve|src|bem|sol|head|fiducials|annot|info|dig|ave)\.fif(\.gz)?$|^ct_sparse.*\.fif$|markers?\d*\.sqd$/i;
const TEXT_BYTES = 2 ** 16;
const LEAST_TEXT_ROWS = 10;

const endsIn = (name: string, extensions: string[]): boolean =>
  extensions.some((extension) => name.toLowerCase().endsWith(extension));

export function isFolderFormat(name: string): boolean {
  return endsIn(name, [".ds", ".mff"]);
}

function peek(path: string, look: (file: BinaryFile) => boolean): boolean | undefined {
  let file: BinaryFile | undefined;
  try {
    return look((file = openBinary(path)));
  } catch {
    return undefined;
  } finally {
    file?.close();
  }
}

/** x-1.fif beside x.fif is a recording of its own if x.fif says that nothing follows it. */
function isLaterPart({ name, path }: Entry, names: Set<string>): boolean {
  const split = /_split-(\d+)_/.exec(name);
  if (split)
    return (
      Number(split[1]) > 1 &&
      names.has(name.replace(split[0], `_split-${"1".padStart(split[1].length, "0")}_`).toLowerCase())
    );
  const number = /-\d+(?=\.fif(\.gz)?$)/i;
  if (!number.test(name) || !names.has(name.replace(number, "").toLowerCase())) return false;
  return peek(path.replace(number, ""), (file) => findLink(readTree(file).root, ROLE.nextPart) !== undefined) ?? true;
}

/** Whether most of the first lines hold several numbers. */
function holdsNumbers(file: BinaryFile): boolean {
  const lines = decodeText(file.read(0, Math.min(file.size, TEXT_BYTES))).text.split("\n");
  const numeric = lines.filter((line) => {
    const cells = line.split(/[\s,;|"]+/).filter(Boolean);
    return cells.filter((cell) => Number.isFinite(Number(cell))).length >= Math.max(2, cells.length / 2);
  });
  return numeric.length >= Math.max(LEAST_TEXT_ROWS, lines.length / 2);
}

function withoutHeader(entries: Entry[], names: Set<string>): Sorted["skipped"] {
  return entries.flatMap(({ name, path }) => {
    const extension = extname(name).toLowerCase();
    const header = name.slice(0, -extension.length) + HEADERS[extension];
    if (!HEADERS[extension] || extension === ".vmrk" || names.has(header.toLowerCase())) return [];
    return [{ path, reason: `There is no ${header} beside it.` }];
  });
}

const namesOf = (entries: Entry[]): Set<string> => new Set(entries.map(({ name }) => name.toLowerCase()));

export function sortBidsEntries(entries: Entry[]): Sorted {
  const names = namesOf(entries);
  const sorted: Sorted = { paths: [], skipped: withoutHeader(entries, names) };
  for (const entry of entries) {
    const { path } = entry;
    const { entities, ending = "" } = parseBidsName(entry.name) ?? {};
    if (!BIDS_RECORDING.test(ending) || entry.name === ending || isLaterPart(entry, names)) continue;
    if (entities?.get("acq") === "crosstalk") continue;
    if (!entities?.has("sub")) sorted.skipped.push({ path, reason: "Its name has no sub-LABEL." });
    else if (ending.startsWith("ieeg")) sorted.skipped.push({ path, reason: "It is intracranial." });
    else sorted.paths.push(path);
  }
  const unnamed = entries.filter(
    ({ name }) =>
      endsIn(name, [".vhdr", ".set", ".edf", ".bdf", ".ds", ".con"]) &&
      !BIDS_RECORDING.test(parseBidsName(name)?.ending ?? ""),
  );
  sorted.skipped.push(...unnamed.map(({ path }) => ({ path, reason: "Its name is not that of a BIDS recording." })));
  return sorted;
}

/** Text has no signature, and beside other recordings it is mostly their logs. So it counts only in a folder without others. */
export function sortPlainEntries(entries: Entry[]): Sorted {
  const names = namesOf(entries);
  const extensions = readers
    .flatMap((reader) => (reader === textReader ? [] : reader.extensions))
    .filter((extension) => !HEADERS[extension] && ![".res4", ".meg4"].includes(extension));
  const binary = entries.filter((entry) =>
    entry.isFolder
      ? isFolderFormat(entry.name)
      : endsIn(entry.name, extensions) && !NO_SAMPLES.test(entry.name) && !isLaterPart(entry, names),
  );
  const text = entries.filter(
    ({ name, path, isFolder }) =>
      !isFolder &&
      endsIn(name, textReader.extensions) &&
      !/(^|[-_])(events|channels|electrodes|components|participants|scans|study)\.[tc]sv$/i.test(name) &&
      peek(path, holdsNumbers),
  );
  const reason = "Text beside recordings in other formats is not taken for a recording. If it is one, add it by name.";
  return {
    paths: (binary.length ? binary : text).map(({ path }) => path),
    skipped: [...withoutHeader(entries, names), ...(binary.length ? text : []).map(({ path }) => ({ path, reason }))],
  };
}
