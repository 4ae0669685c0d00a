import { InputError } from "../../../common/errors.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { clockDuration, segmentRanges, timeOfSample } from "../../../common/model/timeline.ts";
import { rangeOfTimes, recordingOfParts } from "../../recording/ranges.ts";

/** Keeps the samples from `start` up to `stop`. The clock stays the source's, so the first onset need not be 0. */
export function cropped(source: Recording, crop: Preparation["crop"]): Recording {
  if (!crop) return source;
  const { header } = source;
  if (header.trials) throw new InputError("A file of trials cannot be cropped. Drop trials instead.");
  const { start, stop } = rangeOfTimes(header, crop.start, crop.stop ?? Infinity);
  if (start === stop) {
    throw new InputError(
      `Cropping from ${crop.start} s leaves no samples. The recording ends at ${+clockDuration(header).toFixed(3)} s.`,
    );
  }
  const segments = segmentRanges(header)
    .filter((range) => range.stop > start && range.start < stop)
    .map((range) => {
      const first = Math.max(start, range.start);
      return { onset: timeOfSample(header, first), sampleCount: Math.min(stop, range.stop) - first };
    });
  return recordingOfParts(
    { ...header, segments, sampleCount: stop - start },
    [{ start: 0, stop: stop - start }],
    (_, from, to, channels) => source.read(from + start, to + start, channels),
  );
}
