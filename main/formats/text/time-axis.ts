import { fitStamps, roundestRate } from "../timing/time-stamps.ts";
import { readClock } from "./cells.ts";
import { type Column, timeUnit } from "./columns.ts";
import type { Table } from "./table.ts";

/** How to read the column of times. */
export interface TimeAxis {
  column: Column;
  /** Seconds, or undefined for a cell that is no time. `previous` lets a time of day run on past midnight. */
  read(cell: string, previous?: number): number | undefined;
  /** Present where the times count from 1970: "Z" if in UTC, "" if in an unnamed zone. */
  zone?: "Z" | "";
  /** In Hz, from the first rows alone. */
  roughRate: number;
}

const DAY_SECONDS = 86400;
const SCALES = [1, 1e-3, 1e-6, 1e-9];
/** Steps up to this are seconds: as milliseconds they would mean 25 kHz or more. */
const LONGEST_SURE_STEP = 0.04;

/** Between the years 1990 and 2100. */
function isUnixTime(seconds: number): boolean {
  return seconds > 6.3e8 && seconds < 4.1e9;
}

function readTimeOfDay(cell: string, previous = 0): number | undefined {
  const clock = readClock(cell);
  if (!clock || clock.hasDate) return clock?.seconds;
  return clock.seconds + DAY_SECONDS * Math.max(0, Math.round((previous - clock.seconds) / DAY_SECONDS));
}

/** Finds the unit of the times. Where it cannot, `reason` says why. */
export function findTimeAxis(
  table: Table,
  column: Column,
  readNumber: (cell: string) => number | undefined,
  statedRate: number | undefined,
): { time?: TimeAxis; reason?: string; warning?: string } {
  const cells = table.rows.map((row) => row.cells[column.index] ?? "");
  const clock = readClock(cells[0]);
  const values: number[] = [];
  for (const cell of cells) {
    const value = (clock ? readTimeOfDay(cell, values.at(-1)) : readNumber(cell)) ?? NaN;
    if (!Number.isNaN(value)) values.push(value);
  }
  const stamps = Float64Array.from(values);
  const fit =
    values.length > 1
      ? fitStamps({ count: stamps.length, read: (start, stop) => stamps.subarray(start, stop) })
      : undefined;
  if (!fit || !(fit.rate > 0 && fit.rate < Infinity)) {
    const reason = `The column "${column.name}" holds no rising times in a form that Unweave reads ("${cells[0].trim().slice(0, 40)}").`;
    return { reason, warning: `${reason} It is left out, so gaps are not found.` };
  }
  if (clock) {
    const zone = clock.hasDate ? (clock.hasZone ? "Z" : "") : undefined;
    return { time: { column, read: readTimeOfDay, zone, roughRate: roundestRate(fit) } };
  }

  const step = 1 / fit.rate;
  const unixScale = SCALES.find((scale) => isUnixTime(values[0] * scale) && step * scale > 2e-5 && step * scale < 0.5);
  const stated = timeUnit(column.unit) ?? timeUnit(column.name) ?? unixScale;
  // With a rate, times in any unit, and sample numbers too, still show where the gaps are.
  const byRate = statedRate && SCALES.find((scale) => Math.abs(step * scale * statedRate - 1) < 0.2);
  const assumed = step <= LONGEST_SURE_STEP ? 1 : undefined;
  const scale = stated ?? (byRate || undefined) ?? assumed ?? (statedRate && 1 / (step * statedRate));
  if (!scale) {
    const reason = `The column "${column.name}" rises by ${Number(step.toPrecision(4))} a row, but does not say if that is seconds, milliseconds or samples.`;
    return { reason };
  }
  const read = (cell: string): number | undefined => {
    const value = readNumber(cell) ?? NaN;
    return Number.isNaN(value) ? undefined : value * scale;
  };
  const roughRate = roundestRate({ ...fit, rate: fit.rate / scale, stray: fit.stray * scale });
  const warning =
    stated || statedRate ? undefined : `The column "${column.name}" names no unit and is taken to be in seconds.`;
  return { time: { column, read, zone: scale === unixScale ? "Z" : undefined, roughRate }, warning };
}
