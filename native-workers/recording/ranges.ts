import type { Span } from "../../common/model/pipeline.ts";
import { allChannels, type Recording, type RecordingHeader } from "../../common/model/recording.ts";
import {
  countBefore,
  positionOfTime,
  type SampleRange,
  segmentRanges,
  type Timeline,
  totalLength,
} from "../../common/model/timeline.ts";

/** The samples whose times lie in [from, to). */
export function rangeOfTimes(timeline: Timeline, from: number, to: number): SampleRange {
  const sampleFrom = (seconds: number): number => Math.max(0, Math.ceil(positionOfTime(timeline, seconds) - 1e-6));
  return { start: sampleFrom(from), stop: sampleFrom(to) };
}

/** All samples, cut at every gap and at both ends of every bad span. */
export function partition(timeline: Timeline, badSpans: Span[]): (SampleRange & { bad: boolean })[] {
  const depthChanges = new Map(
    segmentRanges(timeline).flatMap(({ start, stop }): [number, number][] => [
      [start, 0],
      [stop, 0],
    ]),
  );
  for (const { onset, duration } of badSpans) {
    const { start, stop } = rangeOfTimes(timeline, onset, onset + duration);
    if (start === stop) continue;
    depthChanges.set(start, (depthChanges.get(start) ?? 0) + 1);
    depthChanges.set(stop, (depthChanges.get(stop) ?? 0) - 1);
  }
  const cuts = [...depthChanges.keys()].sort((a, b) => a - b);
  let depth = 0;
  return cuts
    .slice(0, -1)
    .map((start, i) => ({ start, stop: cuts[i + 1], bad: (depth += depthChanges.get(start)!) > 0 }));
}

export function goodRanges(timeline: Timeline, badSpans: Span[]): SampleRange[] {
  return partition(timeline, badSpans).flatMap(({ start, stop, bad }) => (bad ? [] : [{ start, stop }]));
}

/** All the ranges if they hold at most `most` samples; otherwise pieces of up to `pieceLength`, evenly spread through them. */
export function spreadPieces(ranges: SampleRange[], most: number, pieceLength: number): SampleRange[] {
  const share = most / totalLength(ranges);
  if (share >= 1) return ranges;
  const chosen: SampleRange[] = [];
  let credit = 0;
  for (const range of ranges) {
    const length = Math.max(1, Math.floor(Math.min(pieceLength, most)));
    for (let start = range.start; start < range.stop; start += length) {
      const stop = Math.min(range.stop, start + length);
      credit += share * (stop - start);
      if (credit < stop - start - 1e-6) continue;
      credit -= stop - start;
      chosen.push({ start, stop });
    }
  }
  return chosen;
}

/** Reads a range that may lie in several of the consecutive `parts`, by asking `readPart` for its share of each. */
export function readByParts<Part extends SampleRange>(
  parts: readonly Part[],
  { start, stop }: SampleRange,
  channelCount: number,
  readPart: (part: Part, start: number, stop: number, index: number) => Float64Array[],
): Float64Array[] {
  let index = countBefore(parts, (part) => part.stop <= start);
  if (start < stop && stop <= parts[index].stop) return readPart(parts[index], start, stop, index);
  const samples = Array.from({ length: channelCount }, () => new Float64Array(stop - start));
  for (let from = start; from < stop; from = parts[index++].stop) {
    const read = readPart(parts[index], from, Math.min(stop, parts[index].stop), index);
    read.forEach((values, channel) => samples[channel].set(values, from - start));
  }
  return samples;
}

/** A recording with another timeline than its source, read part by part. */
export function recordingOfParts<Part extends SampleRange>(
  header: RecordingHeader,
  parts: readonly Part[],
  readPart: (part: Part, start: number, stop: number, channels: number[], index: number) => Float64Array[],
): Recording {
  return {
    header: { ...header, channels: header.channels.map((channel) => ({ ...channel, nativeRate: undefined })) },
    read: (start, stop, channels = allChannels(header)) =>
      readByParts(parts, { start, stop }, channels.length, (part, from, to, index) =>
        readPart(part, from, to, channels, index),
      ),
    close: () => {},
  };
}

/**
 * Samples [start, stop), which may reach beyond `part`. Nothing outside the part is read: the signal is continued
 * by turning it about its end point, which keeps value and slope, and is held once that runs out.
 */
export function readExtended(
  source: Recording,
  part: SampleRange,
  start: number,
  stop: number,
  channels: number[],
): Float64Array[] {
  if (start >= part.start && stop <= part.stop) return source.read(start, stop, channels);
  const last = part.stop - 1;
  const from = Math.max(part.start, Math.min(start, 2 * last - (stop - 1)));
  const to = Math.min(part.stop, Math.max(stop, 2 * part.start - start + 1));
  const [inFrom, inTo] = [Math.max(start, part.start), Math.min(stop, part.stop)];
  return source.read(from, to, channels).map((known) => {
    const samples = new Float64Array(stop - start);
    samples.set(known.subarray(inFrom - from, inTo - from), inFrom - start);
    for (let t = start; t < inFrom; t++)
      samples[t - start] = 2 * known[0] - known[Math.min(2 * part.start - t, last) - from];
    for (let t = inTo; t < stop; t++)
      samples[t - start] = 2 * known[last - from] - known[Math.max(2 * last - t, part.start) - from];
    return samples;
  });
}

/** Where each range lies once the ranges are laid end to end. */
export function packRanges(ranges: SampleRange[]): SampleRange[] {
  let stop = 0;
  return ranges.map((range) => ({ start: stop, stop: (stop += range.stop - range.start) }));
}
