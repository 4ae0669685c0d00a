import type { SpatialPair } from "../../common/model/decomposition.ts";
import type { SampleRange } from "../../common/model/timeline.ts";
import { createBandKernel } from "../backend/kernels/band-filter.ts";
import type { Team } from "../backend/threads/team.ts";

/** Takes the frequencies from `low` up to, not including, `high` Hz through mixing times unmixing. */
export interface BandGain extends SpatialPair {
  low: number;
  high: number;
}

/** Positions count from the origin of the grid of frames, so that no sample depends on the range that it is asked in. */
export interface BandFilter {
  /** The input that this range of the output needs. */
  reach(range: SampleRange): SampleRange;
  /** @param signals the samples of `reach(range)` */
  apply(signals: Float64Array[], range: SampleRange): Float64Array[];
}

const OVERLAP = 4;

/**
 * A matrix for each band, applied by weighted overlap-add: Hann frames of `size` samples (a power of two, at least 16),
 * a quarter of a frame apart. A band's edge is four bins wide, and what lies in no band gives nothing. An offset counts
 * as 0 Hz exactly. Complex matrices act on positive frequencies, in the convention of `createStft`.
 */
export function createBandFilter(
  team: Team,
  { samplingRate, size, outputCount }: { samplingRate: number; size: number; outputCount: number },
  gains: BandGain[],
): BandFilter {
  const hop = size / OVERLAP;
  const binFrom = (hz: number): number =>
    Math.max(0, Math.min(size / 2 + 1, Math.ceil((hz * size) / samplingRate - 1e-9)));
  const bands = gains
    .filter(({ low, high, unmixing }) => unmixing.rows > 0 && binFrom(low) < binFrom(high))
    .map((gain) => ({ ...gain, firstBin: binFrom(gain.low), stopBin: binFrom(gain.high) }));
  const filterFrames = createBandKernel(team, { size, outputCount, bands });

  const reach = ({ start, stop }: SampleRange): SampleRange => ({
    start: (Math.floor(start / hop) - OVERLAP + 1) * hop,
    stop: (Math.ceil(stop / hop) + OVERLAP - 1) * hop,
  });

  function apply(signals: Float64Array[], range: SampleRange): Float64Array[] {
    const { start, stop } = reach(range);
    if (signals[0].length !== stop - start)
      throw new Error(`The band filter needs ${stop - start} samples for this range, but got ${signals[0].length}.`);
    // Frames that overlap are added in different rounds. The order of the rounds is fixed on the grid of frames, not
    // by the range, so that a sample has the same bits in any range.
    const firstSamples = Array.from({ length: OVERLAP }, (_, round) => (((round * hop - start) % size) + size) % size);
    const output = filterFrames({ signals, firstSamples });
    return Array.from({ length: outputCount }, (_, k) =>
      output.channel(k).slice(range.start - start, range.stop - start),
    );
  }

  return { reach, apply: (signals, range) => team.scope(() => apply(signals, range)) };
}
