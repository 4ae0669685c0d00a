import { basename } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent } from "../../../common/model/recording.ts";
import { type Delimiter, DELIMITERS } from "../../../common/model/text-options.ts";
import { readTextFile } from "../../io/decode-text.ts";
import { checkLimit } from "../../io/limits.ts";
import { numberReader, type Row, splitCells } from "../text/cells.ts";

export interface PresentationLog {
  /** Onsets are in seconds from the log's zero, the start of the scenario. */
  events: RecordingEvent[];
  warnings: string[];
}

/** Presentation counts tenths of a millisecond. */
const TICKS_PER_SECOND = 10_000;
/** Their codes are numbers of buttons or ports, which would collide with the codes of stimuli. */
const INPUT_TYPES = ["Response", "Pulse", "Port Input"];

function headingsOf(cells: string[]): string[] {
  return cells.map((cell) =>
    cell
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/g, " "),
  );
}

/** The first table lists every event. A second, if there is one, has no Trial column and repeats the stimuli. */
function findEventTable(lines: string[], fileName: string): { headings: string[]; rows: Row[] } {
  const isHeadings = (line: string, delimiter: Delimiter): boolean =>
    /event[\s_]+type/i.test(line) &&
    ["event type", "code", "time"].every((name) => headingsOf(splitCells(line, delimiter).cells).includes(name));
  for (const delimiter of Object.values(DELIMITERS)) {
    const first = lines.findIndex((line) => isHeadings(line, delimiter));
    if (first < 0) continue;
    const headings = headingsOf(splitCells(lines[first], delimiter).cells);
    const isNextTable = (line: string): boolean =>
      isHeadings(line, delimiter) || /^\W*video[\s_]+(summary|player)\b/i.test(line);
    const next = lines.findIndex((line, index) => index > first && isNextTable(line) && line !== lines[first]);
    const rows = lines.slice(first + 1, next < 0 ? undefined : next).flatMap((line, index) => {
      // Presentation quotes nothing, so in its own files a quote is part of a code.
      const cells =
        delimiter === "\t" && !/(^|\t)"[^\t]*"(\t|$)/.test(line) ? line.split("\t") : splitCells(line, delimiter).cells;
      return cells.some((cell) => cell.trim()) && line !== lines[first] ? [{ line: first + index + 2, cells }] : [];
    });
    return { headings, rows };
  }
  throw new InputError(
    `${fileName} is no Presentation log: no line has the headings Event Type, Code and Time. Choose the .log file that Presentation wrote.`,
  );
}

/** Stimuli are labelled by their codes, and inputs by their type and code: "Response/1", "Pulse/10". */
export function readPresentationLog(path: string): PresentationLog {
  const fileName = basename(path);
  const { text, encoding } = readTextFile(path);
  const { headings, rows } = findEventTable(text.split("\n"), fileName);
  checkLimit("events", rows.length, fileName);
  const warnings = encoding === "windows-1252" ? [`${fileName} is not UTF-8 and is read as Windows-1252.`] : [];
  // Ticks are whole, so a mark before three digits can only group thousands.
  const readNumber = numberReader(".");
  const ticksIn = (cell: string): number =>
    readNumber(cell.replace(/[.,](?=\d{3}(\D|$))/g, "").replace(",", ".")) ?? NaN;

  const events: RecordingEvent[] = [];
  let unreadable: { line: number; time: string } | undefined;
  for (const { line, cells } of rows) {
    const cell = (name: string): string => cells[headings.indexOf(name)]?.trim() ?? "";
    const onset = ticksIn(cell("time")) / TICKS_PER_SECOND;
    if (Number.isNaN(onset) || cell("event type") === "") {
      unreadable ??= { line, time: cell("time") };
      continue;
    }
    if (unreadable) {
      throw new InputError(
        `Line ${unreadable.line} of ${fileName} has no event type or no valid time ("${unreadable.time.slice(0, 40)}"). Correct or remove the line.`,
      );
    }
    const input = INPUT_TYPES.find((type) => type.toLowerCase() === cell("event type").toLowerCase());
    const label = input ? [input, cell("code")].filter(Boolean).join("/") : cell("code") || cell("event type");
    events.push({ onset, duration: Math.max(0, ticksIn(cell("duration")) / TICKS_PER_SECOND || 0), label });
  }
  if (events.length === 0)
    throw new InputError(`${fileName} lists no events. Choose the log of a scenario that was run.`);
  if (unreadable)
    warnings.push(`The end of ${fileName}, from line ${unreadable.line} on, holds no events and is left out.`);
  if (events.some(({ label }) => /^(pause|resume)$/i.test(label)))
    warnings.push(`The scenario in ${fileName} was paused. Check the times of the events after the pause.`);
  return { events: events.sort((a, b) => a.onset - b.onset), warnings };
}
