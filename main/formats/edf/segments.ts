import { InputError } from "../../../common/errors.ts";
import type { Segment } from "../../../common/model/recording.ts";
import { sampleAtTime, segmentRanges, type Timeline } from "../../../common/model/timeline.ts";
import type { EdfHeader } from "./header.ts";

/** Marks a break at which no time passes, as between two trials. MNE-Python does not filter across it either. */
export const JOIN_LABEL = "EDGE boundary";

/** The longest pause that counts as none: half a sample, or the error of stamps that are rounded to milliseconds. */
export function gapTolerance(samplingRate: number): number {
  return Math.max(0.5 / samplingRate, 0.000_51);
}

/** The stretches of records that follow one another without a pause, from the records' time stamps. */
export function segmentsOfRecords(
  edf: EdfHeader,
  stamps: Float64Array,
  samplesPerRecord: number,
  fileName: string,
  warnings: string[],
): Segment[] {
  const { recordCount, recordSeconds } = edf;
  const whole = [{ onset: 0, sampleCount: recordCount * samplesPerRecord }];
  const mayPause = /^[EB]DF\+D/.test(edf.fields.reserved);
  const unstamped = stamps.length ? stamps.findIndex(Number.isNaN) : 0;
  if (unstamped >= 0 && mayPause) {
    throw new InputError(
      `${fileName} is marked as having gaps, but record ${unstamped + 1} of ${recordCount} has no time stamp, so its ` +
        `time is unknown. Copy or export it again.`,
    );
  }
  if (unstamped >= 0) return whole;

  const tolerance = gapTolerance(samplesPerRecord / recordSeconds);
  const segments = [{ onset: 0, sampleCount: 0 }];
  let segment = segments[0];
  let largestError = 0;
  stamps.forEach((stamp, record) => {
    const onset = Number((stamp - stamps[0]).toFixed(9));
    const lateness = onset - segment.onset - (segment.sampleCount / samplesPerRecord) * recordSeconds;
    // Stamps that creep in a continuous file show a rounded record length, not a pause.
    const isPause = lateness > tolerance && (mayPause || stamp - stamps[record - 1] > 1.5 * recordSeconds);
    if (isPause) segments.push((segment = { onset, sampleCount: 0 }));
    else largestError = Math.max(largestError, Math.abs(lateness));
    segment.sampleCount += samplesPerRecord;
  });
  if (largestError > tolerance) {
    warnings.push(
      `The records' time stamps disagree with their length by up to ${Number(largestError.toPrecision(3))} s. ` +
        `The samples were taken as evenly spaced, so events may be off by that much.`,
    );
  }
  if (!mayPause && segments.length > 1) {
    warnings.push("The file is marked as continuous, but its time stamps show gaps. The gaps were kept.");
  }
  return segments;
}

/** Starts a new segment at the sample nearest to each of these times. */
export function splitAt(timeline: Timeline, times: number[]): Segment[] {
  const cuts = [...new Set(times.map((time) => sampleAtTime(timeline, time) ?? 0))].sort((a, b) => a - b);
  let next = 0;
  return segmentRanges(timeline).flatMap(({ onset, start, stop }) => {
    const starts = [start];
    for (; cuts[next] < stop; next++) if (cuts[next] > start) starts.push(cuts[next]);
    return starts.map((from, index) => ({
      onset: onset + (from - start) / timeline.samplingRate,
      sampleCount: (starts[index + 1] ?? stop) - from,
    }));
  });
}
