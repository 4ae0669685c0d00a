import type { Channel, ChannelType, Vec3 } from "../../../common/model/recording.ts";
import { unitOfType } from "../../../common/model/units.ts";
import { checkLimit } from "../../io/limits.ts";
import { BLOCK, COIL, TAG, TYPE } from "./codes.ts";
import { floatsAt, structureOf, terminatedText, textIn } from "./decode.ts";
import { blockOf, encodeNumbers, tagOf, textTag } from "./encode.ts";
import { type Block, findBlocks, findTags, type Item } from "./tree.ts";

/** A channel as FIF describes it. A raw sample is worth range x cal, a sample of a trial cal alone. */
export interface ChannelRecord {
  name: string;
  /** The name in the record's own 16 bytes, by which lists of channels refer to it. */
  shortName: string;
  logicalNumber: number;
  kind: number;
  range: number;
  cal: number;
  /** The upper 16 bits hold the compensation grade. */
  coilType: number;
  /** MEG: origin, ex, ey, ez. EEG: the electrode, then its reference. */
  location: number[];
  unit: number;
  unitExponent: number;
}

const RECORD_BYTES = 96;
const NAME_OFFSET = 80;
export const LONGEST_SHORT_NAME = 15;

// prettier-ignore
export const KINDS: Record<ChannelType, number> = {
  mag: 1, grad: 1, eeg: 2, stim: 3, eog: 202, ref_meg: 301, emg: 302, ecg: 402, misc: 502, resp: 602,
};
/** Depth, deep-brain and cortical electrodes. */
export const INTRACRANIAL_KINDS = [802, 803, 902];

// prettier-ignore
export const UNITS = new Map([
  [107, "V"], [112, "T"], [201, "T/m"], [1, "m"], [2, "kg"], [3, "s"], [4, "A"], [5, "K"], [6, "mol"], [7, "rad"],
  [101, "Hz"], [102, "N"], [103, "Pa"], [109, "Ohm"], [110, "S"], [114, "°C"], [117, "V/m²"], [202, "Am"], [210, "px"],
]);

export function readChannelRecords(block: Block, fileName: string): ChannelRecord[] {
  const tags = findTags(block, TAG.channel);
  checkLimit("channels", tags.length, fileName);
  const longNames = findBlocks(block, BLOCK.channel).map((extension) => textIn(extension, TAG.channelName));
  return tags.map((tag, index) => {
    const bytes = structureOf(tag, RECORD_BYTES);
    const shortName = terminatedText(bytes, NAME_OFFSET, RECORD_BYTES - NAME_OFFSET);
    return {
      name: longNames[index] || shortName || `Channel ${index + 1}`,
      shortName,
      logicalNumber: bytes.readInt32BE(4),
      kind: bytes.readInt32BE(8),
      range: bytes.readFloatBE(12),
      cal: bytes.readFloatBE(16),
      coilType: bytes.readInt32BE(20),
      location: floatsAt(bytes, 24, 12),
      unit: bytes.readInt32BE(72),
      unitExponent: bytes.readInt32BE(76),
    };
  });
}

export function channelItems(records: ChannelRecord[]): Item[] {
  const tags = records.map((record, index) => {
    const name = Buffer.alloc(RECORD_BYTES - NAME_OFFSET);
    name.write(record.shortName, "latin1");
    const fields = [
      encodeNumbers("int", [index + 1, record.logicalNumber, record.kind]),
      encodeNumbers("float", [record.range, record.cal]),
      encodeNumbers("int", [record.coilType]),
      encodeNumbers("float", record.location),
      encodeNumbers("int", [record.unit, record.unitExponent]),
    ];
    return tagOf(TAG.channel, TYPE.channel, Buffer.concat([...fields, name]));
  });
  if (records.every(({ name, shortName }) => name === shortName)) return tags;
  return [...tags, ...records.map(({ name }) => blockOf(BLOCK.channel, textTag(TAG.channelName, name)))];
}

function typeOf({ kind, unit }: ChannelRecord): ChannelType {
  if (kind === KINDS.mag) return UNITS.get(unit) === "T/m" ? "grad" : "mag";
  if (kind === KINDS.eeg && UNITS.get(unit) === "V/m²") return "misc";
  if (INTRACRANIAL_KINDS.includes(kind)) return "eeg";
  return (Object.keys(KINDS) as ChannelType[]).find((type) => KINDS[type] === kind) ?? "misc";
}

export function isMegType(type: ChannelType): boolean {
  return type === "mag" || type === "grad" || type === "ref_meg";
}

export function channelOf(record: ChannelRecord): Channel {
  const type = typeOf(record);
  const unit = type === "stim" ? "" : (UNITS.get(record.unit) ?? unitOfType(type) ?? "");
  const channel: Channel = { name: record.name, type, unit };
  const [origin, ex, ey, ez] = [0, 3, 6, 9].map((at) => record.location.slice(at, at + 3) as Vec3);
  const isSet = (vector: Vec3): boolean => vector.every(Number.isFinite) && vector.some((value) => value !== 0);
  if (isMegType(type)) {
    const coilType = record.coilType & 0xffff;
    const isPlaced = record.location.every(Number.isFinite) && isSet(ez);
    if (isPlaced && coilType !== COIL.none) channel.coil = { type: coilType, origin, ex, ey, ez };
  } else if (unit === "V" && type !== "misc" && isSet(origin)) channel.position = origin;
  return channel;
}

/** Neuromag systems store their 16 trigger lines in a signed word, which line 16 makes negative. */
export function neuromagTriggerWords(channels: Channel[]): boolean[] {
  const isNeuromag = channels.some(({ coil }) => coil && coil.type >= 3000 && coil.type < 4000);
  return channels.map(
    ({ name, type }) =>
      type === "stim" && (/^(STI|SYS) ?[1-3]0\d$/.test(name) || (isNeuromag && /^STI ?014$/.test(name))),
  );
}

/** Turns the names in a file's lists, which may be short ones, into full names. */
export function fullNames(records: ChannelRecord[]): (names: string[]) => string[] {
  const full = new Map(records.map(({ name, shortName }) => [shortName, name]));
  return (names) => names.map((name) => full.get(name) ?? name);
}
