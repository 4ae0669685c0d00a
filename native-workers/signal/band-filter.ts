import type { SpatialPair } from "../../common/model/decomposition.ts";
import type { Matrix } from "../../common/math/matrix.ts";
import type { SampleRange } from "../../common/model/timeline.ts";
import { allocateChannels, share } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { twiddlesOf } from "./twiddles.ts";
import { reverseBits } from "./welch.ts";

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

const evenAbove = (count: number): number => count + (count % 2);

/** The transpose, padded to even sides, as rows (re, im) are multiplied by it: [[Re', Im'], [-Im', Re']] if complex. */
function forRows({ rows, cols, data }: Matrix, imag: Matrix | undefined, parts: number): Float64Array {
  const [height, width] = [evenAbove(cols), evenAbove(rows)];
  const laid = new Float64Array(parts * parts * height * width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const upper = j * parts * width + i;
      laid[upper] = data[i * cols + j];
      if (parts === 1) continue;
      const lower = upper + 2 * height * width;
      laid[lower + width] = laid[upper];
      laid[upper + width] = imag?.data[i * cols + j] ?? 0;
      laid[lower] = -laid[upper + width];
    }
  }
  return laid;
}

/** As `backend/wasm/band-filter.ts` lays them out. */
function tablesOf(size: number): Float64Array {
  const half = size / 2;
  const tables = new Float64Array(4 * size + half + 1);
  tables.set(twiddlesOf(half));
  tables.set(twiddlesOf(size), size);
  for (let t = 0; t < size; t++) tables[3 * size + t] = Math.sin((Math.PI * t) / size) ** 2;
  for (let k = 0; k < half; k++) tables[4 * size + k] = 32 * reverseBits(k, half);
  return tables;
}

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
  const tables = tablesOf(size);
  const binFrom = (hz: number): number =>
    Math.max(0, Math.min(size / 2 + 1, Math.ceil((hz * size) / samplingRate - 1e-9)));
  const bands = gains
    .filter(({ low, high, unmixing }) => unmixing.rows > 0 && binFrom(low) < binFrom(high))
    .map(({ low, high, mixing, unmixing, mixingImag, unmixingImag }) => {
      const parts = mixingImag || unmixingImag ? 2 : 1;
      const matrices = [forRows(unmixing, unmixingImag, parts), forRows(mixing, mixingImag, parts)];
      return { first: binFrom(low), stop: binFrom(high), parts, inner: evenAbove(unmixing.rows), matrices };
    });
  const binCount = Math.max(2, ...bands.map(({ stop }) => stop));
  const innerValues = Math.max(0, ...bands.map(({ first, stop, inner }) => (stop - first) * inner));

  const reach = ({ start, stop }: SampleRange): SampleRange => ({
    start: (Math.floor(start / hop) - OVERLAP + 1) * hop,
    stop: (Math.ceil(stop / hop) + OVERLAP - 1) * hop,
  });

  function apply(signals: Float64Array[], range: SampleRange): Float64Array[] {
    const { start, stop } = reach(range);
    const [inWidth, outWidth] = [evenAbove(signals.length), evenAbove(outputCount)];
    const input = allocateChannels(team, inWidth, stop - start);
    signals.forEach((samples, k) => input.channel(k).set(samples));
    const output = allocateChannels(team, outWidth, stop - start);
    const entries = bands.flatMap((band) => [
      ...[band.first, band.stop - band.first, band.parts, band.inner],
      ...band.matrices.map((matrix) => share(team, matrix).byteOffset),
    ]);
    const settings = [input.channelBytes, size, share(team, tables), binCount, share(team, entries), bands.length];
    const scratchBytes = 16 * (size + binCount * (inWidth + outWidth) + innerValues);
    // Frames that overlap go in different rounds, in an order that the grid alone decides.
    for (let round = 0; round < OVERLAP; round++) {
      const skipped = (((round * hop - start) % size) + size) % size;
      const blocks = [output.data.subarray(skipped), outWidth, input.data.subarray(skipped), inWidth];
      team.run("filterBands", Math.floor((stop - start - skipped) / size), scratchBytes, ...blocks, ...settings);
    }
    return Array.from({ length: outputCount }, (_, k) =>
      output.channel(k).slice(range.start - start, range.stop - start),
    );
  }

  return { reach, apply: (signals, range) => team.scope(() => apply(signals, range)) };
}
