// Answers questions about files and folders from what the readers declare, so that no caller needs to know a format.
import { readdirSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { type BinaryFile, openBinary } from "../io/binary-file.ts";
import { firstSplitName } from "./bids/names.ts";
import { findCompanion } from "./companion.ts";
import type { Reader } from "./format.ts";
import { readers } from "./readers.ts";

/** The one of `extensions` that a path ends in, in any letter case. */
function extensionAmong(path: string, extensions: string[]): string | undefined {
  const name = basename(path).toLowerCase();
  return extensions.find((extension) => name.endsWith(extension));
}

const readerByName = (path: string): Reader | undefined =>
  readers.find(({ extensions }) => extensionAmong(path, extensions));

/** The answer of `ask` about a file, or undefined if the file cannot be read. */
function peek(path: string, ask: (file: BinaryFile) => boolean): boolean | undefined {
  let file: BinaryFile | undefined;
  try {
    return ask((file = openBinary(path)));
  } catch {
    return undefined;
  } finally {
    file?.close();
  }
}

/** The extensions of every file by which a recording of this format can be opened. */
export function openableExtensions({ extensions, companions = [], folder }: Reader): string[] {
  return [...extensions, ...companions.map(({ extension }) => extension), ...(folder?.innerExtensions ?? [])];
}

/** Whether the name is that of a recording that is a folder. The path need not exist. */
export function isNamedLikeRecordingFolder(path: string): boolean {
  return readerByName(path)?.folder !== undefined;
}

/** Whether an existing folder is itself one recording, by its name or by what it holds. */
export function isRecordingFolder(path: string): boolean {
  if (isNamedLikeRecordingFolder(resolve(path))) return true;
  return readdirSync(path).some((name) => readers.some(({ folder }) => folder?.marker.test(name)));
}

/** The declared companions that lie beside a file under its stem. The file is not opened, so it need not hold samples. */
export function companionsBeside(path: string): string[] {
  const companions = readerByName(path)?.companions ?? [];
  return companions.flatMap(({ extension }) => findCompanion(path, undefined, [extension])?.path ?? []);
}

/** For a companion that holds samples, the name of the file that it is read through: x.vhdr for x.eeg. */
export function headerNameOf(name: string): string | undefined {
  const extension = extname(name).toLowerCase();
  const reader = readers.find(({ companions }) =>
    companions?.some((companion) => companion.extension === extension && companion.holdsSamples),
  );
  return reader && name.slice(0, -extension.length) + reader.extensions[0];
}

/** The name without the number that a later part bears: x.fif for x-1.fif. Other names are returned as they are. */
export function withoutPartNumber(name: string): string {
  const parts = readers.find((reader) => reader.parts?.number.test(name))?.parts;
  return parts ? name.replace(parts.number, "") : name;
}

/**
 * Whether a file continues another in its folder, whose names are given in lower case. A file that is only named like a
 * part is a recording of its own: x-1.fif is one if x.fif says that nothing follows it.
 */
export function isLaterPart(path: string, namesInFolder: Set<string>): boolean {
  const name = basename(path);
  const parts = readerByName(name)?.parts;
  const firstSplit = firstSplitName(name);
  const first = firstSplit ?? (parts ? name.replace(parts.number, "") : name);
  if (first === name || !namesInFolder.has(first.toLowerCase())) return false;
  return firstSplit !== undefined || (peek(join(dirname(path), first), parts!.isContinued) ?? true);
}

/**
 * Whether a search should take a file for a recording. It is "possible" for a format that logs and tables share, where the
 * content looks like samples. Companions and later parts get "no", so that each recording is found once.
 */
export function isRecordingFile(path: string, namesInFolder: Set<string>): "yes" | "possible" | "no" {
  const reader = readerByName(path);
  if (!reader || reader.namesWithoutSamples?.test(basename(path))) return "no";
  if (reader.looksLikeSamples) return peek(path, reader.looksLikeSamples) ? "possible" : "no";
  return isLaterPart(path, namesInFolder) ? "no" : "yes";
}

/** A recording's name without its extension, and without the ending by which its format tells the kind of data. */
export function recordingStem(name: string): string {
  return name.replace(readerByName(name)?.nameEnding ?? /\.[^./]*$/, "");
}
