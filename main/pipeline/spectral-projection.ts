import type { Band, SpectralModel } from "../../common/model/decomposition.ts";
import { type Matrix, matrixOf, pickColumns, pickRows } from "../../common/math/matrix.ts";
import type { Recording } from "../../common/model/recording.ts";
import { type SampleRange, segmentRanges } from "../../common/model/timeline.ts";
import { type BandFilter, type BandGain, createBandFilter } from "../../native-workers/signal/band-filter.ts";
import type { Team } from "../../native-workers/backend/threads/team.ts";
import { readByParts } from "../../native-workers/recording/ranges.ts";

/** Long enough for four bins in the narrowest band, within 2 to 4 s, and no shorter than the window of the analysis. */
function frameSize({ windowSeconds, bands }: SpectralModel, samplingRate: number): number {
  const narrowestHz = Math.min(...bands.map(({ low, high }) => high - low));
  const seconds = Math.max(windowSeconds, 2, Math.min(4, 4 / narrowestHz));
  return 2 ** Math.max(4, Math.ceil(Math.log2(seconds * samplingRate)));
}

/** From the channels to the sources of these components, or with `rows` to their joint back-projection there. */
function gainOf(band: Band, components: number[], rows?: number[]): BandGain {
  const owners = Array.from({ length: band.mixing.cols }, (_, k) => (band.componentIds ? band.componentIds[k] : k + 1));
  const columns = owners.flatMap((id, k) => (id !== null && components.includes(id - 1) ? [k] : []));
  const maps = (all: Matrix): Matrix => pickRows(pickColumns(all, columns), rows!);
  return {
    low: band.low,
    high: band.high,
    unmixing: pickRows(band.unmixing, columns),
    unmixingImag: band.unmixingImag && pickRows(band.unmixingImag, columns),
    ...(rows
      ? { mixing: maps(band.mixing), mixingImag: band.mixingImag && maps(band.mixingImag) }
      : {
          mixing: matrixOf(components.length, columns.length, (i, k) =>
            Number(owners[columns[k]] === components[i] + 1),
          ),
        }),
  };
}

/**
 * Samples less their mean, counted from the start of a segment and mirrored at its ends as often as needed. A mirror
 * lets a rhythm keep its value at the end, where the point reflection of `readExtended` would band-pass it to zero.
 */
function readMirrored(
  recording: Recording,
  places: number[],
  mean: Float64Array,
  segment: SampleRange,
  { start, stop }: SampleRange,
): Float64Array[] {
  const period = Math.max(1, 2 * (segment.stop - segment.start - 1));
  const positions = Int32Array.from({ length: stop - start }, (_, t) => {
    const phase = Math.abs(start + t) % period;
    return Math.min(phase, period - phase);
  });
  const first = positions.reduce((least, position) => Math.min(least, position));
  const last = positions.reduce((most, position) => Math.max(most, position));
  return recording.read(segment.start + first, segment.start + last + 1, places).map((known, k) => {
    const samples = new Float64Array(positions.length);
    for (let t = 0; t < samples.length; t++) samples[t] = known[positions[t] - first] - mean[k];
    return samples;
  });
}

/**
 * A model with a pair for each band, applied by overlap-add within each segment. It gives the sources of these
 * components, or with `rows` their joint back-projection there.
 */
export function spectralProjection(
  team: Team,
  recording: Recording,
  places: number[],
  model: SpectralModel,
  mean: Float64Array,
): (start: number, stop: number, components: number[], rows?: number[]) => Float64Array[] {
  const { samplingRate } = recording.header;
  const size = frameSize(model, samplingRate);
  let latest: { key: string; filter: BandFilter } | undefined;

  return (start, stop, components, rows) => {
    const key = JSON.stringify([components, rows]);
    const outputCount = (rows ?? components).length;
    if (latest?.key !== key) {
      const gains = model.bands.map((band) => gainOf(band, components, rows));
      latest = { key, filter: createBandFilter(team, { samplingRate, size, outputCount }, gains) };
    }
    const { filter } = latest;
    return readByParts(segmentRanges(recording.header), { start, stop }, outputCount, (segment, from, to) => {
      const range = { start: from - segment.start, stop: to - segment.start };
      return filter.apply(readMirrored(recording, places, mean, segment, filter.reach(range)), range);
    });
  };
}
