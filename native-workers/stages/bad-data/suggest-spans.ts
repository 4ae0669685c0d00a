import type { Span } from "../../../common/model/pipeline.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { median, peakToPeak } from "../../../common/math/statistics.ts";
import { blockLength, blocksOf, type SampleRange, timeOfSample, totalLength } from "../../../common/model/timeline.ts";
import { goodSensors } from "../../recording/channels.ts";
import type { Context } from "../../backend/context.ts";
import type { BadDataRule } from "./rules.ts";

/** Seconds in which samples are missing, all is flat, or amplitudes are far beyond what sources of the head give. */
export function suggestSpans(
  { onProgress }: Context,
  recording: Recording,
  ranges: SampleRange[],
  rule: BadDataRule,
): Span[] {
  const { header } = recording;
  const channels = goodSensors(header);
  if (channels.length === 0) return [];
  const second = Math.max(8, Math.round(header.samplingRate));
  const total = totalLength(ranges);
  const windows: (SampleRange & { amplitudes: Float32Array })[] = [];
  for (const range of ranges) {
    for (const block of blocksOf(range, Math.ceil(blockLength(channels.length) / second) * second)) {
      onProgress({ stage: "Looking for artifacts", fraction: (windows.length * second) / total });
      const signals = recording.read(block.start, block.stop, channels);
      for (const { start, stop } of blocksOf(block, second)) {
        windows.push({
          start,
          stop,
          amplitudes: Float32Array.from(signals, (samples) =>
            peakToPeak(samples, start - block.start, stop - block.start),
          ),
        });
      }
    }
  }
  const usual = channels.map((_, k) => median(windows.map(({ amplitudes }) => amplitudes[k]).filter(Number.isFinite)));

  const spans: Span[] = [];
  for (const { start, stop, amplitudes } of windows) {
    const ratios = Array.from(amplitudes, (amplitude, k) => (usual[k] > 0 ? amplitude / usual[k] : 1));
    const nameAt = (k: number): string => header.channels[channels[k]].name;
    const [middle, worst] = [median(ratios), Math.max(...ratios)];
    let reason;
    if (Number.isNaN(worst)) reason = `samples are missing in ${nameAt(ratios.findIndex(Number.isNaN))}`;
    else if (middle > rule.widespreadRatio)
      reason = `most channels have ${middle.toFixed(0)} times their usual amplitude`;
    else if (worst > rule.singleRatio)
      reason = `${nameAt(ratios.indexOf(worst))} has ${worst.toFixed(0)} times its usual amplitude`;
    else if (middle < 0.05 && stop - start > second / 4) reason = "most channels are flat";
    else continue;
    const [onset, duration] = [timeOfSample(header, start), (stop - start) / header.samplingRate];
    const last = spans.at(-1);
    if (last && onset - (last.onset + last.duration) < 1e-6) last.duration = onset + duration - last.onset;
    else spans.push({ onset, duration, reason });
  }
  return spans;
}
