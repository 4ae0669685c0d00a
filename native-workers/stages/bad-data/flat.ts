import type { Recording } from "../../../common/model/recording.ts";
import { extremes } from "../../../common/math/statistics.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import { goodSensors } from "../../recording/channels.ts";
import { spreadPieces } from "../../recording/ranges.ts";

const BLOCK = 2048;

/** EEG and MEG channels that stay within one digital step through each block of up to 256, spread over the ranges. */
export function findFlatChannels(recording: Recording, ranges: SampleRange[]): number[] {
  const { channels } = recording.header;
  let flat = ranges.length ? goodSensors(recording.header) : [];
  for (const piece of spreadPieces(ranges, 256 * BLOCK, BLOCK)) {
    for (const { start, stop } of blocksOf(piece, BLOCK)) {
      if (flat.length === 0) return flat;
      const samples = recording.read(start, stop, flat);
      flat = flat.filter((index, k) => {
        const [least, greatest] = extremes(samples[k]);
        return greatest - least <= Math.max(1.001 * (channels[index].resolution ?? 0), 1e-12 * Math.abs(least));
      });
    }
  }
  return flat;
}
