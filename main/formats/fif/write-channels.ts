import { isDeepStrictEqual } from "node:util";
import type { Channel, RecordingHeader } from "../../../common/model/recording.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { channelOf, type ChannelRecord, isMegType, KINDS, LONGEST_SHORT_NAME, UNITS } from "./channels.ts";
import { COIL } from "./codes.ts";
import { measuredPosition } from "./digitisation.ts";

const UNIT_CODES = new Map([...UNITS].map(([code, unit]) => [unit, code]));
const UNIT_NONE = -1;

/** Names that fit a channel's record and a list with colons between its names. Those that fit already are kept. */
function shortNames(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name) => {
    const plain = name.replace(/[^ -~]|:/gu, "_");
    if (plain === name && name.length <= LONGEST_SHORT_NAME) return name;
    let short = plain.slice(0, LONGEST_SHORT_NAME);
    for (let copy = 1; taken.has(short); copy++) short = `${plain.slice(0, LONGEST_SHORT_NAME - 5)}-${copy}`;
    taken.add(short);
    return short;
  });
}

/** The record that each channel was read from: by its name, else by where its sensor is, else by its place. */
export function matchRecords(channels: Channel[], originals: ChannelRecord[]): (ChannelRecord | undefined)[] {
  const byName = new Map(originals.map((record) => [record.name, record]));
  const names = new Set(channels.map(({ name }) => name));
  const placeOf = ({ coil, position }: Channel): string | undefined => JSON.stringify(coil ?? position);
  const unclaimed = originals.filter(({ name }) => !names.has(name));
  const byPlace = new Map(unclaimed.map((record) => [placeOf(channelOf(record)), record]));
  byPlace.delete(undefined);
  return channels.map((channel, index) => {
    const inPlace = channels.length === originals.length && !names.has(originals[index].name);
    return byName.get(channel.name) ?? byPlace.get(placeOf(channel)) ?? (inPlace ? originals[index] : undefined);
  });
}

function recordOf(
  channel: Channel,
  original: ChannelRecord | undefined,
  grade: number | undefined,
): Omit<ChannelRecord, "shortName" | "logicalNumber"> {
  const { name, type, unit, coil } = channel;
  const before = original && channelOf(original);
  // The original knows more, such as the kind of intracranial electrode, for as long as type and unit stand.
  const kept = before?.type === type && before.unit === unit ? original : undefined;
  const position = measuredPosition(channel);
  const isUnmoved = isDeepStrictEqual([before?.coil, before?.position], [coil, position]);

  let location = Array<number>(12).fill(NaN);
  if (kept && isUnmoved) location = kept.location;
  else if (coil) location = [...coil.origin, ...coil.ex, ...coil.ey, ...coil.ez];
  else if (position) location = [...position, ...Array<number>(9).fill(0)];

  let coilType = kept?.coilType ?? (type === "eeg" ? COIL.electrode : COIL.none);
  if (isMegType(type)) {
    const storedGrade = type !== "ref_meg" && grade !== undefined ? grade : coilType >>> 16;
    coilType = (coil?.type ?? coilType & 0xffff) | (storedGrade << 16);
  }
  return {
    name,
    kind: kept?.kind ?? KINDS[type],
    range: 1,
    cal: (type !== "stim" && kept?.cal) || 1,
    coilType,
    location,
    unit: kept?.unit ?? UNIT_CODES.get(unit) ?? UNIT_NONE,
    unitExponent: 0,
  };
}

export function recordsFor(
  header: RecordingHeader,
  originals: (ChannelRecord | undefined)[],
  losses: string[],
): ChannelRecord[] {
  const { channels } = header;
  const unitless = channels.filter(({ unit }) => unit && !UNIT_CODES.has(unit));
  if (unitless.length > 0) {
    const list = nameList(unitless.map(({ name, unit }) => `${name} (${unit})`));
    losses.push(`FIF has no code for the unit of ${list}. The numbers are written without one.`);
  }
  const short = shortNames(channels.map(({ name }) => name));
  return channels.map((channel, index) => ({
    ...recordOf(channel, originals[index], header.meg?.compensationGrade),
    shortName: short[index],
    logicalNumber: originals[index]?.logicalNumber ?? index + 1,
  }));
}
