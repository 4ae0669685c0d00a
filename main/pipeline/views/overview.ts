import { allChannels } from "../../../common/model/recording.ts";
import { extremes, median, peakToPeak } from "../../../common/math/statistics.ts";
import { blockLength, blocksOf, clockDuration } from "../../../common/model/timeline.ts";
import type { Overview } from "../../../common/api/views.ts";
import type { Analysis } from "../analysis.ts";
import { goodSensors } from "../../../native-workers/recording/channels.ts";
import { rangeOfTimes } from "../../../native-workers/recording/ranges.ts";

const COLUMNS = 800;

/** Reads every sample once, so that a spike in one channel shows in the strip. */
export function viewOverview({ source, onProgress }: Analysis): Overview {
  const { header } = source;
  const brain = goodSensors(header);
  const channels = brain.length ? brain : allChannels(header);
  const columns = Math.max(1, Math.min(COLUMNS, Math.floor(header.sampleCount / 8)));
  const seconds = clockDuration(header) / columns;
  const amplitudes = Array.from({ length: columns }, (_, column) => {
    const largest = new Float64Array(channels.length).fill(NaN);
    for (const { start, stop } of blocksOf(
      rangeOfTimes(header, column * seconds, (column + 1) * seconds),
      blockLength(header.channels.length),
    )) {
      onProgress({ stage: "Reading", fraction: column / columns });
      source
        .read(start, stop, channels)
        .forEach((samples, k) => (largest[k] = Math.max(largest[k] || 0, peakToPeak(samples))));
    }
    return largest;
  });
  const usual = channels.map((_, k) => median(amplitudes.map((column) => column[k]).filter(Number.isFinite)));
  const ratios = amplitudes.map((column) => column.map((amplitude, k) => amplitude / usual[k]).filter(Number.isFinite));
  return {
    typical: Float32Array.from(ratios, median),
    largest: Float32Array.from(ratios, (column) => (column.length ? extremes(column)[1] : NaN)),
  };
}
