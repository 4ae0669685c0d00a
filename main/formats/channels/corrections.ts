import { InputError } from "../../../common/errors.ts";
import type { ChannelCorrection } from "../../../common/model/read-options.ts";
import { allChannels, type Channel, type Recording, type RecordingHeader } from "../../../common/model/recording.ts";
import { withoutStandardPosition } from "../../../common/model/standard-positions.ts";
import { parseUnit, type UnitScale, unitOfType } from "../../../common/model/units.ts";
import { inferChannelType, isUnknownUnit } from "./channel-types.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { withUnits } from "./rescale.ts";

/** Stands for all channels whose unit is unknown. */
const UNKNOWN_UNITS = "*";

/** Electrodes without a known unit. Only where there are none, other channels without one, such as counters. */
function channelsOfUnknownUnit(header: RecordingHeader): number[] {
  const { channels } = header;
  const unknown = allChannels(header).filter((i) => channels[i].unitAssumed || isUnknownUnit(channels[i].unit));
  const sensors = unknown.filter((i) => unitOfType(channels[i].type));
  return sensors.length ? sensors : unknown.filter((i) => channels[i].type === "misc");
}

function findChannel({ channels }: RecordingHeader, name: string): number {
  const names = channels.map((channel) => channel.name);
  if (names.includes(name)) return names.indexOf(name);
  const alike = names.filter((other) => other.toLowerCase() === name.trim().toLowerCase());
  if (alike.length === 1) return names.indexOf(alike[0]);
  throw new InputError(`There is no channel "${name}" to correct. The channels are: ${nameList(names, 400)}.`);
}

/** The last word on each channel, by its index. A correction by name wins over one by "*". */
function correctionsByChannel(header: RecordingHeader, list: ChannelCorrection[]): Map<number, ChannelCorrection> {
  const merged = new Map<number, ChannelCorrection>();
  function add(index: number, { channel, name, type, unit }: ChannelCorrection): void {
    const old = merged.get(index);
    merged.set(index, { channel, name: name ?? old?.name, type: type ?? old?.type, unit: unit ?? old?.unit });
  }
  for (const correction of list.filter(({ channel }) => channel === UNKNOWN_UNITS)) {
    if (correction.name) throw new InputError(`"*" stands for several channels, so it cannot be renamed. Name one.`);
    for (const index of channelsOfUnknownUnit(header)) add(index, correction);
  }
  for (const correction of list) {
    if (correction.channel !== UNKNOWN_UNITS) add(findChannel(header, correction.channel), correction);
  }
  return merged;
}

function correctedScale(channel: Channel, unit: string, format: string): UnitScale {
  if (channel.unitFactor === undefined && parseUnit(channel.unit)) {
    throw new InputError(
      `The unit of ${channel.name} cannot be corrected, because ${format} files fix it. Leave the unit as it is.`,
    );
  }
  return parseUnit(unit) ?? { unit: unit.trim(), factor: 1 };
}

/** `scaled` is `original` in its corrected unit. */
function correctChannel(original: Channel, scaled: Channel, correction: ChannelCorrection): Channel {
  const channel = { ...withoutStandardPosition(scaled), name: correction.name ?? scaled.name };
  const lackedOnlyAUnit = original.type === "misc" && !parseUnit(original.unit) && parseUnit(channel.unit);
  channel.type = correction.type ?? (lackedOnlyAUnit ? inferChannelType(channel.name, channel.unit) : channel.type);
  if (correction.unit !== undefined) delete channel.unitAssumed;

  const needed = unitOfType(channel.type);
  const willBeAssumed = needed === "V" && correction.unit === undefined && isUnknownUnit(channel.unit);
  if (needed && channel.unit !== needed && !willBeAssumed && (correction.type || correction.unit !== undefined)) {
    throw new InputError(
      `${original.name} would be of type ${channel.type}, which is measured in ${needed}, but have the unit ` +
        `"${correction.unit ?? channel.unit}". Give a unit such as ${needed === "V" ? "uV or mV" : `f${needed}`}, ` +
        `or the type misc.`,
    );
  }
  return channel;
}

/** Projectors and compensation name their channels. */
function renameInOperators(header: RecordingHeader, names: Map<string, string>): RecordingHeader {
  const rename = (list: string[]): string[] => list.map((name) => names.get(name) ?? name);
  const projectors = header.projectors?.map((projector) => ({ ...projector, channels: rename(projector.channels) }));
  const compensations = header.meg?.compensations?.map((table) => ({
    ...table,
    channels: rename(table.channels),
    references: rename(table.references),
  }));
  return {
    ...header,
    ...(projectors && { projectors }),
    ...(compensations && { meg: { ...header.meg, compensations } }),
  };
}

/** Applies the user's word on names, types and units. A unit says what the file's numbers are really in. */
export function applyCorrections(source: Recording, list: ChannelCorrection[]): Recording {
  if (list.length === 0) return source;
  const { header } = source;
  const corrections = correctionsByChannel(header, list);
  const scales = new Map<number, UnitScale>();
  for (const [index, { unit }] of corrections) {
    if (unit !== undefined) scales.set(index, correctedScale(header.channels[index], unit, header.format));
  }
  const scaled = withUnits(source, scales);
  const channels = scaled.header.channels.map((channel, index) => {
    const correction = corrections.get(index);
    return correction ? correctChannel(header.channels[index], channel, correction) : channel;
  });

  const names = channels.map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw new InputError(`Two channels would be named "${repeated}". Choose another name.`);

  const warnings = [...header.warnings];
  if (list.some(({ channel }) => channel === UNKNOWN_UNITS) && channelsOfUnknownUnit(header).length === 0) {
    warnings.push(`The correction of "*" changed nothing, since every channel's unit is known. Name the channels.`);
  }
  const newNames = new Map(header.channels.map(({ name }, index) => [name, names[index]]));
  return { ...scaled, header: renameInOperators({ ...header, channels, warnings }, newNames) };
}
