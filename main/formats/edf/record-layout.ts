import { InputError } from "../../../common/errors.ts";
import { allChannels, type Recording, type RecordingHeader } from "../../../common/model/recording.ts";
import { type SampleRange, type SegmentRange, segmentRanges, longestRange } from "../../../common/model/timeline.ts";
import { nativeRange } from "../samples/mixed-rates.ts";
import { gapTolerance } from "./segments.ts";

/** The specification's advice; above 10 MB, EDFlib refuses a file. */
const ADVISED_RECORD_BYTES = 61_440;
const MOST_RECORD_BYTES = 8e6;
const MOST_RECORDS = 99_999_999;

/** Segments that follow one another without a pause. Each run begins with a new record. */
export type Run = SegmentRange;

export interface RecordLayout {
  runs: Run[];
  samplesPerRecord: number;
  /** As written, with at most six decimals. */
  recordSeconds: number;
  /** Each channel's stored rate over the recording's. */
  ratios: number[];
  /** The error in time that the written rate builds up within a run, in samples. */
  driftSamples: number;
}

function runsOf(header: RecordingHeader): Run[] {
  const runs: Run[] = [];
  for (const range of segmentRanges(header)) {
    const last = runs.at(-1);
    const pause = last ? range.onset - last.onset - (last.stop - last.start) / header.samplingRate : Infinity;
    if (last && pause <= gapTolerance(header.samplingRate)) last.stop = range.stop;
    else runs.push({ ...range });
  }
  return runs;
}

export function recordsIn({ start, stop }: Run, samplesPerRecord: number): number {
  return Math.ceil((stop - start) / samplesPerRecord);
}

function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) < 1e-6;
}

/** Lower is better: first an exact rate, then no padding, then a record of about a second. */
function costOf(layout: RecordLayout, samplingRate: number, recordBytes: number): number {
  const { runs, samplesPerRecord, recordSeconds, driftSamples } = layout;
  let padding = 0;
  let records = 0;
  for (const [index, run] of runs.entries()) {
    const count = recordsIn(run, samplesPerRecord);
    if (run.onset + count * recordSeconds > (runs.at(index + 1)?.onset ?? Infinity) + 1e-7) return Infinity;
    padding += count * samplesPerRecord - (run.stop - run.start);
    records += count;
  }
  if (records > MOST_RECORDS) return Infinity;
  return (
    (driftSamples > 0 ? 100 + 1e4 * driftSamples : 0) +
    (padding > 0 ? 12 + (10 * padding) / samplingRate / runs.length : 0) +
    (records > 100_000 && recordSeconds < 0.05 ? 30 : 0) +
    (recordBytes > ADVISED_RECORD_BYTES ? 3 : 0) +
    // Other programs divide in floating point, and may get 100.00000000000001 Hz.
    (samplesPerRecord / recordSeconds === samplingRate ? 0 : 2) +
    Math.abs(Math.log(recordSeconds))
  );
}

function bestLayout(header: RecordingHeader, ratios: number[], sampleBytes: number): RecordLayout | undefined {
  const { samplingRate } = header;
  const runs = runsOf(header);
  const distinctRatios = [...new Set(ratios)];
  if (!distinctRatios.every((ratio) => runs.every(({ start }) => isWhole(start * ratio)))) return undefined;
  const longestRun = longestRange(runs);
  const bytesPerSample = sampleBytes * ratios.reduce((sum, ratio) => sum + ratio, 0);
  const longestSeconds = distinctRatios.some((ratio) => ratio !== 1) ? 60 : 10;
  const most = Math.min(Math.ceil(longestSeconds * samplingRate), MOST_RECORD_BYTES / bytesPerSample);

  let best: RecordLayout | undefined;
  let leastCost = Infinity;
  for (let samplesPerRecord = 1; samplesPerRecord <= most; samplesPerRecord++) {
    if (!distinctRatios.every((ratio) => isWhole(samplesPerRecord * ratio))) continue;
    const exactSeconds = samplesPerRecord / samplingRate;
    const recordSeconds = Number(exactSeconds.toFixed(Math.max(0, 7 - String(Math.floor(exactSeconds)).length)));
    const error = Math.abs(recordSeconds / exactSeconds - 1);
    const layout = {
      runs,
      samplesPerRecord,
      recordSeconds,
      ratios,
      driftSamples: error < 1e-14 ? 0 : error * longestRun,
    };
    const cost = costOf(layout, samplingRate, samplesPerRecord * bytesPerSample);
    if (cost < leastCost) [best, leastCost] = [layout, cost];
  }
  return best && best.driftSamples < 0.5 ? best : undefined;
}

/** Chooses the length of a data record. Channels keep their native rates where the source can give them. */
export function chooseLayout({ header, readNative }: Recording, sampleBytes: number): RecordLayout {
  const native = header.channels.map(({ nativeRate }) =>
    readNative && nativeRate ? nativeRate / header.samplingRate : 1,
  );
  const layout =
    bestLayout(header, native, sampleBytes) ??
    bestLayout(
      header,
      native.map(() => 1),
      sampleBytes,
    );
  if (layout) return layout;
  throw new InputError(
    `No length of data record fits ${header.samplingRate} Hz and the gaps of this recording to within half a sample. ` +
      `Export it as BrainVision or FIF.`,
  );
}

/** The recording as the file holds it: each run filled up to whole records with its last value. */
export function paddedRecording(
  source: Recording,
  { runs, samplesPerRecord, ratios }: RecordLayout,
): Required<Recording> {
  const segments = runs.map((run) => ({
    onset: run.onset,
    sampleCount: recordsIn(run, samplesPerRecord) * samplesPerRecord,
  }));
  const sampleCount = segments.reduce((sum, segment) => sum + segment.sampleCount, 0);
  const header = { ...source.header, segments, sampleCount };

  function gather(wanted: SampleRange, ratio: number, count: number, read: Recording["read"]): Float64Array[] {
    const rows = Array.from({ length: count }, () => new Float64Array(wanted.stop - wanted.start));
    segmentRanges(header).forEach((range, index) => {
      const padded = nativeRange(range, ratio);
      const from = Math.max(wanted.start, padded.start);
      const to = Math.min(wanted.stop, padded.stop);
      if (from >= to) return;
      const held = nativeRange(runs[index], ratio);
      const shift = held.start - padded.start;
      read(Math.min(from + shift, held.stop - 1), Math.min(to + shift, held.stop)).forEach((samples, row) => {
        rows[row].set(samples, from - wanted.start);
        rows[row].fill(samples[samples.length - 1], from - wanted.start + samples.length, to - wanted.start);
      });
    });
    return rows;
  }

  const { readNative = (channel, start, stop) => source.read(start, stop, [channel])[0] } = source;
  return {
    header,
    read: (start, stop, channels = allChannels(header)) =>
      channels.length ? gather({ start, stop }, 1, channels.length, (from, to) => source.read(from, to, channels)) : [],
    readNative: (channel, start, stop) =>
      gather({ start, stop }, ratios[channel], 1, (from, to) => [readNative(channel, from, to)])[0],
    close: () => {},
  };
}

/** Whole records of a padded recording, a few megabytes at a time, each channel at its stored rate. */
export function* recordBlocks(
  padded: Required<Recording>,
  { samplesPerRecord, ratios }: RecordLayout,
): Generator<{ firstRecord: number; recordCount: number; rows: Float64Array[] }> {
  const total = padded.header.sampleCount / samplesPerRecord;
  const perBlock = Math.ceil(2 ** 20 / ratios.reduce((sum, ratio) => sum + ratio * samplesPerRecord, 0));
  const common = allChannels(padded.header).filter((channel) => ratios[channel] === 1);
  for (let firstRecord = 0; firstRecord < total; firstRecord += perBlock) {
    const recordCount = Math.min(perBlock, total - firstRecord);
    const range = { start: firstRecord * samplesPerRecord, stop: (firstRecord + recordCount) * samplesPerRecord };
    const commonRows = padded.read(range.start, range.stop, common);
    let next = 0;
    const rows = ratios.map((ratio, channel) => {
      if (ratio === 1) return commonRows[next++];
      const { start, stop } = nativeRange(range, ratio);
      return padded.readNative(channel, start, stop);
    });
    yield { firstRecord, recordCount, rows };
  }
}
