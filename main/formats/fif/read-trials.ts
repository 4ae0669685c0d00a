import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent, TrialInfo } from "../../../common/model/recording.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import { checkLimit } from "../../io/limits.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { readAnnotations } from "./annotations.ts";
import { ASPECT_AVERAGE, BLOCK, TAG, TYPE } from "./codes.ts";
import { encodingOf, floatsAt, numberIn, numbersIn, shapeOf, textIn } from "./decode.ts";
import { blockOf, numberTag, textTag } from "./encode.ts";
import type { Info } from "./info.ts";
import type { Part } from "./parts.ts";
import { type Contents, SHIELDING_WARNING } from "./read-raw.ts";
import { type Chunk, rowsFrom, SAMPLE_BYTES } from "../samples/stored-samples.ts";
import { type Block, damaged, findBlock, findBlocks, findTag, findTags, type Tag } from "./tree.ts";
import { layTrials } from "./trial-layout.ts";

export function findEpochsBlock(root: Block): Block | undefined {
  return findBlock(root, BLOCK.epochs, BLOCK.oldEpochs);
}

export interface EpochEvents {
  /** Each trial's event, as a sample of the continuous recording that it was cut from. */
  samples: number[];
  codes: number[];
  conditions: string[];
}

/** The list has a row [sample, previous code, code] for each trial; the names are written "left:1;right:2". */
export function readEpochEvents(epochs: Block | undefined): EpochEvents {
  const block = findBlock(epochs, BLOCK.events);
  const list = numbersIn(block, TAG.eventList);
  const pairs = (textIn(block, TAG.comment) ?? "").split(";").map((pair) => /^(.*):(-?\d+)$/s.exec(pair));
  const names = new Map(pairs.flatMap((pair) => (pair ? [[Number(pair[2]), pair[1]]] : [])));
  const column = (at: number): number[] =>
    Array.from({ length: Math.floor(list.length / 3) }, (_, row) => list[3 * row + at]);
  const codes = column(2);
  return { samples: column(0), codes, conditions: codes.map((code) => names.get(code) ?? String(code)) };
}

/** An annotation of the continuous recording appears in each trial that it touches, cut to that trial. */
function annotationsInTrials(
  annotations: RecordingEvent[],
  starts: number[],
  length: number,
  rate: number,
): RecordingEvent[] {
  const trials = starts.map((start, index) => ({ start, index })).sort((a, b) => a.start - b.start);
  const [seconds, slack] = [length / rate, 1e-3 / rate];
  const events: RecordingEvent[] = [];
  for (const { onset, duration, label } of annotations) {
    const first = countBefore(trials, ({ start }) => start + seconds <= onset + slack);
    const reach = Math.max(onset + slack, onset + duration - slack);
    for (const { start, index } of trials.slice(
      first,
      countBefore(trials, (trial) => trial.start <= reach),
    )) {
      const [from, to] = [Math.max(0, onset - start), Math.min(seconds, onset + duration - start)];
      events.push({ onset: index * seconds + from, duration: Math.max(0, to - from), label });
    }
    checkLimit("events", events.length, "The annotations of the trials");
  }
  return events;
}

function trialContents(chunks: Chunk[], trials: TrialInfo, info: Info): Contents {
  const layout = layTrials(trials, chunks[0].sampleCount, info.fields.samplingRate);
  return { ...layout, chunks, scales: info.records.map(({ cal }) => cal), firstSeconds: 0, timing: [] };
}

export function readEpochs(parts: Part[], info: Info): Contents {
  const { samplingRate } = info.fields;
  const { name } = parts[0].file;
  const blocks = parts.map(({ root }) => findEpochsBlock(root));
  const [first = NaN, last = NaN] = [TAG.firstSample, TAG.lastSample].map((kind) => numberIn(blocks[0], kind));
  const sampleCount = last - first + 1;
  const lists = blocks.map(readEpochEvents);
  const chunks = parts.flatMap(({ file }, part) => {
    const tag = findTag(blocks[part], TAG.epoch);
    const shape = [lists[part].codes.length, info.records.length, sampleCount];
    if (!tag || String(shapeOf(tag)) !== String(shape) || sampleCount < 1) {
      throw damaged(file.name, `it does not hold ${shape[0]} trials of ${shape[1]} channels and ${shape[2]} samples`);
    }
    checkLimit("segments", shape[0], file.name);
    const encoding = encodingOf(tag);
    const trialBytes = info.records.length * sampleCount * SAMPLE_BYTES[encoding];
    return lists[part].codes.map((_, trial): Chunk => {
      return { file, encoding, sampleCount, layout: rowsFrom(tag.offset + trial * trialBytes, sampleCount, encoding) };
    });
  });
  if (chunks.length === 0) throw new InputError(`${name} holds no trials. Save it again with at least one.`);

  const tmin = first / samplingRate;
  const contents = trialContents(chunks, { tmin, conditions: lists.flatMap(({ conditions }) => conditions) }, info);
  const rawRate = numberIn(blocks[0], TAG.rawRate) || samplingRate;
  const starts = lists.flatMap(({ samples }) => samples.map((sample) => sample / rawRate + tmin));
  const annotations = readAnnotations(parts[0].root, info, 0, name);
  // An annotation that a trial was cut around is that trial's event already.
  const keyOf = ({ onset, label }: RecordingEvent): string => `${Math.round(onset * samplingRate)} ${label}`;
  const notes = annotationsInTrials(annotations, starts, sampleCount, samplingRate);
  const noted = new Set(notes.map(keyOf));
  const events = [...contents.events.filter((event) => !noted.has(keyOf(event))), ...notes];

  const joined = (holders: (Block | undefined)[], kind: number): Tag =>
    numberTag(
      kind,
      "int",
      holders.flatMap((block) => Array.from(numbersIn(block, kind))),
    );
  const eventBlocks = blocks.map((block) => findBlock(block, BLOCK.events));
  const timing = blockOf(
    BLOCK.epochs,
    blockOf(
      BLOCK.events,
      joined(eventBlocks, TAG.eventList),
      textTag(TAG.comment, textIn(eventBlocks[0], TAG.comment) ?? ""),
    ),
    numberTag(TAG.rawRate, "float", rawRate),
    parts.length === 1
      ? [...findTags(blocks[0], TAG.selection, TAG.dropLog), ...findBlocks(blocks[0], BLOCK.metadata)]
      : [],
  );
  return { ...contents, events, timing: [timing] };
}

/** An average is one matrix, or one tag for each channel, which may be packed as bias, gain and 16-bit numbers. */
function averageChunk({ file }: Part, aspect: Block, channelCount: number): Chunk {
  const tags = findTags(aspect, TAG.epoch);
  const [first] = tags;
  if (tags.length === 1 && first.type & TYPE.matrix) {
    const [rows, sampleCount] = shapeOf(first);
    const encoding = encodingOf(first);
    const layout = rowsFrom(first.offset, sampleCount, encoding);
    if (rows === channelCount && sampleCount > 0) return { file, encoding, sampleCount, layout };
  } else if (
    tags.length === channelCount &&
    tags.every(({ type, size }) => type === first.type && size === first.size)
  ) {
    if (first.type !== TYPE.oldPack) {
      const [sampleCount] = shapeOf(first);
      if (sampleCount > 0)
        return { file, encoding: encodingOf(first), sampleCount, layout: (channel) => tags[channel] };
    } else if (first.size >= 10) {
      const rows = tags.map(({ offset }) => {
        const [bias, gain] = floatsAt(file.read(offset, 8), 0, 2);
        return { offset: offset + 8, bias, gain };
      });
      return { file, encoding: "int16be", sampleCount: (first.size - 8) >> 1, layout: (channel) => rows[channel] };
    }
  }
  throw damaged(file.name, `an average does not hold samples of ${channelCount} channels`);
}

/** Each set of averages, with its mean. Standard errors and sub-averages are other aspects of a set. */
export function findAverages(root: Block): { set: Block; aspect: Block }[] {
  return findBlocks(root, BLOCK.evoked).flatMap((set) =>
    findBlocks(set, BLOCK.aspect, BLOCK.shieldedAspect)
      .filter((aspect) => (numberIn(aspect, TAG.aspectKind) ?? ASPECT_AVERAGE) === ASPECT_AVERAGE)
      .map((aspect) => ({ set, aspect })),
  );
}

export function readAverages(part: Part, info: Info): Contents {
  const { samplingRate, warnings } = info.fields;
  const found = findAverages(part.root);
  const averages = found.map(({ set, aspect }, index) => {
    const tmin = numberIn(set, TAG.firstTime) ?? (numberIn(set, TAG.firstSample) ?? NaN) / samplingRate;
    if (!Number.isFinite(tmin)) throw damaged(part.file.name, "an average does not say when it starts");
    const onSample = Math.round(tmin * samplingRate) / samplingRate;
    return {
      chunk: averageChunk(part, aspect, info.records.length),
      tmin: Math.abs(tmin - onSample) * samplingRate < 1e-3 ? onSample : tmin,
      condition: textIn(aspect, TAG.comment) || textIn(set, TAG.comment) || `Average ${index + 1}`,
      count: numberIn(aspect, TAG.averaged) ?? 1,
    };
  });
  const [{ chunk, tmin }] = averages;
  const fits = (average: (typeof averages)[0]): boolean =>
    average.chunk.sampleCount === chunk.sampleCount && average.tmin === tmin;
  const kept = averages.filter(fits);
  const others = averages.filter((average) => !fits(average)).map(({ condition }) => condition);
  if (others.length > 0)
    warnings.push(`Averages that span other times than the first are left out: ${nameList(others)}.`);
  if (findBlocks(part.root, BLOCK.aspect, BLOCK.shieldedAspect).length > averages.length) {
    warnings.push("The file's standard errors and sub-averages are left out.");
  }
  const trials = { tmin, conditions: kept.map(({ condition }) => condition), averaged: kept.map(({ count }) => count) };
  const contents = trialContents(
    kept.map((average) => average.chunk),
    trials,
    info,
  );
  if (found[0].aspect.kind !== BLOCK.shieldedAspect) return contents;
  warnings.push(SHIELDING_WARNING);
  return { ...contents, timing: [blockOf(BLOCK.shieldedRaw)] };
}
