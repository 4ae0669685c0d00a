import { InputError } from "../../../common/errors.ts";
import type { Recording, RecordingHeader } from "../../../common/model/recording.ts";
import { blocksOf, segmentRanges } from "../../../common/model/timeline.ts";
import { resampleSignals, RESAMPLING_PASSBAND, resamplingReach } from "../../signal/resample.ts";
import type { Team } from "../../backend/threads/team.ts";
import { computedChannel } from "../../recording/channels.ts";
import { readByParts, readExtended, recordingOfParts } from "../../recording/ranges.ts";

/** Codes are not band-limited: each output takes the largest code among the inputs nearest to it, so no pulse vanishes. */
function resampleCodes(
  codes: Float64Array,
  offset: number,
  step: number,
  first: number,
  count: number,
  length: number,
): Float64Array {
  return Float64Array.from({ length: count }, (_, j) => {
    const position = (first + j) * step;
    let code = codes[Math.min(length - 1, Math.round(position)) - offset];
    for (let t = Math.max(0, Math.ceil(position - step / 2)); t < Math.min(length, position + step / 2); t++) {
      if (Math.abs(codes[t - offset]) > Math.abs(code)) code = codes[t - offset];
    }
    return code;
  });
}

/** Resamples each segment on its own, from its first sample on. Events keep their times. */
export function resampled(team: Team, source: Recording, samplingRate: number | null): Recording {
  const from = source.header;
  if (!samplingRate || samplingRate === from.samplingRate) return source;
  const step = from.samplingRate / samplingRate;
  if (step > 1000 || step < 0.01) {
    throw new InputError(
      `${samplingRate} Hz is too far from ${from.samplingRate} Hz. The rate can fall 1,000-fold or rise 100-fold.`,
    );
  }
  // Rounding down keeps a segment from reaching into the next, where they lie end to end.
  const segments = from.segments.map(({ onset, sampleCount }) => ({
    onset,
    sampleCount: Math.max(1, Math.floor(sampleCount / step + 1e-6)),
  }));
  const header: RecordingHeader = {
    ...from,
    samplingRate,
    segments,
    sampleCount: segments.reduce((sum, { sampleCount }) => sum + sampleCount, 0),
    channels: from.channels.map((channel) => (channel.type === "stim" ? channel : computedChannel(channel))),
    lowpass: Math.min(from.lowpass ?? Infinity, RESAMPLING_PASSBAND * Math.min(samplingRate, from.samplingRate)),
  };
  const reach = resamplingReach(step);
  return recordingOfParts(header, segmentRanges(header), (range, start, stop, channels, index) => {
    const segment = segmentRanges(from)[index];
    const blocks = [...blocksOf({ start, stop }, Math.ceil(8192 / Math.max(1, step)))];
    return readByParts(blocks, { start, stop }, channels.length, (block) => {
      const [first, count] = [block.start - range.start, block.stop - block.start];
      const offset = Math.floor(first * step) - reach;
      const end = Math.floor((first + count - 1) * step) + reach + 1;
      const inputs = readExtended(source, segment, segment.start + offset, segment.start + end, channels);
      return resampleSignals(team, inputs, offset, step, first, count).map((samples, k) =>
        from.channels[channels[k]].type === "stim"
          ? resampleCodes(inputs[k], offset, step, first, count, segment.stop - segment.start)
          : samples,
      );
    });
  });
}
