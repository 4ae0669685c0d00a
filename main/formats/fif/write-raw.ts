import { InputError } from "../../../common/errors.ts";
import type { Recording, RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import {
  blockLength,
  blocksOf,
  clockDuration,
  countBefore,
  type SampleRange,
  segmentRanges,
} from "../../../common/model/timeline.ts";
import { annotationBlocks, JOIN_LABELS } from "./annotations.ts";
import { type Carried, readCarried } from "./carried.ts";
import { BLOCK, TAG, TAG_HEADER_BYTES, TYPE } from "./codes.ts";
import { parseTime } from "./dates.ts";
import { numberIn } from "./decode.ts";
import { encodeBlockEnds, encodeBlockStarts, encodeItems, encodeTagHeader, numberTag } from "./encode.ts";
import { findRawBlock } from "./read-raw.ts";
import { findBlock } from "./tree.ts";
import { encodeInfo } from "./write-info.ts";
import { encodeSamples, type Layout, PART_RESERVE_BYTES, SAMPLE_TYPE_BYTES, type SampleType } from "./write-parts.ts";

const DAY_SECONDS = 86_400;

/** A FIF source's samples keep their numbers in the acquisition, so that its lists of events and head positions fit. */
function placeInAcquisition(
  header: RecordingHeader,
  carried: Carried,
  losses: string[],
): { firstSample: number; date?: number } {
  const timing = findRawBlock(carried.root);
  const rate = numberIn(findBlock(carried.root, BLOCK.info), TAG.samplingRate) ?? header.samplingRate;
  const [first, length] = [TAG.firstSample, TAG.sampleCount].map((kind) => (numberIn(timing, kind) ?? 0) / rate);
  const start = header.startTime === undefined ? undefined : parseTime(header.startTime);
  let cropped = 0;
  if (start !== undefined && carried.date !== undefined) {
    cropped = (start - carried.date) / 1e6 - first;
    // Anonymising moves the start by whole days.
    if (carried.anonymise) cropped -= DAY_SECONDS * Math.floor(cropped / DAY_SECONDS);
    if (cropped < 0 || cropped >= length) cropped = 0;
  } else if (clockDuration(header) < length - 2 / header.samplingRate) {
    losses.push("The source has no date to tell where it was cropped, so its first sample number is kept as it was.");
  }
  const firstSample = Math.round((first + cropped) * header.samplingRate);
  if (start === undefined) return { firstSample };
  const date = start - Math.round((firstSample / Math.fround(header.samplingRate)) * 1e6);
  const isOriginal = carried.date !== undefined && Math.abs(date - carried.date) <= 2;
  return { firstSample, date: isOriginal ? carried.date : date };
}

interface Stretch extends SampleRange {
  onset: number;
  /** The number of its first sample, counted from the recording's first and through the gaps. */
  clock: number;
  /** The samples that are skipped before it. */
  gap: number;
}

function stretchesOf(header: RecordingHeader): Stretch[] {
  let end = 0;
  return segmentRanges(header).map((range) => {
    const clock = Math.max(end, Math.round(range.onset * header.samplingRate));
    const gap = clock - end;
    end = clock + range.stop - range.start;
    return { ...range, clock, gap };
  });
}

interface SampleBuffer extends SampleRange {
  clock: number;
  skippedBuffers: number;
}

/** A skip counts buffers as long as the next, so the buffer after a gap has a length that divides the gap. */
function buffersOf({ start, stop, clock, gap }: Stretch, length: number): SampleBuffer[] {
  let first = Math.max(1, Math.min(length, stop - start - (gap > 0 ? 1 : 0)));
  while (gap % first !== 0) first--;
  const rest = Array.from(blocksOf({ start: start + first, stop }, length), (range) => ({
    ...range,
    clock: clock + range.start - start,
    skippedBuffers: 0,
  }));
  return [{ start, stop: start + first, clock, skippedBuffers: gap / first }, ...rest];
}

/** MNE closes a gap at the start of a part, so a buffer that follows a skip stays with the one before it. */
function splitBuffers(buffers: SampleBuffer[], frameBytes: number, room: number): SampleBuffer[][] {
  const runs: SampleBuffer[][] = [];
  for (const buffer of buffers) {
    if (buffer.skippedBuffers > 0) runs[runs.length - 1].push(buffer);
    else runs.push([buffer]);
  }
  const parts: SampleBuffer[][] = [];
  let left = 0;
  for (const run of runs) {
    const bytes = run.reduce((sum, { start, stop }) => sum + (stop - start) * frameBytes + 3 * TAG_HEADER_BYTES, 0);
    if (bytes > left) {
      parts.push([]);
      left = room;
    }
    for (const buffer of run) parts[parts.length - 1].push(buffer);
    left -= bytes;
  }
  return parts;
}

/** Events move with their stretch, and keep their sample when the rate is rounded to 32 bits. */
function eventsAsStored({ events, samplingRate }: RecordingHeader, stretches: Stretch[]): RecordingEvent[] {
  return events.map((event) => {
    const latest = event.onset + 0.5 / samplingRate;
    const { onset, clock } = stretches[Math.max(0, countBefore(stretches, (stretch) => stretch.onset <= latest) - 1)];
    return { ...event, onset: (clock + (event.onset - onset) * samplingRate) / Math.fround(samplingRate) };
  });
}

export function layOutRaw(source: Recording, sampleType: SampleType, splitBytes: number, losses: string[]): Layout {
  const { header } = source;
  const { samplingRate, sampleCount, channels } = header;
  const storedRate = Math.fround(samplingRate);
  const carried = readCarried(header);
  const { firstSample, date } = placeInAcquisition(header, carried, losses);
  const info = encodeInfo(header, carried, { date, sampleType }, losses);

  const stretches = stretchesOf(header);
  const lastSample = firstSample + Math.round(clockDuration(header) * samplingRate);
  if (lastSample >= 2 ** 31) {
    throw new InputError(
      `FIF numbers samples up to 2³¹, but with its gaps this recording reaches ${lastSample}. Export a part of it.`,
    );
  }
  const shift = stretches.reduce((most, { onset, clock }) => Math.max(most, Math.abs(clock / samplingRate - onset)), 0);
  if (shift * samplingRate > 0.01) {
    losses.push(
      `FIF counts gaps in whole samples, which moves later samples and their events by up to ${(shift * 1e3).toPrecision(2)} ms.`,
    );
  }
  const events = eventsAsStored(header, stretches);
  const joins = stretches
    .filter(({ start, gap }) => start > 0 && gap === 0)
    .flatMap(({ clock }) =>
      Object.values(JOIN_LABELS).map((label) => ({ onset: clock / storedRate, duration: 0, label })),
    );
  const annotations = [...events, ...joins].map((event) => ({
    ...event,
    onset: event.onset + firstSample / storedRate,
  }));
  const notes = encodeItems(annotationBlocks(annotations, info.stamp));

  const frameBytes = channels.length * SAMPLE_TYPE_BYTES[sampleType];
  const room = splitBytes - info.bytes.length - notes.length - PART_RESERVE_BYTES;
  const longest = Math.floor((room / 2 - 3 * TAG_HEADER_BYTES) / frameBytes);
  if (longest < 1)
    throw new InputError(
      `Parts of ${splitBytes} bytes leave no room for samples after the header. Allow larger parts.`,
    );
  const length = Math.min(Math.max(64, Math.ceil(samplingRate)), blockLength(channels.length), longest);
  const buffers = stretches.flatMap((stretch) => buffersOf(stretch, length));
  const rawKind = findRawBlock(carried.root)?.kind ?? BLOCK.raw;

  const parts: Layout["parts"] = splitBuffers(buffers, frameBytes, room).map((part) => (file, onProgress) => {
    file.write(notes);
    file.write(encodeBlockStarts(rawKind));
    file.write(encodeItems([numberTag(TAG.firstSample, "int", firstSample + part[0].clock)]));
    // A source that filters is costly to read in short pieces, so many buffers are read at once.
    const perRead = Math.floor(blockLength(channels.length) / length);
    for (const batch of blocksOf({ start: 0, stop: part.length }, perRead)) {
      const from = part[batch.start].start;
      onProgress({ stage: "Writing FIF", fraction: from / sampleCount });
      const rows = source.read(from, part[batch.stop - 1].stop);
      for (const { start, stop, skippedBuffers } of part.slice(batch.start, batch.stop)) {
        if (skippedBuffers > 0) file.write(encodeItems([numberTag(TAG.skipBuffers, "int", skippedBuffers)]));
        const piece = rows.map((row) => row.subarray(start - from, stop - from));
        file.write(encodeTagHeader(TAG.buffer, TYPE[sampleType], (stop - start) * frameBytes));
        file.write(encodeSamples(piece, info.records, sampleType, "interleaved"));
      }
    }
    file.write(encodeBlockEnds(rawKind));
  });
  return { info: info.bytes, parts, events };
}
