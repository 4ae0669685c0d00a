import type { Recording } from "../../../common/model/recording.ts";
import { blockLength, countBefore, totalLength } from "../../../common/model/timeline.ts";
import { batchesOf, batchReader } from "../trials/batches.ts";
import type { FitData } from "./fit-data.ts";

/** Channels x samples: 400 MB. */
const MOST_HELD_VALUES = 5e7;

/** Filters the trials in batches. For a method that passes over them often, they also stay in memory, if they fit. */
export function withBatchedTrials(data: FitData, isReadOften: boolean): FitData {
  const { recording, channels, allRanges: trials } = data;
  const reach = Math.max(0, ...data.taps.map(({ length }) => length));
  const longest = Math.max(blockLength(channels.length), Math.min(3 * reach, MOST_HELD_VALUES / channels.length));
  const readTrial = batchReader(recording, trials, batchesOf(trials, reach, longest));
  const rowOfChannel = new Map(channels.map((channel, row) => [channel, row]));
  const holds = isReadOften && totalLength(trials) * channels.length <= MOST_HELD_VALUES;
  const held: Float64Array[][] = [];

  const read: Recording["read"] = (start, stop, wanted) => {
    const index = countBefore(trials, (trial) => trial.start <= start) - 1;
    const trial = trials[index];
    if (!trial || stop > trial.stop || !wanted?.length || !wanted.every((channel) => rowOfChannel.has(channel)))
      return recording.read(start, stop, wanted);
    const signals = held[index] ?? readTrial(index, channels);
    if (holds) held[index] = signals;
    return wanted.map((channel) => signals[rowOfChannel.get(channel)!].slice(start - trial.start, stop - trial.start));
  };
  return { ...data, recording: { ...recording, read } };
}
