import type { Recording } from "../../../common/recording.ts";
import { blockLength, countBefore, type SampleRange } from "../../../common/timeline.ts";

/** 200 MB. Further trials are computed each time that they are read. */
const MOST_VALUES = 2.5e7;

/**
 * Keeps each trial of these channels once it has been read. A high-pass needs seconds around a trial of some tenths, and
 * a method for trials passes over them several times.
 * @param trials of equal length, in the order of time
 */
export function holdingTrials(source: Recording, channels: number[], trials: SampleRange[]): Recording {
  const length = trials[0].stop - trials[0].start;
  if (length > blockLength(channels.length)) return source;
  const most = Math.floor(MOST_VALUES / (length * channels.length));
  const rowOf = new Map(channels.map((channel, row) => [channel, row]));
  const held: Float64Array[][] = [];

  function read(start: number, stop: number, wanted?: number[]): Float64Array[] {
    const index = countBefore(trials, (trial) => trial.stop < stop);
    const trial = trials[index];
    if (!(index < most && trial?.start <= start && wanted?.every((channel) => rowOf.has(channel))))
      return source.read(start, stop, wanted);
    const signals = (held[index] ??= source.read(trial.start, trial.stop, channels));
    return wanted.map((channel) => signals[rowOf.get(channel)!].slice(start - trial.start, stop - trial.start));
  }
  return { ...source, read };
}
