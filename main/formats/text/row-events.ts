import { unguardText } from "../../../common/text/spreadsheet.ts";
import { checkLimit } from "../../io/limits.ts";
import { kindOfCell } from "./cells.ts";
import { type Column, timeUnit } from "./columns.ts";
import { splitLabels } from "./labels.ts";
import type { Layout } from "./layout.ts";

/** The rows [start, stop) on which a column holds the same label. */
export interface Run {
  start: number;
  stop: number;
  label: string;
}

/** An event with a time of its own, `delay` seconds after the sample of its row. */
export interface TimedEvent {
  sample: number;
  delay: number;
  duration: number;
  label: string;
}

export interface RowEvents {
  /** Of the columns of events, segments, trials and conditions. */
  runs: Map<Column, Run[]>;
  timed: TimedEvent[];
  /** Notes what a row says. Returns the column whose cell makes no sense, if there is one. */
  add(cells: string[], sample: number, time: number): Column | undefined;
}

/** A cell is a view of its block of text, and would keep the whole block in memory. */
function detached(cell: string): string {
  return Buffer.from(cell).toString();
}

export function collectEvents({ columns, readNumber, time: axis }: Layout, fileName: string): RowEvents {
  const [labels, onsets, durations] = ["event", "event-onset", "event-duration"].map((role) =>
    columns.find((column) => column.role === role),
  );
  const labelled = columns.filter(({ role }) => ["event", "segment", "trial", "condition"].includes(role));
  const runs = new Map(labelled.map((column) => [column, [] as Run[]]));
  const timed: TimedEvent[] = [];

  function secondsIn(cells: string[], column: Column | undefined): number[] {
    const cell = column && unguardText(cells[column.index]?.trim() ?? "");
    return cell ? cell.split("|").map((part) => (readNumber(part) ?? NaN) * (timeUnit(column.unit) ?? 1)) : [];
  }

  /** In a column of markers, 0 and a blank mean that nothing happened, and 1.0 is 1. */
  function labelIn(cell: string, { role }: Column): string {
    if (role === "condition") return unguardText(cell);
    if (kindOfCell(cell) === "missing" && !/none/i.test(cell)) return "";
    const code = readNumber(cell) ?? NaN;
    if (code === 0 && role === "event") return "";
    return Number.isSafeInteger(code) ? String(code) : unguardText(cell.trim());
  }

  function add(cells: string[], sample: number, time: number): Column | undefined {
    const times = axis && labels ? secondsIn(cells, onsets) : [];
    const lengths = labels ? secondsIn(cells, durations) : [];
    const count = Math.max(times.length, lengths.length);
    if (labels && count > 0) {
      const names = splitLabels(unguardText(cells[labels.index] ?? ""), count);
      if (times.some(Number.isNaN)) return onsets;
      if (lengths.some((length) => length < 0)) return durations;
      if (names.length !== count) return labels;
      names.forEach((label, index) => {
        if (label === "" && times.length === 0) return;
        timed.push({
          sample,
          delay: index < times.length ? times[index] - time : 0,
          duration: lengths[index] || 0,
          label: detached(label),
        });
      });
      checkLimit("events", timed.length, fileName);
    }
    for (const [column, list] of runs) {
      const cell = cells[column.index] ?? "";
      if (column.role === "event" && (cell === "" || cell === "0" || (column === labels && count > 0))) continue;
      const label = labelIn(cell, column);
      const last = list.at(-1);
      if (last?.label === label && last.stop >= sample) last.stop = sample + 1;
      else if (label !== "" || column.role !== "event")
        list.push({ start: sample, stop: sample + 1, label: detached(label) });
      checkLimit("events", list.length, fileName);
    }
    return undefined;
  }

  return { runs, timed, add };
}
