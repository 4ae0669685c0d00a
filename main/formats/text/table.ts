import { InputError } from "../../../common/errors.ts";
import { type DecimalMark, type Delimiter, DELIMITERS, type TextOptions } from "../../../common/model/text-options.ts";
import { LIMITS } from "../../io/limits.ts";
import { kindOfCell, markOfCell, type Row, rowsOf, splitCells } from "./cells.ts";
import type { Line, TextFile } from "./lines.ts";

/** Where the table lies in a text file, as its first lines show. */
export interface Table {
  delimiter: Delimiter;
  /** The lines above the headings. */
  preamble: string[];
  /** Empty where the file has none. */
  headings: string[];
  /** A row of units under the headings; empty where there is none. */
  units: string[];
  /** The first rows of samples. */
  rows: Row[];
  width: number;
  /** All rows, from the first row of samples on. */
  allRows(): Generator<Row>;
}

const HEAD_LINES = 1000;
const HEAD_CHARACTERS = 2 ** 21;
/** A spreadsheet's #N/A or #VALUE! is a cell, and its row a sample. */
const COMMENT = /^\s*"?(#(?!n\/a|[a-z/0]+[!?]|##+$)|%|\/\/)/i;

export function notATable(fileName: string, cause: string): InputError {
  return new InputError(
    `${fileName} is text, but no table of samples: ${cause}. ` +
      `Open a recording, or a table with one row for each sample and one column for each channel.`,
  );
}

export function isComment(text: string): boolean {
  return COMMENT.test(text);
}

export function isValue(cell: string | undefined): boolean {
  const kind = kindOfCell(cell);
  return kind === "number" || kind === "clock";
}

function isText(cell: string | undefined): boolean {
  return kindOfCell(cell) === "text";
}

/** The number of cells up to the last that is not blank. */
export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

function headOf(text: TextFile): Line[] {
  const head: Line[] = [];
  let characters = 0;
  for (const line of text.lines()) {
    head.push(line);
    characters += line.text.length;
    if (head.length >= HEAD_LINES || characters >= HEAD_CHARACTERS) break;
  }
  return head;
}

/** Titles come first, so the later lines show best what a row of samples looks like. */
function laterHalf<T>(items: T[]): T[] {
  return items.slice(items.length >> 1).slice(0, 100);
}

function findDelimiter(head: Line[], decimal: DecimalMark | undefined): Delimiter {
  const lines = laterHalf(head.filter(({ text }) => !isComment(text) && /\d/.test(text)));
  const fits = (delimiter: Delimiter): boolean => {
    const rows = lines.map(({ text }) => splitCells(text, delimiter).cells);
    const split = rows.filter((cells) => cells.length > 1 && cells.some(isValue) && !/\d,$/.test(cells[0]));
    return split.length >= rows.length / 2;
  };
  // One column of numbers with decimal commas looks like two of whole numbers. A heading tells which it is.
  const isPairs = lines.every(({ text }) => /^\s*[+-]?\d+(,\d+(e[+-]?\d+)?)?\s*$/i.test(text));
  const heading = head.findLast(
    ({ text }, index) => index <= head.length / 2 && !isComment(text) && /[a-df-z]/i.test(text),
  );
  if (isPairs && (decimal === "," || (decimal === undefined && heading && !heading.text.includes(",")))) return "\t";
  return Object.values(DELIMITERS).find(fits) ?? (isPairs || lines.some(({ text }) => isValue(text)) ? "\t" : ",");
}

/** 0, 1, 2 or "time", 1, 2: the headings that data frames give to columns without names. */
function isNumbering(cells: string[], next: string[] = []): boolean {
  const hasCorner = !isValue(cells[0]);
  const numbers = cells.slice(hasCorner ? 1 : 0, filledWidth(cells)).map((cell) => cell.trim());
  const counts = [0, 1].some((first) => numbers.every((cell, index) => cell === String(first + index)));
  if (!counts || numbers.length === 0) return false;
  return hasCorner
    ? isValue(next[0])
    : numbers.length > 1 && next.slice(0, numbers.length).every((cell) => /[.,]/.test(cell));
}

function findFirstSample(rows: Row[]): number {
  const later = laterHalf(rows.filter(({ cells }) => !isComment(cells[0]) && cells.some(isValue)));
  const width = Math.max(0, ...later.map(({ cells }) => cells.length));
  const numeric = Array.from({ length: width }, (_, column) => column).filter(
    (column) => later.filter(({ cells }) => isValue(cells[column])).length >= later.length / 2,
  );
  const count = (cells: string[], test: typeof isValue): number =>
    numeric.filter((column) => test(cells[column])).length;
  return rows.findIndex(({ cells }, index) => {
    if (isComment(cells[0])) return false;
    const above = rows[index - 1]?.cells ?? [];
    const values = count(cells, isValue);
    const texts = count(cells, isText);
    const isUnderHeadings = numeric.length > 0 && count(above, isText) === numeric.length && !isComment(above[0]);
    if (isUnderHeadings) return values > 0 || texts === 0;
    if (isNumbering(cells, rows[index + 1]?.cells)) return false;
    return values > texts && (values > numeric.length / 2 || cells.length >= width);
  });
}

const UNIT_CELL =
  /^[[(]?\s*(|-|%|g|a\.?u\.?|sec|(Â?[µμ]|[munpf]|micro|milli)?(s|seconds?|v|volts?|t(\/c?m)?))\s*[\])]?$/i;

export function findTable(text: TextFile, options: TextOptions): Table {
  const head = headOf(text);
  if (/^"?Scenario -/i.test(head[0]?.text ?? ""))
    throw notATable(text.name, "it is a Presentation log, which holds events only");
  if (/^\s*(<\?xml|<!doctype|<html|\{|\[\s*([[{]|$))/i.test(head[0]?.text ?? ""))
    throw notATable(text.name, "it is XML, HTML or JSON");
  const delimiter = options.delimiter ?? findDelimiter(head, options.decimal);
  const headRows = [...rowsOf(head, delimiter)];
  const tooWide = headRows.find(({ cells }) => cells.length > LIMITS.channels.most + 16);
  if (tooWide) {
    throw notATable(
      text.name,
      `line ${tooWide.line} has ${tooWide.cells.length} columns, and at most ${LIMITS.channels.most} channels are read`,
    );
  }
  const first = findFirstSample(headRows);
  if (first < 0) {
    const cause =
      head.length < HEAD_LINES ? "it has no rows of numbers" : `its first ${HEAD_LINES} lines hold no row of numbers`;
    throw notATable(text.name, options.delimiter ? `${cause} with the chosen --delimiter` : cause);
  }
  const rows = headRows.slice(first).filter(({ cells }) => !isComment(cells[0]));
  const widths = rows.map(({ cells }) => filledWidth(cells)).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];

  const above = headRows.slice(0, first);
  const lastAbove = (back: number): string[] => above.at(-back)?.cells ?? [];
  const hasUnits = filledWidth(lastAbove(2)) >= width && lastAbove(1).every((cell) => UNIT_CELL.test(cell.trim()));
  const units = hasUnits ? above.pop()!.cells : [];
  const headings = headingsIn(lastAbove(1), rows, width, delimiter);
  if (headings.length > 0 && headings.length < width) {
    throw new InputError(
      `Line ${above.at(-1)!.line} of ${text.name} has ${headings.length} headings, but the rows below have ${width} cells. ` +
        `Give each column a heading or choose the --delimiter. If commas both separate the cells and mark decimals, ` +
        `save the file again with semicolons.`,
    );
  }
  const tableLine = (headings.length > 0 ? above.at(-1)! : headRows[first]).line;

  function* allRows(): Generator<Row> {
    for (const row of rowsOf(text.lines(), delimiter)) if (row.line >= headRows[first].line) yield row;
  }

  const preamble = head.filter(({ number }) => number < tableLine).map((line) => line.text);
  return { delimiter, preamble, headings, units, rows, width: Math.max(width, headings.length), allRows };
}

/** The headings in the row above the samples; none if that row is a title or a remark. */
function headingsIn(cells: string[], rows: Row[], width: number, delimiter: Delimiter): string[] {
  if (cells.length === 0) return [];
  let headings = [cells[0].replace(/^\s*(#|%|\/\/) ?(?=.)/, ""), ...cells.slice(1)];
  // In "Cz (uV)", a space does not end the cell.
  if (delimiter === " ")
    headings = headings
      .join("\t")
      .replace(/^#\t/, "")
      .replace(/\t(?=[[(])/g, " ")
      .split("\t");
  headings = headings.slice(0, filledWidth(headings));
  if (isComment(cells[0]) && (headings.length < width || headings.length > width + 1 || /[=:]/.test(headings.join())))
    return [];
  if (headings.length === 1 && width > 1) return [];
  if (headings.filter(isValue).length >= headings.length / 2 && !isNumbering(headings, rows[0].cells)) return [];
  // R leaves out the heading of its row numbers.
  const isNumbered = rows.every((row, index) => row.cells[0].trim() === String(index + 1));
  if (headings.length === width - 1 && isNumbered) return ["", ...headings];
  return delimiter === " " && headings.length !== width && headings.length !== width + 1 ? [] : headings;
}

/** The first number in the given columns that proves a decimal mark decides; failing that, the first ambiguous one. */
export function findDecimalMark(table: Table, columns: number[]): { mark?: DecimalMark; doubt?: Row } {
  let doubt: Row | undefined;
  for (const { line, cells } of table.allRows()) {
    if (isComment(cells[0])) continue;
    for (const column of columns) {
      const cell = cells[column] ?? "";
      const mark = markOfCell(cell);
      if (mark === "either" && table.delimiter === "," && cell.includes(".")) return { mark: "." };
      if (mark === "either") doubt ??= { line, cells: [cell.trim()] };
      else if (mark) return { mark };
    }
  }
  return { doubt };
}
