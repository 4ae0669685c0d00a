import type { Recording } from "../../../common/recording.ts";
import { blockLength, countBefore, type SampleRange, totalLength } from "../../../common/timeline.ts";
import type { FitData } from "./fit-data.ts";

/** Channels x samples: 400 MB. */
const MOST_VALUES = 5e7;

/**
 * Keeps the trials in memory once they are read, if they fit. Methods for trials pass over them several times, and a
 * trial is far shorter than its filter. For the same reason, trials that lie close together are filtered in one go.
 */
export function withHeldTrials(data: FitData): FitData {
  const { recording, channels, allRanges: trials } = data;
  if (totalLength(trials) * channels.length > MOST_VALUES) return data;
  const reach = Math.max(0, ...data.taps.map(({ length }) => length));
  const longest = Math.max(blockLength(channels.length), 3 * reach);
  const rowOfChannel = new Map(channels.map((channel, row) => [channel, row]));
  const held = new Map<SampleRange, Float64Array[]>();

  function load(first: number): void {
    const { start } = trials[first];
    let last = first;
    const follows = (next?: SampleRange): boolean =>
      next !== undefined && next.start - trials[last].stop < reach && next.stop - start <= longest;
    while (follows(trials[last + 1])) last++;
    const signals = recording.read(start, trials[last].stop, channels);
    for (const trial of trials.slice(first, last + 1))
      held.set(
        trial,
        signals.map((samples) => samples.slice(trial.start - start, trial.stop - start)),
      );
  }

  const read: Recording["read"] = (start, stop, wanted) => {
    const index = countBefore(trials, (trial) => trial.start <= start) - 1;
    const trial = trials[index];
    if (!trial || stop > trial.stop || !wanted?.length || !wanted.every((channel) => rowOfChannel.has(channel)))
      return recording.read(start, stop, wanted);
    if (!held.has(trial)) load(index);
    return wanted.map((channel) =>
      held.get(trial)![rowOfChannel.get(channel)!].slice(start - trial.start, stop - trial.start),
    );
  };
  return { ...data, recording: { ...recording, read } };
}
