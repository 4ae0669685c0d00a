import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { Recording, RecordingEvent, RecordingHeader, TrialInfo } from "../../../common/model/recording.ts";
import { blocksOf, countBefore, type SampleRange } from "../../../common/model/timeline.ts";
import { annotationBlocks } from "./annotations.ts";
import { readCarried } from "./carried.ts";
import { ASPECT_AVERAGE, BLOCK, TAG, TYPE } from "./codes.ts";
import { parseTime } from "./dates.ts";
import { numberIn, numbersIn } from "./decode.ts";
import {
  blockOf,
  encodeBlockEnds,
  encodeBlockStarts,
  encodeItems,
  encodeShape,
  encodeTagHeader,
  numberTag,
  tagOf,
  textTag,
} from "./encode.ts";
import { findRawBlock } from "./read-raw.ts";
import { type EpochEvents, findEpochsBlock, readEpochEvents } from "./read-trials.ts";
import { type Block, findBlocks, findTag, findTags, type Item } from "./tree.ts";
import { encodeInfo, type WrittenInfo } from "./write-info.ts";
import { encodeSamples, type Layout, PART_RESERVE_BYTES, SAMPLE_TYPE_BYTES, type SampleType } from "./write-parts.ts";

interface TrialExport {
  source: Recording;
  trials: TrialInfo;
  info: WrittenInfo;
  carried: Block;
  sampleType: SampleType;
  /** Samples in a trial, and the number of its first, counted from its event. */
  length: number;
  first: number;
  splitBytes: number;
}

function encodeTrial({ source, info, sampleType, length }: TrialExport, trial: number, onProgress: OnProgress): Buffer {
  onProgress({ stage: "Writing FIF", fraction: trial / source.header.segments.length });
  return encodeSamples(source.read(trial * length, (trial + 1) * length), info.records, sampleType, "byChannel");
}

/** The events other than those that the trials were cut around, with onsets from their trial's start. */
function otherEvents(header: RecordingHeader, { tmin, conditions }: TrialInfo): (RecordingEvent & { trial: number })[] {
  const halfSample = 0.5 / header.samplingRate;
  return header.events.flatMap((event) => {
    const trial = Math.max(0, countBefore(header.segments, ({ onset }) => onset <= event.onset + halfSample) - 1);
    const onset = event.onset - header.segments[trial].onset;
    const isOwn = event.label === conditions[trial] && event.duration === 0 && Math.abs(onset + tmin) < halfSample;
    return isOwn ? [] : [{ ...event, onset, trial }];
  });
}

/** Trials are put end to end. A condition that is a number is its own code; the others get the free numbers from 1. */
function numberTrials({ trials, length, first }: TrialExport): EpochEvents {
  const conditions = trials.conditions.map((name) => name.replaceAll(";", ","));
  const names = [...new Set(conditions)];
  const codes = new Map(names.filter((name) => /^[1-9]\d{0,8}$/.test(name)).map((name) => [name, Number(name)]));
  const taken = new Set(codes.values());
  let code = 1;
  for (const name of names.filter((other) => !codes.has(other))) {
    while (taken.has(code)) code++;
    codes.set(name, code++);
  }
  const samples = conditions.map((_, trial) => trial * length + Math.max(0, -first));
  return { samples, codes: conditions.map((name) => codes.get(name)!), conditions };
}

/** MNE's record of which events became trials. In a split file, each part lists the others' trials as ignored. */
function selectionOf({ start, stop }: SampleRange, count: number): Item[] {
  const log = Array.from({ length: count }, (_, trial) => (trial >= start && trial < stop ? [] : ["IGNORED"]));
  const selection = Array.from({ length: stop - start }, (_, trial) => start + trial);
  return [textTag(TAG.dropLog, JSON.stringify(log)), numberTag(TAG.selection, "int", selection)];
}

function layOutEpochs(plan: TrialExport, losses: string[]): Layout["parts"] {
  const { source, trials, info, sampleType, length, first, splitBytes } = plan;
  const { samplingRate, channels } = source.header;
  const count = trials.conditions.length;
  const original = findEpochsBlock(plan.carried);
  const isSameTrials = isDeepStrictEqual(readEpochEvents(original).conditions, trials.conditions);
  const { samples, codes, conditions } = isSameTrials ? readEpochEvents(original) : numberTrials(plan);
  const rawRate = (isSameTrials && numberIn(original, TAG.rawRate)) || Math.fround(samplingRate);
  if (!isDeepStrictEqual(conditions, trials.conditions))
    losses.push("Semicolons in the names of conditions become commas.");
  if (Math.abs(first - trials.tmin * samplingRate) > 0.01) {
    losses.push(
      `FIF trials start a whole number of samples from their event: at ${first / samplingRate} s in place of ${trials.tmin} s.`,
    );
  }

  // Trials that overlapped in the continuous recording share annotations.
  const annotations = new Map<string, RecordingEvent>();
  for (const { trial, onset, duration, label } of otherEvents(source.header, trials)) {
    const event = { onset: samples[trial] / rawRate + first / Math.fround(samplingRate) + onset, duration, label };
    annotations.set(`${event.onset.toFixed(6)} ${duration.toFixed(6)} ${label}`, event);
  }
  const notes = annotationBlocks([...annotations.values()], info.stamp);
  const names = textTag(
    TAG.comment,
    [...new Set(conditions.map((name, trial) => `${name}:${codes[trial]}`))].join(";"),
  );
  const hasLog = isSameTrials && findTag(original, TAG.dropLog) && numbersIn(original, TAG.selection).length === count;
  const log = hasLog ? findTags(original, TAG.dropLog, TAG.selection) : undefined;
  const metadata = findBlocks(original, BLOCK.metadata);

  const trialBytes = channels.length * length * SAMPLE_TYPE_BYTES[sampleType];
  const listBytes = encodeItems([...notes, names, ...metadata, ...(log ?? [])]).length + 32 * count;
  const perPart = Math.floor((splitBytes - info.bytes.length - listBytes - PART_RESERVE_BYTES) / trialBytes);
  if (perPart < 1)
    throw new InputError(
      `A trial of ${trialBytes} bytes does not fit a FIF file of ${splitBytes}. Cut shorter trials.`,
    );
  const isWhole = isSameTrials && perPart >= count;
  if (metadata.length > 0 && !isWhole) losses.push("MNE's table of metadata on the trials is left out.");

  return Array.from(blocksOf({ start: 0, stop: count }, perPart), (range) => (file, onProgress) => {
    const list = codes.slice(range.start, range.stop).flatMap((code, at) => [samples[range.start + at], 0, code]);
    const shape = encodeShape([range.stop - range.start, channels.length, length]);
    file.write(encodeBlockStarts(BLOCK.processed, BLOCK.epochs));
    file.write(
      encodeItems([
        ...notes,
        blockOf(BLOCK.events, numberTag(TAG.eventList, "int", list), names),
        ...(isWhole ? metadata : []),
        numberTag(TAG.firstSample, "int", first),
        numberTag(TAG.lastSample, "int", first + length - 1),
        numberTag(TAG.rawRate, "float", rawRate),
        ...((isWhole && log) || selectionOf(range, count)),
      ]),
    );
    file.write(
      encodeTagHeader(
        TAG.epoch,
        TYPE.matrix | TYPE[sampleType],
        (range.stop - range.start) * trialBytes + shape.length,
      ),
    );
    for (let trial = range.start; trial < range.stop; trial++) file.write(encodeTrial(plan, trial, onProgress));
    file.write(shape);
    file.write(encodeBlockEnds(BLOCK.epochs, BLOCK.processed));
  });
}

function layOutAverages(plan: TrialExport, averaged: number[], losses: string[]): Layout["parts"] {
  const { source, trials, sampleType, length, first, splitBytes } = plan;
  const { channels, sampleCount } = source.header;
  const bytes = channels.length * sampleCount * SAMPLE_TYPE_BYTES[sampleType];
  if (bytes + plan.info.bytes.length > splitBytes) {
    throw new InputError(
      `FIF averages cannot be split, and ${bytes} bytes do not fit a file of ${splitBytes}. Export fewer.`,
    );
  }
  const lost = otherEvents(source.header, trials).length;
  if (lost > 0) losses.push(`FIF averages hold no events besides their time zero, so ${lost} are left out.`);
  const aspectKind = findRawBlock(plan.carried)?.kind === BLOCK.shieldedRaw ? BLOCK.shieldedAspect : BLOCK.aspect;
  return [
    (file, onProgress) => {
      file.write(encodeBlockStarts(BLOCK.processed));
      trials.conditions.forEach((condition, trial) => {
        const samples = Buffer.concat([encodeTrial(plan, trial, onProgress), encodeShape([channels.length, length])]);
        const set = blockOf(
          BLOCK.evoked,
          condition ? textTag(TAG.comment, condition) : undefined,
          numberTag(TAG.firstTime, "float", trials.tmin),
          numberTag(TAG.sampleCount, "int", length),
          numberTag(TAG.firstSample, "int", first),
          numberTag(TAG.lastSample, "int", first + length - 1),
          blockOf(
            aspectKind,
            numberTag(TAG.aspectKind, "int", ASPECT_AVERAGE),
            numberTag(TAG.averaged, "int", averaged[trial]),
            tagOf(TAG.epoch, TYPE.matrix | TYPE[sampleType], samples),
          ),
        );
        file.write(encodeItems([set]));
      });
      file.write(encodeBlockEnds(BLOCK.processed));
    },
  ];
}

export function layOutTrials(
  source: Recording,
  trials: TrialInfo,
  sampleType: SampleType,
  splitBytes: number,
  losses: string[],
): Layout {
  const { header } = source;
  const carried = readCarried(header);
  const date = header.startTime === undefined ? undefined : parseTime(header.startTime);
  const info = encodeInfo(header, carried, { date, sampleType }, losses);
  const [length, first] = [header.segments[0].sampleCount, Math.round(trials.tmin * header.samplingRate)];
  const plan = { source, trials, info, carried: carried.root, sampleType, length, first, splitBytes };
  const parts = trials.averaged ? layOutAverages(plan, trials.averaged, losses) : layOutEpochs(plan, losses);
  return { info: info.bytes, parts };
}
