import { basename } from "node:path";
import Papa from "papaparse";
import { InputError } from "../../../common/errors.ts";
import { unguardText } from "../../../common/text/spreadsheet.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { readTextFile } from "../../io/decode-text.ts";
import { checkLimit } from "../../io/limits.ts";

export interface TableRow {
  /** From 1, for messages. */
  line: number;
  /** By column name, in lower case with "_" between words. "" where the cell is empty, "n/a" or absent. */
  text(column: string): string;
  /** Undefined where there is no value; anything else that is not a number is refused. */
  number(column: string): number | undefined;
}

export interface Table {
  name: string;
  columns: string[];
  /** The same, as they are written. */
  headings: string[];
  rows: TableRow[];
  warnings: string[];
}

/** How far down a header may lie under titles and blank rows. */
const MOST_TITLE_LINES = 50;
const DELIMITERS = ["\t", ";", ",", "|", " "];

/** A sidecar's text, with a warning where its encoding had to be assumed. */
export function readSidecarText(path: string): { text: string; warnings: string[] } {
  const { text, encoding } = readTextFile(path);
  const isAssumed = encoding === "windows-1252";
  return { text, warnings: isAssumed ? [`${basename(path)} is not UTF-8, and was read as Windows-1252.`] : [] };
}

function parseCells(lines: string[], delimiter: string): Papa.ParseResult<string[]> {
  const tidy = delimiter === " " ? lines.map((line) => line.trim().replace(/\s+/g, " ")) : lines;
  return Papa.parse<string[]>(tidy.join("\n"), { delimiter, newline: "\n" });
}

function findHeader(
  lines: string[],
  required: string[],
): { at: number; delimiter: string; columns: string[] } | undefined {
  for (const delimiter of DELIMITERS) {
    for (const [at, line] of lines.slice(0, MOST_TITLE_LINES).entries()) {
      const columns = (parseCells([line], delimiter).data[0] ?? []).map((cell) =>
        cell
          .trim()
          .toLowerCase()
          .replace(/[\s-]+/g, "_"),
      );
      if (required.every((column) => columns.includes(column))) return { at, delimiter, columns };
    }
  }
  return undefined;
}

/** A table with named columns, as BIDS prescribes it or as a spreadsheet has saved it. */
export function readTable(path: string, required: string[]): Table {
  const name = basename(path);
  const { text, warnings } = readSidecarText(path);
  const lines = text.split("\n");
  checkLimit("events", Math.max(0, lines.length - 2), name);
  const header = findHeader(lines, required);
  if (!header) {
    throw new InputError(
      `${name} has no header row that names ${required.join(", ")}. Add one, with tabs between the names.`,
    );
  }
  const { columns, at } = header;
  const { data, errors } = parseCells(lines.slice(at + 1), header.delimiter);
  const refuse = (line: number, cause: string): InputError =>
    new InputError(`Line ${line} of ${name} ${cause}. Correct that line.`);
  if (errors.length > 0) throw refuse(at + 2 + (errors[0].row ?? 0), "has a quotation mark without its partner");
  const decimalMarks = new Map<string, string>();

  function toRow(cells: string[], index: number): TableRow[] {
    const line = at + 2 + index;
    const filled = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
    if (filled === 0) return [];
    if (filled > columns.length) throw refuse(line, `has ${filled} cells, but the header has ${columns.length}`);
    function text(column: string): string {
      const cell = cells[columns.indexOf(column)]?.trim() ?? "";
      return cell.toLowerCase() === "n/a" ? "" : unguardText(cell);
    }
    function number(column: string): number | undefined {
      const cell = text(column);
      if (/^(|nan?)$/i.test(cell)) return undefined;
      const value = parseDecimal(cell);
      if (Number.isNaN(value)) throw refuse(line, `has "${cell.slice(0, 40)}" under ${column}, which is not a number`);
      const mark = /[.,]/.exec(cell)?.[0];
      if (mark && mark !== (decimalMarks.get(column) ?? mark)) {
        throw refuse(
          line,
          `has "${cell}" under ${column}, where points and commas are mixed, so either may mark thousands`,
        );
      }
      if (mark) decimalMarks.set(column, mark);
      return value;
    }
    return [{ line, text, number }];
  }
  const headings = parseCells([lines[at]], header.delimiter).data[0].map((cell) => cell.trim());
  return { name, columns, headings, rows: data.flatMap(toRow), warnings };
}
