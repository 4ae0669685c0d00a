import { UsageError } from "../../../common/errors.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import type { DecimalMark, MissingAnswer, TextOptions } from "../../../common/model/text-options.ts";
import { parseUnit, unitOfType } from "../../../common/model/units.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { numberReader } from "./cells.ts";
import { type Column, findColumns } from "./columns.ts";
import { applyDevice, findDevice } from "./devices.ts";
import type { TextFile } from "./lines.ts";
import { findDecimalMark, findTable, type Table } from "./table.ts";
import { findTimeAxis, type TimeAxis } from "./time-axis.ts";

export type ChannelColumn = Column & { type: ChannelType };

/** All that is decided about a text file before its samples are read. */
export interface Layout {
  format: string;
  table: Table;
  columns: Column[];
  channels: ChannelColumn[];
  decimal?: DecimalMark;
  readNumber(cell: string): number | undefined;
  time?: TimeAxis;
  /** In Hz, from the user or else from the lines above the table. */
  statedRate?: number;
  missing: MissingAnswer[];
  warnings: string[];
}

/** "Sample Rate = 250 Hz", "fs: 1 kHz". A number such as 1,000 is not taken, since it has two readings. */
function rateInPreamble(preamble: string[]): number | undefined {
  const pattern =
    /\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|s?rate(?= ?[:=])|fs|sfreq)\b([^\d\n]{1,12})(\d+(?:[.,]\d+)?)[\s,;"]*(khz)?/i;
  const line = preamble.find(
    (text) => pattern.test(text) && !/(heart|pulse|baud|frame|refresh|error)[ _]rate/i.test(text),
  );
  const [, between, digits, kilo] = pattern.exec(line ?? "") ?? [];
  const isKilo = kilo !== undefined || /khz/i.test(between);
  if (!digits || /^\d\d?[.,]\d{3}$/.test(digits)) return undefined;
  return Number(digits.replace(",", ".")) * (isKilo ? 1000 : 1) || undefined;
}

function unitInPreamble(preamble: string[]): string | undefined {
  const units = preamble.map((line) => /\bunits?\b[\s:=,;"]+([^\s,;")]+)/i.exec(line)?.[1] ?? "");
  return units.find((unit) => parseUnit(unit));
}

function namesOf(columns: Column[]): string {
  return nameList(columns.map(({ name }) => name));
}

/** Gives each channel its type, and `unit` to those that need one and name none. */
function typeChannels(columns: Column[], unit: string | undefined): ChannelColumn[] {
  const channels = columns.filter(({ role }) => role === "channel");
  return channels.map((column) => {
    const needsUnit = unitOfType(column.type ?? inferChannelType(column.name)) !== undefined;
    if (needsUnit) column.unit ??= unit;
    return Object.assign(column, { type: column.type ?? typeOfHeading(column.name, column.unit) });
  });
}

/** A heading that says "no unit" names no EEG channel, whatever its name. */
export function typeOfHeading(name: string, unit: string | undefined): ChannelType {
  const scale = parseUnit(unit ?? "");
  const type = inferChannelType(name, scale?.unit ?? unit);
  return unit !== undefined && unitOfType(type) && unitOfType(type) !== scale?.unit ? "misc" : type;
}

function risesEvenly(values: number[]): boolean {
  const step = (values[values.length - 1] - values[0]) / (values.length - 1);
  return (
    values.length >= 8 && values.every((value, row) => row === 0 || Math.abs(value - values[row - 1] - step) < step / 2)
  );
}

export function findLayout(text: TextFile, options: TextOptions): Layout {
  if (options.unit !== undefined && !parseUnit(options.unit)) {
    throw new UsageError(
      `"${options.unit}" is no unit of voltage or magnetic field. Give --unit as uV, mV, V, fT or the like.`,
    );
  }
  const table = findTable(text, options);
  const device = findDevice(table);
  const columns = findColumns(table, device?.headings ?? table.headings, options, text.name);
  const headed = columns.filter(({ role, unit }) => role === "channel" && unit !== undefined);
  if (device) applyDevice(columns, device);
  if (device && options.unit) {
    for (const column of columns) if (column.type === "eeg" && !headed.includes(column)) column.unit = options.unit;
  }
  const channels = typeChannels(columns, options.unit ?? unitInPreamble(table.preamble));
  const missing: MissingAnswer[] = [];
  const warnings: string[] = [];

  const numeric = columns.filter(({ role }) => role === "channel" || role === "time").map(({ index }) => index);
  const { mark: decimal, doubt } = options.decimal ? { mark: options.decimal } : findDecimalMark(table, numeric);
  const isPairs = table.delimiter === "," && table.headings.length === 0 && !options.delimiter;
  if (doubt) {
    const reason = `In "${doubt.cells[0]}" on line ${doubt.line}, the mark may stand for decimals or for thousands, and no number in the file tells which.`;
    missing.push({ option: "decimal", reason });
  } else if (!decimal && isPairs && table.rows.every(({ cells }) => cells.length === 2 && /^\d/.test(cells[1]))) {
    const [{ line, cells }] = table.rows;
    missing.push({
      option: "decimal",
      reason: `"${cells.join()}" on line ${line} may be two whole numbers or one with a decimal comma.`,
    });
  }
  const readNumber = numberReader(
    decimal ?? (doubt?.cells[0].includes(",") ? "," : "."),
    options.decimal !== undefined,
  );

  const statedRate = options.samplingRate ?? rateInPreamble(table.preamble);
  const timeColumn = columns.find(({ role }) => role === "time");
  const { time, reason, warning } = timeColumn
    ? findTimeAxis(table, timeColumn, readNumber, statedRate)
    : { reason: "It states no sampling rate and has no column that is known to hold times." };
  if (warning) warnings.push(warning);
  if (!time && !statedRate && reason) missing.push({ option: "samplingRate", reason });
  if (
    !timeColumn &&
    !options.timeColumn &&
    risesEvenly(table.rows.map(({ cells }) => readNumber(cells[channels[0].index] ?? "") ?? NaN))
  ) {
    warnings.push(
      `"${channels[0].name}" rises evenly, but is read as a channel. If it holds times, name it with --time-column.`,
    );
  }

  const unitless = channels.filter(({ type, unit }) => unit === undefined && unitOfType(type));
  if (unitless.length > 0)
    missing.push({ option: "unit", reason: `It does not state the unit of ${namesOf(unitless)}.` });
  const overruled = headed.filter(
    ({ unit = "" }) => options.unit && parseUnit(unit) && parseUnit(unit)?.factor !== parseUnit(options.unit)?.factor,
  );
  if (overruled.length > 0)
    warnings.push(`The unit in the heading, not ${options.unit}, is used for ${namesOf(overruled)}.`);
  if (device && !options.unit && headed.length === 0)
    warnings.push(`The EEG is taken to be in µV, the unit of ${device.name} files.`);
  const ignored = columns.filter(
    ({ role, index }) => role === "ignored" && table.rows.some(({ cells }) => cells[index]?.trim()),
  );
  if (ignored.length > 0) {
    warnings.push(
      `Left out as no channels: ${namesOf(ignored)}.${device ? "" : " If one holds events, name it with --event-column."}`,
    );
  }
  const format = device?.name ?? "Delimited text";
  return { format, table, columns, channels, decimal, readNumber, time, statedRate, missing, warnings };
}
