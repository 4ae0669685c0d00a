import { isDeepStrictEqual } from "node:util";
import type { Compensation, RecordingHeader } from "../../../common/model/recording.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Carried } from "./carried.ts";
import { channelItems, channelOf, type ChannelRecord, readChannelRecords } from "./channels.ts";
import { BLOCK, FRAME, TAG, TYPE } from "./codes.ts";
import { compensationBlock, isGrade, readCompensations, usableCompensations } from "./compensation.ts";
import { stampOf } from "./dates.ts";
import { numberIn } from "./decode.ts";
import {
  electrodePoints,
  measuredPosition,
  pointTags,
  readHeadPoints,
  transformOf,
  transformTag,
} from "./digitisation.ts";
import {
  blankId,
  blockOf,
  encodeBlockStarts,
  encodeFileStart,
  encodeItems,
  namesTag,
  NO_DATE,
  numberTag,
} from "./encode.ts";
import { projectorBlock } from "./projectors.ts";
import { readSubject, subjectBlock } from "./subject.ts";
import { type Block, findBlock, findBlocks, isBlock, type Item } from "./tree.ts";
import { matchRecords, recordsFor } from "./write-channels.ts";

export interface WrittenInfo {
  /** The start of the file, up to where the samples' block belongs. The measurement block is left open. */
  bytes: Buffer;
  records: ChannelRecord[];
  /** The date as it was written. */
  stamp?: number[];
}

/** What the header decides. All else in a carried info is copied. */
const OWN_BLOCKS: number[] = [
  BLOCK.channel,
  BLOCK.subject,
  BLOCK.digitisation,
  BLOCK.projectors,
  BLOCK.compensations,
  BLOCK.badChannels,
  BLOCK.history,
  BLOCK.reference,
];
const OWN_TAGS: number[] = [
  TAG.channelCount,
  TAG.samplingRate,
  TAG.sampleType,
  TAG.channel,
  TAG.date,
  TAG.lowpass,
  TAG.highpass,
  TAG.badNumbers,
];
const CARRIED_NAME = "The measurement info";

function digitisation(
  header: RecordingHeader,
  info: Block | undefined,
  originals: (ChannelRecord | undefined)[],
): Block[] {
  const { channels, headPoints = [] } = header;
  const electrodes = electrodePoints(channels);
  const areElectrodesUnmoved = channels.every((channel, index) => {
    const position = measuredPosition(channel);
    return !position || isDeepStrictEqual(position, originals[index] && channelOf(originals[index]).position);
  });
  if (areElectrodesUnmoved && isDeepStrictEqual(headPoints, readHeadPoints(info))) {
    return findBlocks(info, BLOCK.digitisation);
  }
  const others = headPoints.filter(({ kind }) => kind !== "eeg");
  const points = electrodes.length > 0 ? [...others, ...electrodes] : headPoints;
  return points.length > 0 ? [blockOf(BLOCK.digitisation, pointTags(points))] : [];
}

function subject(header: RecordingHeader, { root, anonymise }: Carried): Block[] {
  const info = findBlock(root, BLOCK.info);
  // The original also has hand, height and weight.
  if (!anonymise && isDeepStrictEqual(header.subject, readSubject(info))) return findBlocks(info, BLOCK.subject);
  return header.subject ? [subjectBlock(header.subject)] : [];
}

/** Projectors are often named after a file, and files after people. */
function anonymousName(name: string, index: number): string {
  return /^(Average EEG reference|PCA-v\d+)$/.test(name) ? name : `Projector ${index + 1}`;
}

/** `date` is that of the acquisition's sample 0, in microseconds since 1970. */
export function encodeInfo(
  header: RecordingHeader,
  carried: Carried,
  { date, sampleType = "float" }: { date?: number; sampleType?: "float" | "double" },
  losses: string[],
): WrittenInfo {
  const { channels, samplingRate, meg } = header;
  const info = findBlock(carried.root, BLOCK.info);
  const stored = info ? readChannelRecords(info, CARRIED_NAME) : [];
  const originals = matchRecords(channels, stored);
  const records = recordsFor(header, originals, losses);
  const shortNames = new Map(records.map(({ name, shortName }) => [name, shortName]));
  const shorten = (names: string[]): string[] => names.map((name) => shortNames.get(name) ?? name);

  const stamp = date === undefined ? undefined : stampOf(date);
  if (header.startTime && !stamp) losses.push(`FIF holds dates from 1902 to 2037, so ${header.startTime} is left out.`);

  const tables: Compensation[] = [
    ...(meg?.compensations ?? []),
    ...(meg?.compensations ? readCompensations(info, stored, CARRIED_NAME).filter((table) => !isGrade(table)) : []),
  ];
  const compensations = usableCompensations(tables, [...shortNames.keys()], (grade, absent) =>
    losses.push(`The table for compensation grade ${grade} is left out, because it needs ${nameList(absent)}.`),
  ).map((table) =>
    compensationBlock({ ...table, channels: shorten(table.channels), references: shorten(table.references) }),
  );
  const projectors = (header.projectors ?? []).map((projector, index) =>
    projectorBlock({
      ...projector,
      name: carried.anonymise ? anonymousName(projector.name, index) : projector.name,
      channels: shorten(projector.channels),
    }),
  );
  const bads = shorten(channels.filter(({ bad }) => bad).map(({ name }) => name));

  // The acquisition's list of triggers counts channels and samples.
  const isSameGrid =
    numberIn(info, TAG.samplingRate) === samplingRate &&
    stored.length === channels.length &&
    stored.every((record, index) => record === originals[index]);
  function isCopied(item: Item): boolean {
    if (isBlock(item)) return !OWN_BLOCKS.includes(item.kind) && (item.kind !== BLOCK.triggerList || isSameGrid);
    if (item.kind === TAG.transform) return !transformOf(item, FRAME.device, FRAME.head);
    return !OWN_TAGS.includes(item.kind);
  }

  const block = blockOf(
    BLOCK.info,
    info?.items.filter(isCopied),
    digitisation(header, info, originals),
    meg?.deviceToHead && transformTag(FRAME.device, FRAME.head, meg.deviceToHead),
    numberTag(TAG.date, "int", stamp ?? NO_DATE),
    numberTag(TAG.channelCount, "int", channels.length),
    numberTag(TAG.samplingRate, "float", samplingRate),
    numberTag(TAG.lowpass, "float", Math.min(header.lowpass || Infinity, samplingRate / 2)),
    numberTag(TAG.highpass, "float", header.highpass ?? 0),
    numberTag(TAG.sampleType, "int", TYPE[sampleType]),
    subject(header, carried),
    projectors.length > 0 ? blockOf(BLOCK.projectors, projectors) : undefined,
    channelItems(records),
    bads.length > 0 ? blockOf(BLOCK.badChannels, namesTag(TAG.channelNames, bads)) : undefined,
    compensations.length > 0 ? blockOf(BLOCK.compensations, compensations) : undefined,
  );
  const history = carried.root.items.filter(isBlock).filter(({ kind }) => kind === BLOCK.history);
  const items = encodeItems([blankId(TAG.blockId), block, ...history]);
  return { bytes: Buffer.concat([encodeFileStart(), encodeBlockStarts(BLOCK.measurement), items]), records, stamp };
}
