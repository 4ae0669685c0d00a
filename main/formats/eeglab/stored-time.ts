import type { RecordingEvent } from "../../../common/model/recording.ts";
import {
  clockDuration,
  positionOfTime,
  segmentOfSample,
  segmentRanges,
  type Timeline,
} from "../../../common/model/timeline.ts";

/** An event that is timed in stored samples (from 0, fractional, straight through the gaps), on the recording's clock. */
export function eventOnClock(timeline: Timeline, position: number, length: number, label: string): RecordingEvent {
  const { samplingRate } = timeline;
  // From the boundary on, which lies half a sample before it, an event belongs to the new segment.
  const first = segmentOfSample(timeline, position + 0.5);
  const last = segmentOfSample(timeline, Math.max(first.start, position + length - 0.5));
  const offset = first.start > 0 ? Math.max(0, position - first.start) : position;
  const gapSeconds = last.onset - first.onset - (last.start - first.start) / samplingRate;
  return { onset: first.onset + offset / samplingRate, duration: length / samplingRate + gapSeconds, label };
}

/** The way back. A time in a gap goes to the first sample after it; the clock runs on before and after the recording. */
export function storedPosition(timeline: Timeline, seconds: number): number {
  const pastEnd = seconds - clockDuration(timeline);
  const position =
    seconds < 0
      ? seconds * timeline.samplingRate
      : pastEnd > 0
        ? segmentRanges(timeline)[timeline.segments.length - 1].stop + pastEnd * timeline.samplingRate
        : positionOfTime(timeline, seconds);
  // Readers that truncate would take 99.99999999 for 99.
  return Math.abs(position - Math.round(position)) < 1e-6 ? Math.round(position) : position;
}
