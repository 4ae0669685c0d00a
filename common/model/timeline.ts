import type { RecordingHeader } from "./recording.ts";

export type Timeline = Pick<RecordingHeader, "samplingRate" | "segments">;

/** The half-open range of samples [start, stop). */
export interface SampleRange {
  start: number;
  stop: number;
}

export interface SegmentRange extends SampleRange {
  onset: number;
}

const rangesOfSegments = new WeakMap<object, SegmentRange[]>();

export function segmentRanges({ segments }: Pick<Timeline, "segments">): readonly SegmentRange[] {
  let ranges = rangesOfSegments.get(segments);
  if (ranges?.length !== segments.length) {
    let stop = 0;
    ranges = segments.map(({ onset, sampleCount }) => ({ onset, start: stop, stop: (stop += sampleCount) }));
    rangesOfSegments.set(segments, ranges);
  }
  return ranges;
}

/** The number of leading items for which `isBefore` holds, in a list that is sorted by it. */
export function countBefore<T>(items: ArrayLike<T>, isBefore: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function segmentOfSample(timeline: Pick<Timeline, "segments">, sample: number): SegmentRange {
  const ranges = segmentRanges(timeline);
  return ranges[Math.max(0, countBefore(ranges, ({ start }) => start <= sample) - 1)];
}

/** A sample's time on the recording's clock. The sample may be fractional. */
export function timeOfSample(timeline: Timeline, sample: number): number {
  const { onset, start } = segmentOfSample(timeline, sample);
  return onset + (sample - start) / timeline.samplingRate;
}

/** The fractional sample at a time on the clock. A time in a gap gives the first sample after the gap. */
export function positionOfTime(timeline: Timeline, seconds: number): number {
  const ranges = segmentRanges(timeline);
  const { onset, start, stop } = ranges[Math.max(0, countBefore(ranges, (range) => range.onset <= seconds) - 1)];
  return Math.max(0, Math.min(stop, start + (seconds - onset) * timeline.samplingRate));
}

/** The sample nearest to a time on the clock, or undefined where none was recorded within half a sample. */
export function sampleAtTime(timeline: Timeline, seconds: number): number | undefined {
  const ranges = segmentRanges(timeline);
  const latest = seconds + 0.5 / timeline.samplingRate;
  const range = ranges[countBefore(ranges, ({ onset }) => onset <= latest) - 1];
  if (!range) return undefined;
  const sample = range.start + Math.max(0, Math.round((seconds - range.onset) * timeline.samplingRate));
  return sample < range.stop ? sample : undefined;
}

/** Seconds from the first sample to the end of the last, gaps included. */
export function clockDuration({ segments, samplingRate }: Timeline): number {
  const last = segments[segments.length - 1];
  return last.onset + last.sampleCount / samplingRate;
}

/** Cuts a range into consecutive blocks of at most `size` samples. */
export function* blocksOf({ start, stop }: SampleRange, size: number): Generator<SampleRange> {
  for (let from = start; from < stop; from += size) yield { start: from, stop: Math.min(stop, from + size) };
}

/** A block length that keeps one read of this many channels near 16 MB. */
export function blockLength(channelCount: number): number {
  return Math.max(1024, Math.floor(2 ** 21 / Math.max(1, channelCount)));
}

export function totalLength(ranges: readonly SampleRange[]): number {
  return ranges.reduce((sum, { start, stop }) => sum + stop - start, 0);
}

export function longestRange(ranges: readonly SampleRange[]): number {
  return ranges.reduce((most, { start, stop }) => Math.max(most, stop - start), 0);
}

/**
 * This share of the ranges, evenly spread. The pipeline's `spreadPieces` goes by their lengths and so picks others: a
 * stored fit can be repeated only with the ones that it was made on.
 */
export function thinRanges<Range extends SampleRange>(ranges: Range[], share: number): Range[] {
  return ranges.filter((_, k) => Math.ceil((k + 1) * share) > Math.ceil(k * share));
}
