import { InputError } from "../../../common/errors.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import { unguardText } from "../../../common/text/spreadsheet.ts";
import type { ColumnRole, TextOptions } from "../../../common/model/text-options.ts";
import { parseUnit } from "../../../common/model/units.ts";
import { kindOfCell } from "./cells.ts";
import { isValue, notATable, type Table } from "./table.ts";

export interface Column {
  index: number;
  name: string;
  role: ColumnRole;
  /** As the file spells it; "" where it says that there is none. */
  unit?: string;
  /** Where the device's layout decides it. */
  type?: ChannelType;
}

/** Seconds in a unit of time. */
export function timeUnit(text = ""): number | undefined {
  const match = /^(|m|milli|u|µ|μ|micro|n|nano)(s|secs?|seconds?)$/i.exec(text.trim());
  if (!match) return undefined;
  const prefix = match[1].toLowerCase();
  if (prefix === "") return 1;
  return prefix === "m" || prefix === "milli" ? 1e-3 : prefix.startsWith("n") ? 1e-9 : 1e-6;
}

const OTHER_UNIT = /^(%|g|a\.?u\.?|bpm|hz|mmhg|k?ohms?|[°º]\s?[cf]|deg|m\/s.{0,2})$/i;

/** "Cz [uV]", "Cz (µV)", "Cz_uV", "time/ms". Brackets that hold no unit, as in "EEG[0]", belong to the name. */
function splitHeading(heading: string): { name: string; unit?: string } {
  const text = unguardText(heading.trim().replaceAll("\u00a0", " "));
  if (text.length > 1000) return { name: text };
  const square = /^(.+) \[([^[\]]*)\]$/s.exec(text);
  if (square && !/^\d+$/.test(square[2])) return { name: square[1], unit: square[2].trim() };
  const [, name, unit] = /^(.*\S)\s*[[(]\s*([^[\]()]+?)\s*[\])]$/.exec(text) ?? [];
  if (unit && (parseUnit(unit) || timeUnit(unit) || OTHER_UNIT.test(unit))) return { name, unit };
  const [, stem, suffix] = /^(.+?)(?: in |[ _/.]+)([^ _/.]+)$/i.exec(text) ?? [];
  const isVoltage = suffix?.length > 1 && parseUnit(suffix)?.unit === "V";
  return isVoltage || (timeUnit(suffix) && roleOfName(stem) === "time") ? { name: stem, unit: suffix } : { name: text };
}

const ROLES: [ColumnRole, RegExp][] = [
  [
    "time",
    /^(t|times?|(lsl|unix)?timestamps?(formatted)?|datetime|(elapsed)time|seconds?|secs?|(milli|micro)seconds|msec|ms|zeit|temps|tiempo)$/,
  ],
  [
    "event",
    /^((markers?|events?|triggers?|trig|stim|stimulus|annotations?|labels?)(channel|code|id|type|value)?\d*|elements)$/,
  ],
  ["event-onset", /^eventonset$/],
  ["event-duration", /^eventduration$/],
  ["segment", /^segment$/],
  ["trial", /^(trial|epoch)$/],
  ["condition", /^condition$/],
  ["counter", /^(index|samples?(index|number|no|nr|count)?|counter|packagenum|unnamed0)$/],
];

function roleOfName(name: string): ColumnRole | undefined {
  const plain = name.toLowerCase().replace(/[\s_().:-]/g, "");
  return ROLES.find(([, pattern]) => pattern.test(plain))?.[0];
}

function roleOfColumn(name: string, unit: string | undefined, cells: string[]): ColumnRole {
  const named = roleOfName(name);
  const isTimed = named === "time" || named === "event-onset" || named === "event-duration";
  if (named && (unit === undefined || (isTimed && timeUnit(unit)))) return named;
  const kinds = cells.map(kindOfCell).filter((kind) => kind !== "missing");
  const isMostly = (kind: string): boolean => kinds.filter((other) => other === kind).length > kinds.length / 2;
  if (isMostly("clock")) return "time";
  return isMostly("text") ? "ignored" : "channel";
}

function chooseColumn(columns: Column[], role: "time" | "event", choice: string | undefined, fileName: string): void {
  if (choice === undefined) return;
  const wanted = splitHeading(choice).name.toLowerCase();
  const chosen = columns.find(({ name }) => name.toLowerCase() === wanted) ?? columns[Number(wanted) - 1];
  if (!chosen && wanted !== "none") {
    const names = columns.slice(0, 20).map(({ name }) => name);
    throw new InputError(
      `${fileName} has no column "${choice}". Give --${role}-column a heading (${names.join(", ")}), ` +
        `a number from 1 to ${columns.length}, or none.`,
    );
  }
  for (const column of columns) if (column.role === role) column.role = "ignored";
  if (chosen) chosen.role = role;
}

/** Lists of events, electrodes or channels lie beside recordings and have the same endings. */
function refuseLists(columns: Column[], table: Table, fileName: string): void {
  const has = (...names: string[]): boolean =>
    names.every((wanted) => columns.some(({ name }) => name.toLowerCase() === wanted));
  if (has("onset", "duration")) throw notATable(fileName, "it lists events");
  const naming = columns.find(({ role, index }) => {
    const cells = table.rows.map((row) => row.cells[index]);
    const names = cells.filter((cell) => kindOfCell(cell) === "text" && /^\s*\p{L}/u.test(cell));
    return role === "ignored" && new Set(names).size > 0.8 * cells.length;
  });
  if (naming && !columns.some(({ role }) => role === "time")) {
    const example = (table.rows[0].cells[naming.index] ?? "").trim().slice(0, 40);
    throw notATable(fileName, `each row has a name of its own ("${example}"), as in a list of electrodes or channels`);
  }
}

/** Prose has a number here and there; a table has them row after row in the same column. */
function refuseProse(columns: Column[], { rows }: Table, fileName: string): void {
  const isFilled = ({ index, role }: Column): boolean =>
    (role === "channel" || role === "time") &&
    rows.filter(({ cells }) => isValue(cells[index])).length >= Math.max(2, rows.length / 4);
  if (!columns.some(isFilled)) throw notATable(fileName, "no column holds numbers row after row");
}

/** What each column holds, by its heading and its first cells. Of several columns of times, the first counts. */
export function findColumns(table: Table, headings: string[], options: TextOptions, fileName: string): Column[] {
  const columns = Array.from({ length: Math.max(table.width, headings.length) }, (_, index): Column => {
    const { name, unit: unitInHeading } = splitHeading(headings[index] ?? "");
    const unit = unitInHeading ?? (table.units[index]?.replace(/[[\]()\s-]/g, "") || undefined);
    const cells = table.rows.slice(0, 200).map((row) => row.cells[index] ?? "");
    const role = roleOfColumn(name, unit, cells);
    if (name) return { index, name, role, unit };
    const counts =
      index === 0 && headings.length > 0 && cells.every((cell, row) => Number(cell) === Number(cells[0]) + row);
    const isEmpty = cells.every((cell) => cell.trim() === "");
    return { index, name: `Column ${index + 1}`, role: counts ? "counter" : isEmpty ? "ignored" : role, unit };
  });
  chooseColumn(columns, "time", options.timeColumn, fileName);
  chooseColumn(columns, "event", options.eventColumn, fileName);
  for (const column of columns.filter(({ role }) => role === "time").slice(1)) column.role = "ignored";
  refuseLists(columns, table, fileName);
  refuseProse(columns, table, fileName);
  if (!columns.some(({ role }) => role === "channel"))
    throw notATable(fileName, "no column holds the numbers of a channel");
  return columns;
}
