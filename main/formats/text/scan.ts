import { InputError } from "../../../common/errors.ts";
import { parseUnit } from "../../../common/model/units.ts";
import type { Spill } from "../../io/spill.ts";
import { kindOfCell, markOfCell, type Row } from "./cells.ts";
import type { Column } from "./columns.ts";
import type { Layout } from "./layout.ts";
import { collectEvents, type RowEvents } from "./row-events.ts";
import { filledWidth, isComment, notATable } from "./table.ts";

export interface Scan {
  sampleCount: number;
  events: RowEvents;
  warnings: string[];
}

const BLOCK_VALUES = 2 ** 16;
/** Lines of text after the last sample, such as "End of file". */
const MOST_FOOTER_LINES = 20;

function cellFault({ line, cells }: Row, column: Column, fileName: string): string {
  const cell = cells[column.index].trim();
  const place = `Line ${line} of ${fileName} has "${cell.slice(0, 40)}" in the column "${column.name}"`;
  if (column.role !== "channel") return `${place}, which cannot be read as its ${column.role}. Correct the cell.`;
  if (markOfCell(cell))
    return `${place}, with another decimal mark than the other numbers. Correct it, or choose the mark with --decimal.`;
  return `${place}, which is no number. Correct the cell, or name the column with --event-column if it holds events.`;
}

/** Notices rows that are missing from a column that counts samples and may wrap around. */
function counterWatch({ columns, readNumber }: Layout): { add(row: Row): void; warnings(): string[] } {
  const counter = columns.find(({ role }) => role === "counter");
  let previous = NaN;
  let usualStep = 0;
  let skips = 0;
  let firstLine = 0;
  return {
    add({ line, cells }) {
      if (!counter) return;
      const value = readNumber(cells[counter.index] ?? "") ?? NaN;
      if (value > previous) usualStep ||= value - previous;
      if (value - previous > usualStep && skips++ === 0) firstLine = line;
      previous = value;
    },
    warnings: () =>
      skips === 0
        ? []
        : [
            `"${counter?.name}" skips ahead at ${skips} of the rows, first on line ${firstLine}: samples were lost there.`,
          ],
  };
}

/** Reads every row once. Samples go to `samples` row after row, in SI units, and their times to `times`, as float64. */
export function scanRows(layout: Layout, fileName: string, samples: Spill, times: Spill): Scan {
  const { table, channels, columns, readNumber, time: axis } = layout;
  const factors = channels.map(({ unit }) => parseUnit(unit ?? "")?.factor ?? 1);
  const blockRows = Math.ceil(BLOCK_VALUES / channels.length);
  const block = new Float64Array(blockRows * channels.length);
  const blockTimes = new Float64Array(blockRows);
  const leastWidth = Math.max(channels[channels.length - 1].index, axis?.column.index ?? 0) + 1;
  const markers = columns.filter(({ role }) => role === "event");
  const events = collectEvents(layout, fileName);
  const counter = counterWatch(layout);
  const faults: { line: number; message: string }[] = [];
  let sampleCount = 0;
  let filled = 0;
  let missingCount = 0;
  let time: number | undefined;

  function flush(): void {
    samples.write(block.subarray(0, filled * channels.length));
    if (axis) times.write(blockTimes.subarray(0, filled));
    filled = 0;
  }

  /** Returns what is wrong with the row, if anything is. */
  function take(row: Row): string | undefined {
    const { line, cells } = row;
    const isMarkerOnly =
      markers.some(({ index }) => cells[index]?.trim() && kindOfCell(cells[index]) === "text") &&
      channels.every(({ index }) => !cells[index]?.trim());
    if (
      !isMarkerOnly &&
      (cells.length < leastWidth || (cells.length > columns.length && filledWidth(cells) > columns.length))
    ) {
      return `Line ${line} of ${fileName} has ${cells.length} cells, but the table has ${columns.length} columns. Correct or remove the line.`;
    }
    let missing = 0;
    for (let channel = 0; channel < channels.length && !isMarkerOnly; channel++) {
      const value = readNumber(cells[channels[channel].index]);
      if (value === undefined) return cellFault(row, channels[channel], fileName);
      if (Number.isNaN(value)) missing += 1;
      block[filled * channels.length + channel] = value * factors[channel];
    }
    if (axis && !isMarkerOnly) {
      const next = axis.read(cells[axis.column.index], time);
      if (next === undefined) return cellFault(row, axis.column, fileName);
      blockTimes[filled] = time = next;
    }
    const odd = events.add(cells, sampleCount, time ?? 0);
    if (odd) return cellFault(row, odd, fileName);
    if (isMarkerOnly) return undefined;
    counter.add(row);
    missingCount += missing;
    sampleCount += 1;
    if (++filled === blockRows) flush();
    return undefined;
  }

  for (const row of table.allRows()) {
    const message = take(row);
    if (message && isComment(row.cells[0])) continue;
    if (message) faults.push({ line: row.line, message });
    if (faults.length > (message ? MOST_FOOTER_LINES : 0)) throw new InputError(faults[0].message);
  }
  flush();
  if (sampleCount === 0 && faults.length === 0) throw notATable(fileName, "it has no rows of numbers");
  if (faults.length > 0 && faults.length >= sampleCount) throw new InputError(faults[0].message);

  const warnings = counter.warnings();
  if (faults.length > 0)
    warnings.push(
      `The end of the file, from line ${faults[0].line} on, holds no whole row of samples and is left out.`,
    );
  if (missingCount > 0)
    warnings.push(`Cells that are blank or hold no finite number read as missing (NaN): ${missingCount} in all.`);
  return { sampleCount, events, warnings };
}
