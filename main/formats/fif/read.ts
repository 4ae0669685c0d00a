import { InputError } from "../../../common/errors.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { carry } from "./carried.ts";
import { neuromagTriggerWords, readChannelRecords } from "./channels.ts";
import { BLOCK, ROLE, TAG } from "./codes.ts";
import { formatTime, stampOf } from "./dates.ts";
import { numberIn } from "./decode.ts";
import { blockOf, numberTag } from "./encode.ts";
import { type Info, readInfo } from "./info.ts";
import { findLink, isContinued, openParts, type Part, startsLikeFif } from "./parts.ts";
import { findRawBlock, readRaw } from "./read-raw.ts";
import { findAverages, findEpochsBlock, readAverages, readEpochs } from "./read-trials.ts";
import { chunkReader, withUnsignedWords } from "../samples/stored-samples.ts";
import { type Block, damaged, findBlock, findBlocks, isBlock } from "./tree.ts";

function refuseOtherContents({ root, file, unclosed }: Part): never {
  if (findBlock(root, BLOCK.ica, BLOCK.oldIca)) {
    throw new InputError(
      `${file.name} holds an ICA decomposition from MNE, not a recording. Open the recording, then import this file.`,
    );
  }
  if (unclosed.length > 0) throw damaged(file.name, "it ends before its samples begin");
  throw new InputError(
    `${file.name} is a FIF file without continuous samples, trials or averages (it may hold events, a covariance ` +
      `or a head model). Open the recording itself, whose name usually ends in raw.fif, meg.fif, epo.fif or ave.fif.`,
  );
}

function checkPartsAgree(parts: Part[], { records, fields }: Info): void {
  const describe = (list: Info["records"]): string =>
    JSON.stringify(list.map(({ name, range, cal }) => [name, range, cal]));
  for (const { root, file } of parts.slice(1)) {
    const info = findBlock(root, BLOCK.info);
    const isSameRate = numberIn(info, TAG.samplingRate) === fields.samplingRate;
    if (info && isSameRate && describe(readChannelRecords(info, file.name)) === describe(records)) continue;
    throw new InputError(
      `${file.name} has other channels, calibrations or another rate than ${parts[0].file.name}, which it should ` +
        `continue. Check that the parts belong to one recording.`,
    );
  }
}

/** The info, with its id and date in it wherever the file had them. */
function carriedInfo({ block, id, date }: Info): Block {
  const stamp = date === undefined ? undefined : stampOf(date);
  const replaced: number[] = [TAG.parentId, TAG.blockId, TAG.date];
  return blockOf(
    BLOCK.info,
    id && { ...id, kind: TAG.parentId },
    stamp && numberTag(TAG.date, "int", stamp),
    block.items.filter((item) => isBlock(item) || !replaced.includes(item.kind)),
  );
}

function readParts(parts: Part[], warnings: string[]): Omit<OpenedFile, "close"> {
  const [{ root, file }] = parts;
  const isRaw = findRawBlock(root) !== undefined;
  const isEpochs = findEpochsBlock(root) !== undefined;
  const averages = isRaw || isEpochs ? [] : findAverages(root);
  if (!isRaw && !isEpochs && averages.length === 0) refuseOtherContents(parts[0]);

  const info = readInfo(root, file.name, averages[0]?.set);
  checkPartsAgree(parts, info);
  const contents = isRaw ? readRaw(parts, info) : isEpochs ? readEpochs(parts, info) : readAverages(parts[0], info);
  const { chunks, scales, segments, events, trials } = contents;
  for (const part of parts.filter(({ unclosed }) => unclosed.length > 0)) {
    warnings.push(`${part.file.name} is cut off or was not closed. The samples before the break are read.`);
  }
  if (findLink(root, ROLE.previousPart)) {
    warnings.push(`${file.name} continues another file. Open the first part to read the whole recording.`);
  }

  const startTime =
    info.date === undefined ? undefined : formatTime(info.date + Math.round(contents.firstSeconds * 1e6));
  const isInteger = chunks.every(({ encoding, layout }) => encoding.startsWith("int") && typeof layout === "number");
  const header: RecordingHeader = {
    ...info.fields,
    format: "FIF",
    channels: info.fields.channels.map((channel, at) =>
      isInteger && scales[at] ? { ...channel, resolution: Math.abs(scales[at]) } : channel,
    ),
    sampleCount: chunks.reduce((sum, chunk) => sum + chunk.sampleCount, 0),
    segments,
    events,
    ...(trials && { trials }),
    ...(startTime && { startTime }),
    carried: carry([carriedInfo(info), ...findBlocks(root, BLOCK.history).slice(0, 1), ...contents.timing]),
    warnings: [...warnings, ...info.fields.warnings],
  };
  const read = withUnsignedWords(chunkReader(chunks, scales), neuromagTriggerWords(header.channels), 16);
  return { header, read, files: parts.map(({ path }) => path) };
}

async function openFif(path: string): Promise<OpenedFile> {
  const parts: Part[] = [];
  const warnings: string[] = [];
  const close = (): void => parts.forEach(({ file }) => file.close());
  try {
    await openParts(path, parts, warnings);
    return { ...readParts(parts, warnings), close };
  } catch (error) {
    close();
    throw error;
  }
}

export const fifReader: Reader = {
  name: "FIF",
  extensions: [".fif", ".fif.gz"],
  parts: { number: /-\d+(?=\.fif(?![a-z]))/i, isContinued },
  // As MNE-Python and Neuromag name them.
  namesWithoutSamples:
    /[-_](ica|cov|trans|fwd|inv|proj|eve|src|bem|sol|head|fiducials|annot|info|dig|ave)\.fif(\.gz)?$|^ct_sparse.*\.fif$/i,
  nameEnding: /([-_](raw|epo))?\.fif(\.gz)?$/i,
  recognises: ({ head }) => startsLikeFif(head),
  open: openFif,
};
