// Which entries of one folder are recordings. Each is listed once, whatever companions and parts it has.
import { hasBidsDataExtension, isBidsRecordingEnding, parseBidsName } from "../../formats/bids/names.ts";
import {
  headerNameOf,
  isLaterPart,
  isNamedLikeRecordingFolder,
  isRecordingFile,
} from "../../formats/recording-files.ts";

export interface Entry {
  name: string;
  path: string;
  isFolder: boolean;
}

export interface SortedEntries {
  /** Of the recordings. */
  paths: string[];
  /** What the user may have meant as a recording, and why it is not taken. */
  skipped: { path: string; reason: string }[];
}

const lowerCaseNames = (entries: Entry[]): Set<string> => new Set(entries.map(({ name }) => name.toLowerCase()));

function samplesWithoutHeader(entries: Entry[], names: Set<string>): SortedEntries["skipped"] {
  return entries.flatMap(({ name, path }) => {
    const header = headerNameOf(name);
    return header && !names.has(header.toLowerCase()) ? [{ path, reason: `There is no ${header} beside it.` }] : [];
  });
}

export function sortBidsEntries(entries: Entry[]): SortedEntries {
  const names = lowerCaseNames(entries);
  const sorted: SortedEntries = { paths: [], skipped: samplesWithoutHeader(entries, names) };
  for (const { name, path } of entries) {
    const { entities, ending = "" } = parseBidsName(name) ?? {};
    if (!isBidsRecordingEnding(ending) || name === ending || isLaterPart(path, names)) continue;
    if (entities?.get("acq") === "crosstalk") continue;
    if (!entities?.has("sub")) sorted.skipped.push({ path, reason: "Its name has no sub-LABEL." });
    else if (ending.startsWith("ieeg")) sorted.skipped.push({ path, reason: "It is intracranial." });
    else sorted.paths.push(path);
  }
  const misnamed = entries.filter(
    ({ name }) => hasBidsDataExtension(name) && !isBidsRecordingEnding(parseBidsName(name)?.ending ?? ""),
  );
  sorted.skipped.push(...misnamed.map(({ path }) => ({ path, reason: "Its name is not that of a BIDS recording." })));
  return sorted;
}

/** A table of numbers beside other recordings is usually their log, so it counts only in a folder that has no others. */
export function sortPlainEntries(entries: Entry[]): SortedEntries {
  const names = lowerCaseNames(entries);
  const { yes: certain = [], possible = [] } = Object.groupBy(entries, ({ name, path, isFolder }) => {
    if (isFolder) return isNamedLikeRecordingFolder(name) ? "yes" : "no";
    return isRecordingFile(path, names);
  });
  const reason = "Text beside recordings in other formats is not taken for a recording. If it is one, add it by name.";
  return {
    paths: (certain.length ? certain : possible).map(({ path }) => path),
    skipped: [
      ...samplesWithoutHeader(entries, names),
      ...(certain.length ? possible : []).map(({ path }) => ({ path, reason })),
    ],
  };
}
