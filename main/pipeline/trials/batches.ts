// A trial is far shorter than a high-pass filter, so trials that lie close together are read in one go.
import type { Recording } from "../../../common/model/recording.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";

/** For each trial, the range that is read for it. Trials of one batch follow each other, and share the object. */
export function batchesOf(trials: SampleRange[], widestGap: number, longest: number): SampleRange[] {
  let batch: SampleRange | undefined;
  return trials.map(({ start, stop }) => {
    if (batch && start >= batch.start && start - batch.stop < widestGap && stop - batch.start <= longest)
      batch.stop = Math.max(batch.stop, stop);
    else batch = { start, stop };
    return batch;
  });
}

/** Reads a trial by its index, and holds its batch for the next. What it returns does not depend on earlier reads. */
export function batchReader(
  recording: Recording,
  trials: SampleRange[],
  batches: SampleRange[],
): (index: number, channels: number[]) => Float64Array[] {
  let held: { batch: SampleRange; signals: Map<number, Float64Array> } | undefined;
  return (index, channels) => {
    const [{ start, stop }, batch] = [trials[index], batches[index]];
    if (held?.batch !== batch) held = { batch, signals: new Map() };
    const { signals } = held;
    const missing = channels.filter((channel) => !signals.has(channel));
    if (missing.length)
      recording.read(batch.start, batch.stop, missing).forEach((samples, k) => signals.set(missing[k], samples));
    return channels.map((channel) => signals.get(channel)!.slice(start - batch.start, stop - batch.start));
  };
}
