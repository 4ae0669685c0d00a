import Papa from "papaparse";
import type { DecimalMark, Delimiter } from "../../../common/model/text-options.ts";
import type { Line } from "./lines.ts";

export interface Row {
  line: number;
  cells: string[];
}

const MOST_LINES_IN_A_CELL = 100;

/** The cells of a line, and whether the last one's quote is still open. */
export function splitCells(text: string, delimiter: Delimiter): { cells: string[]; isOpen: boolean } {
  const plain = delimiter === " " ? text.trim().replace(/("[^"]*")|\s+/g, (_, quoted?: string) => quoted ?? " ") : text;
  if (!plain.includes('"')) return { cells: plain.split(delimiter), isOpen: false };
  const { data, errors } = Papa.parse<string[]>(plain, { delimiter, newline: "\r" });
  return { cells: data[0] ?? [], isOpen: errors.length === 1 && errors[0].code === "MissingQuotes" };
}

/** A quoted cell may run over several lines. One that never closes is taken to end with its line. */
export function* rowsOf(lines: Iterable<Line>, delimiter: Delimiter): Generator<Row> {
  const open: Line[] = [];
  const alone = ({ number, text }: Line): Row => ({ line: number, cells: splitCells(text, delimiter).cells });
  for (const line of lines) {
    if (open.length >= MOST_LINES_IN_A_CELL) yield* open.splice(0).map(alone);
    const text = open.length === 0 ? line.text : joinLines([...open, line]);
    const { cells, isOpen } = splitCells(text, delimiter);
    if (isOpen) open.push(line);
    else yield { line: open.splice(0)[0]?.number ?? line.number, cells };
  }
  yield* open.map(alone);
}

function joinLines(lines: Line[]): string {
  return lines.map(({ text }) => text).join("\n");
}

const MISSING = /^(|[+-]?(nan|inf|infinity)|na|#?n\/a|null|none)$/i;
const NUMBER = /^[+-]?(\d+([.,' ]\d+)*\.?|[.,]\d+)(e[+-]?\d+)?$/i;
/** A date that does not start with the year has two readings, and is passed over. */
const CLOCK =
  /^(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ]|\d\d?[-/.]\d\d?[-/.]\d{2,4},? )?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(Z|[+-]\d\d:?\d\d)?$/i;
/** 1,234 and 1.234: about one, or about a thousand. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Typesetting's minus signs and spaces, as plain ones. */
function plainCell(cell: string): string {
  return cell.trim().replace(/[−–]/g, "-").replace(/\s/g, " ").replace(/’/g, "'");
}

export function kindOfCell(cell = ""): "missing" | "number" | "clock" | "text" {
  const plain = plainCell(cell);
  if (MISSING.test(plain)) return "missing";
  if (plain.length > 64) return "text";
  // A space may only group thousands: "1 2" is two numbers.
  if (NUMBER.test(plain) && !/[' ](?!\d{3}(\D|$))|[.,].*[' ]/.test(plain)) return "number";
  return CLOCK.test(plain) ? "clock" : "text";
}

/** The decimal mark that a cell proves; "either" where it might as well group thousands. */
export function markOfCell(cell: string): DecimalMark | "either" | undefined {
  if (!/[.,]/.test(cell) || kindOfCell(cell) !== "number") return undefined;
  const plain = plainCell(cell);
  if (EITHER.test(plain)) return "either";
  const marks = plain.match(/[.,]/g) as DecimalMark[];
  const last = marks[marks.length - 1];
  if (marks.length > 1 && marks[0] === last) return last === "." ? "," : ".";
  return last;
}

/**
 * Reads a cell: NaN where it is blank or says that it is missing, undefined where it is no number.
 * A lone group, as in 1,234 among decimal points, counts as thousands only if the user chose the mark.
 */
export function numberReader(decimal: DecimalMark, isChosen = false): (cell: string) => number | undefined {
  const other = decimal === "." ? "," : ".";
  const grouped = new RegExp(`^[+-]?[1-9]\\d{0,2}([${other}' ]\\d{3})+([${decimal}]\\d*)?$`);
  const simple = new RegExp(`^ *[+-]?(\\d+([${decimal}]\\d*)?|[${decimal}]\\d+)([eE][+-]?\\d+)? *$`);
  const convert = (text: string): number => {
    const value = Number(decimal === "." ? text : text.replace(",", "."));
    return Number.isFinite(value) ? value : NaN;
  };
  return (cell) => {
    if (simple.test(cell)) return convert(cell);
    const plain = plainCell(cell);
    if (simple.test(plain)) return convert(plain);
    if (MISSING.test(plain)) return NaN;
    if (!grouped.test(plain) || (EITHER.test(plain) && !isChosen)) return undefined;
    return convert(plain.replaceAll(other, "").replace(/[' ]/g, ""));
  };
}

/** Seconds since 1970 for a date with a time, since midnight for a time alone. Without a zone, as if in UTC. */
export function readClock(cell: string): { seconds: number; hasDate: boolean; hasZone: boolean } | undefined {
  const match = CLOCK.exec(plainCell(cell));
  if (!match) return undefined;
  const [, year, month, day, hours, minutes, rest, zone] = match;
  const offset = zone?.toUpperCase().replace(/(\d\d):?(\d\d)/, "$1:$2") ?? "Z";
  const midnight = year ? Date.parse(`${year}-${month}-${day}T00:00:00${offset}`) / 1000 : 0;
  const seconds = midnight + 3600 * Number(hours) + 60 * Number(minutes) + Number(rest.replace(",", "."));
  return Number.isNaN(seconds) ? undefined : { seconds, hasDate: year !== undefined, hasZone: zone !== undefined };
}
