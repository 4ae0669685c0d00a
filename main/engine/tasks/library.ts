import { InputError, UsageError } from "../../../common/errors.ts";
import { cleanedRecording } from "../../pipeline/clean.ts";
import { onAnalysis } from "./task.ts";

/** Of all channels together: 1 GiB. */
const MOST_VALUES = 2 ** 27;
/** Filters and projections hold several copies of what they are asked for. */
const VALUES_A_PIECE = 2 ** 21;

export const libraryTasks = {
  outline: onAnalysis(({ prepared, events }) => {
    const { samplingRate, sampleCount, channels, segments } = prepared().recording.header;
    return {
      samplingRate,
      sampleCount,
      channels: channels.map(({ name, type, unit, bad = false }) => ({ name, type, unit, bad })),
      events: events().events.map(({ onset, duration, label }) => ({ onset, duration, label })),
      segments,
    };
  }),

  /** Cleaned where there is a decomposition, and else prepared. */
  samples: onAnalysis((analysis, decomposition, start: number, stop: number) => {
    const { header, read } = cleanedRecording(analysis, decomposition);
    const { channels, sampleCount } = header;
    if (!(Number.isInteger(start) && Number.isInteger(stop) && start >= 0 && start <= stop && stop <= sampleCount)) {
      throw new UsageError(
        `Cannot read samples ${start} to ${stop}. Give whole numbers from 0 to ${sampleCount}, the smaller first.`,
      );
    }
    const most = Math.floor(MOST_VALUES / channels.length);
    if (stop - start > most)
      throw new InputError(
        `${stop - start} samples of ${channels.length} channels exceed 1 GiB. Read at most ${most} at a time.`,
      );
    const samples = channels.map(() => new Float64Array(stop - start));
    const step = Math.ceil(VALUES_A_PIECE / channels.length);
    for (let from = start; from < stop; from += step)
      read(from, Math.min(from + step, stop)).forEach((piece, channel) => samples[channel].set(piece, from - start));
    return samples;
  }),
};
