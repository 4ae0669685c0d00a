import { InputError } from "../../../common/errors.ts";
import type { Channel, Recording } from "../../../common/model/recording.ts";
import { parseUnit, type UnitScale, unitOfType } from "../../../common/model/units.ts";
import { isUnknownUnit } from "../channels/channel-types.ts";
import { matchNames } from "../electrodes/match-names.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { withUnits } from "../channels/rescale.ts";
import { statedChannelType } from "./channel-type.ts";
import { readTable, type TableRow } from "./table.ts";

/** A channels.tsv, with its row for each channel of a recording. */
export interface ChannelTable {
  name: string;
  rows: (TableRow | undefined)[];
  warnings: string[];
}

export function readChannelTable(path: string, channels: Channel[]): ChannelTable {
  const { name, rows, warnings } = readTable(path, ["name"]);
  const labels = rows.map((row) => row.text("name"));
  const matches = matchNames(
    channels.map((channel) => channel.name),
    labels,
  );
  const used = new Set(matches);
  const unlisted = channels.filter((_, at) => matches[at] === undefined).map((channel) => channel.name);
  const unused = labels.filter((_, at) => !used.has(at));
  if (unlisted.length > 0) warnings.push(`${name} does not list ${nameList(unlisted)}.`);
  if (unused.length > 0) warnings.push(`These names in ${name} match no channel: ${nameList(unused)}.`);
  return { name, rows: matches.map((match) => (match === undefined ? undefined : rows[match])), warnings };
}

const lacksUnit = ({ unit, unitAssumed }: Channel): boolean => unitAssumed === true || isUnknownUnit(unit);

/** The table's units count only where the file has none, since the file's own belong to its numbers. */
export function withListedUnits(source: Recording, { rows }: ChannelTable): Recording {
  const scales = new Map<number, UnitScale>();
  source.header.channels.forEach((channel, at) => {
    const unit = rows[at]?.text("units") ?? "";
    if (statedChannelType(rows[at]?.text("type") ?? "") === "stim") {
      // Codes are not microvolts, though a format with one unit for all channels says so.
      if (!unit && channel.type !== "stim" && channel.unitFactor) scales.set(at, { unit: "", factor: 1 });
    } else if (lacksUnit(channel) && !isUnknownUnit(unit)) scales.set(at, parseUnit(unit) ?? { unit, factor: 1 });
  });
  const scaled = withUnits(source, scales);
  for (const at of scales.keys()) delete scaled.header.channels[at].unitAssumed;
  return scaled;
}

function contradictsUnit(channel: Channel, unit: string): boolean {
  const listed = parseUnit(unit);
  if (!listed || lacksUnit(channel) || channel.type === "stim") return false;
  return listed.unit !== channel.unit || Math.abs(listed.factor / (channel.unitFactor ?? listed.factor) - 1) > 1e-6;
}

/** Types and bad channels as the table has them. */
export function describeChannels(
  channels: Channel[],
  table: ChannelTable,
): { channels: Channel[]; warnings: string[] } {
  const otherUnit: string[] = [];
  const unfitType: string[] = [];
  const described = channels.map((original, at) => {
    const row = table.rows[at];
    if (!row) return original;
    const channel = { ...original };
    const type = statedChannelType(row.text("type"));
    const needed = type && unitOfType(type);
    const fits = !needed || needed === channel.unit || (needed === "V" && isUnknownUnit(channel.unit));
    if (type && fits) channel.type = type;
    else if (row.text("type")) unfitType.push(`${channel.name} (${row.text("type")})`);
    if (contradictsUnit(channel, row.text("units"))) otherUnit.push(`${channel.name} (${row.text("units")})`);

    const status = row.text("status").toLowerCase();
    if (status === "bad") channel.bad = true;
    else if (status === "good") delete channel.bad;
    else if (status) {
      throw new InputError(`Line ${row.line} of ${table.name} has the status "${status}". Write good, bad or n/a.`);
    }
    return channel;
  });
  const warnings = [...table.warnings];
  if (unfitType.length > 0) {
    warnings.push(
      `These types in ${table.name} are unknown or do not fit the unit, and were not used: ${nameList(unfitType)}.`,
    );
  }
  if (otherUnit.length > 0) {
    warnings.push(
      `These units in ${table.name} differ from the recording's own, which were kept: ${nameList(otherUnit)}.`,
    );
  }
  return { channels: described, warnings };
}
