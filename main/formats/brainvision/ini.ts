import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { decodeText, readTextFile } from "../../io/decode-text.ts";

/** Begins a comment that holds what the format has no field for. Other programs skip it. */
const NOTE_MARK = "; Unweave ";

/** A header or marker file. Sections and keys are in lower case. */
export interface IniFile {
  name: string;
  firstLine: string;
  entries: { section: string; key: string; value: string }[];
  /** Undefined where the key is absent or its value blank. */
  get(section: string, key: string): string | undefined;
  notes: Map<string, unknown>;
  /** The free text of the [Comment] section. */
  comment: string[];
}

export function formatNote(key: string, value: string | number | boolean): string {
  // Some programs split lines at Unicode's separators too.
  const json = JSON.stringify(value).replace(/[\x85\u2028\u2029]/g, (mark) => {
    return `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
  return `${NOTE_MARK}${key}=${json}`;
}

function parseNote(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** A field of a comma-separated entry, in which "\1" stands for a comma. */
export function escapeField(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\p{Cc}\u2028\u2029]/gu, " ")
    .trim()
    .replaceAll(",", "\\1");
}

export function unescapeField(field: string): string {
  return field.replaceAll("\\1", ",");
}

/** Line by line where the file is not UTF-8 throughout, since an editor may have mixed two encodings. */
function readLines(path: string, warnings: string[]): string[] {
  const { text, encoding } = readTextFile(path);
  if (encoding !== "windows-1252") return text.split("\n");
  const lines = readFileSync(path, "latin1")
    .split(/\r*\n|\r/)
    .map((line) => (/[\x80-\xff]/.test(line) ? decodeText(Buffer.from(line, "latin1")).text : line));
  if (/[\u0080-\uffff]/.test(text.replace(/[µ°]/g, ""))) {
    warnings.push(`${basename(path)} has lines that are not UTF-8 text; they were read as Windows-1252.`);
  }
  return lines;
}

export function readIni(path: string, warnings: string[]): IniFile {
  const name = basename(path);
  const lines = readLines(path, warnings).map((line) => line.trim());
  const entries: IniFile["entries"] = [];
  const notes = new Map<string, unknown>();
  const comment: string[] = [];
  let section = "";
  for (const line of lines) {
    const equals = line.indexOf("=");
    if (/^\[[^\]]*\]$/.test(line)) section = line.slice(1, -1).trim().toLowerCase();
    else if (section === "comment") comment.push(line.replaceAll("\u00a0", " "));
    else if (equals < 0) continue;
    else if (line.startsWith(NOTE_MARK)) {
      notes.set(line.slice(NOTE_MARK.length, equals).toLowerCase(), parseNote(line.slice(equals + 1)));
    } else if (!line.startsWith(";")) {
      entries.push({ section, key: line.slice(0, equals).trim().toLowerCase(), value: line.slice(equals + 1).trim() });
    }
  }
  const values = new Map(entries.map((entry) => [`${entry.section}/${entry.key}`, entry.value]));
  const get = (inSection: string, key: string): string | undefined =>
    values.get(`${inSection}/${key}`.toLowerCase()) || undefined;
  return { name, firstLine: lines.find(Boolean) ?? "", entries, get, notes, comment };
}
