import { InputError } from "../../../common/errors.ts";
import { checkLimit } from "../../io/limits.ts";

/** Something that happened in a stored trial, in seconds from that trial's trigger. */
export interface Mark {
  /** From 0. */
  trial: number;
  seconds: number;
  duration: number;
  label: string;
}

/** The words of each line that has any. */
export function rowsOf(text: string): string[][] {
  return text.split("\n").flatMap((line) => (line.trim() ? [line.trim().split(/\s+/)] : []));
}

/** Numbers are parted by spaces, so a comma can only be a decimal comma. */
export function numberOf(word: string): number {
  return Number(word.replace(",", "."));
}

/** A marker or class: "NAME:" and its value on the next line, and later a stated number of rows of numbers. */
function parseLists(text: string, fileName: string): { name: string; rows: number[][] }[] {
  return text
    .replace(/[^\S\n]+/g, " ")
    .split(/^ ?NAME: ?$/im)
    .slice(1)
    .map((section) => {
      const name = section.trim().split("\n", 1)[0].trim();
      const count = numberOf(/NUMBER OF (?:SAMPLES|TRIALS):\s*(\S+)/i.exec(section)?.[1] ?? "none");
      checkLimit("events", count || 0, fileName);
      const lines = rowsOf(section.split(/LIST OF (?:SAMPLES|TRIALS):\s*TRIAL NUMBER.*/i)[1] ?? "");
      const rows = lines.map((row) => row.map(numberOf));
      const end = rows.findIndex((row) => !row.every(Number.isFinite));
      const listed = end < 0 ? rows : rows.slice(0, end);
      if (listed.length === count) return { name, rows: listed };
      throw new InputError(
        `${fileName} announces ${count} entries for "${name}", but lists ${listed.length}. Correct or remove the file.`,
      );
    });
}

export function parseMarkers(text: string, fileName: string): Mark[] {
  return parseLists(text, fileName).flatMap(({ name, rows }) =>
    rows.map(([trial, seconds]) => ({ trial, seconds, duration: 0, label: name })),
  );
}

/** The names of the classes that each trial belongs to. */
export function parseClasses(text: string, fileName: string): Map<number, string[]> {
  const classes = new Map<number, string[]>();
  for (const { name, rows } of parseLists(text, fileName)) {
    for (const [trial] of rows) classes.set(trial, [...(classes.get(trial) ?? []), name]);
  }
  return classes;
}

/** Rows of trial, start and end. Unlike the other files, this one counts trials from 1. */
export function parseBadSegments(text: string): Mark[] {
  return rowsOf(text).map((row) => {
    const [trial, start, end] = row.map(numberOf);
    return { trial: Math.max(0, trial - 1), seconds: start, duration: end - start, label: "BAD_segment" };
  });
}
