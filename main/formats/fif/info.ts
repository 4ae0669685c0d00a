import type { MegInfo, RecordingHeader } from "../../../common/model/recording.ts";
import { checkLimit } from "../../io/limits.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { channelOf, type ChannelRecord, fullNames, INTRACRANIAL_KINDS, KINDS, readChannelRecords } from "./channels.ts";
import { BLOCK, FRAME, TAG } from "./codes.ts";
import { commonGrade, droppedGradeWarning, isGrade, readCompensations, usableCompensations } from "./compensation.ts";
import { dateIn, dateOfId } from "./dates.ts";
import { namesIn, numberIn, numbersIn } from "./decode.ts";
import { readHeadPoints, transformOf } from "./digitisation.ts";
import { readProjectors } from "./projectors.ts";
import { readSubject } from "./subject.ts";
import { type Block, damaged, findBlock, findBlocks, findTag, findTags, type Tag } from "./tree.ts";

/** The measurement info: all that a FIF file says besides its samples and their timing. */
export interface Info {
  block: Block;
  records: ChannelRecord[];
  /** The id of the acquisition, by which MNE tells that files belong together. */
  id?: Tag;
  /** When the acquisition's sample 0 was taken, in microseconds since 1970. */
  date?: number;
  fields: Omit<RecordingHeader, "format" | "sampleCount" | "events" | "segments">;
}

/** The inner multipoles that the latest run of signal-space separation kept. Order L has (L + 1)² - 1 of them. */
function readSssRank(root: Block): number | undefined {
  for (const block of findBlocks(root, BLOCK.sss)) {
    const order = numberIn(block, TAG.sssOrder);
    if (!order || order < 0) continue;
    const inner = (order + 1) ** 2 - 1;
    const used = numbersIn(block, TAG.sssComponents).subarray(0, inner);
    return inner - used.filter((flag) => flag === 0).length;
  }
  return undefined;
}

function readMeg(root: Block, info: Block, records: ChannelRecord[], fileName: string, warnings: string[]): MegInfo {
  const meg: MegInfo = {};
  const deviceToHead = [info, findBlock(info, BLOCK.hpiResult)]
    .flatMap((block) => findTags(block, TAG.transform))
    .map((tag) => transformOf(tag, FRAME.device, FRAME.head))
    .find(Boolean);
  if (deviceToHead) meg.deviceToHead = deviceToHead;
  const sssRank = readSssRank(root);
  if (sssRank) meg.sssRank = sssRank;

  const tables = readCompensations(info, records, fileName).filter(isGrade);
  const grades = records.filter(({ kind }) => kind === KINDS.mag).map(({ coilType }) => coilType >>> 16);
  const grade = commonGrade(grades, warnings);
  if (grade === undefined || (grade === 0 && tables.length === 0)) return meg;
  const compensations = usableCompensations(
    tables,
    records.map(({ name }) => name),
    (dropped, absent) => warnings.push(droppedGradeWarning(dropped, absent)),
  );
  return { ...meg, compensationGrade: grade, compensations };
}

function channelWarnings(records: ChannelRecord[]): string[] {
  const checks: [(record: ChannelRecord) => boolean, string][] = [
    [({ kind }) => INTRACRANIAL_KINDS.includes(kind), "Intracranial channels are treated as EEG"],
    [({ cal, range }) => cal * range === 0, "Channels have a calibration of zero"],
    [({ unitExponent }) => unitExponent !== 0, "A power of ten in the unit is ignored, as MNE ignores it, for"],
  ];
  return checks.flatMap(([applies, text]) => {
    const names = records.filter(applies).map(({ name }) => name);
    return names.length > 0 ? [`${text}: ${nameList(names)}.`] : [];
  });
}

/** `overrides` is a block whose own channels and rate, if it has any, replace those of the info. */
export function readInfo(root: Block, fileName: string, overrides?: Block): Info {
  const block = findBlock(root, BLOCK.info);
  if (!block) throw damaged(fileName, "it has no measurement info");
  const holder = overrides && findTag(overrides, TAG.channel) ? overrides : block;
  const records = readChannelRecords(holder, fileName);
  const channelCount = numberIn(holder, TAG.channelCount) ?? 0;
  if (records.length === 0 || records.length !== channelCount) {
    throw damaged(fileName, `it describes ${records.length} of its ${channelCount} channels`);
  }
  const uncalibrated = records.find(({ cal, range }) => !Number.isFinite(cal * range));
  if (uncalibrated) throw damaged(fileName, `the calibration of ${uncalibrated.name} is not a number`);
  const samplingRate = numberIn(holder, TAG.samplingRate) ?? numberIn(block, TAG.samplingRate) ?? 0;
  if (samplingRate < 1e-6) throw damaged(fileName, `its sampling rate is ${samplingRate} Hz`);
  checkLimit("samplingRate", samplingRate, fileName);

  const badLists = findBlocks(root, BLOCK.badChannels);
  const bads = new Set(fullNames(records)(namesIn(badLists.at(-1), TAG.channelNames)));
  // Neuromag's own programs list bad channels by their place in the scan, from 1.
  if (badLists.length === 0) for (const number of numbersIn(block, TAG.badNumbers)) bads.add(records[number - 1]?.name);
  const channels = records.map((record) => ({ ...channelOf(record), ...(bads.has(record.name) && { bad: true }) }));

  const warnings = channelWarnings(records);
  const fields: Info["fields"] = { samplingRate, channels, warnings };
  const [highpass = 0, lowpass = 0] = [TAG.highpass, TAG.lowpass].map((kind) => numberIn(block, kind));
  // The shortest decimal that the stored 32 bits stand for: 0.1, not 0.10000000149.
  const tidy = (hz: number): number => (Math.fround(+hz.toPrecision(6)) === hz ? +hz.toPrecision(6) : hz);
  if (highpass > 0) fields.highpass = tidy(highpass);
  if (lowpass > 0) fields.lowpass = tidy(lowpass);
  const subject = readSubject(block);
  if (subject) fields.subject = subject;
  if (records.some(({ kind }) => kind === KINDS.mag)) fields.meg = readMeg(root, block, records, fileName, warnings);
  const projectors = readProjectors(block, records, fileName);
  if (projectors.length > 0) fields.projectors = projectors;
  const headPoints = readHeadPoints(block);
  if (headPoints.length > 0) fields.headPoints = headPoints;

  const measurement = findBlock(root, BLOCK.measurement);
  const id =
    findTag(block, TAG.parentId) ??
    findTag(block, TAG.blockId) ??
    findTag(measurement, TAG.blockId) ??
    findTag(measurement, TAG.parentId) ??
    findTag(root, TAG.fileId);
  const date = findTag(block, TAG.date) ? dateIn(block) : id && dateOfId(id);
  return { block, records, id, date, fields };
}
