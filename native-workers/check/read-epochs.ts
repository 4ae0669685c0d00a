import type { Span } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import {
  blocksOf,
  countBefore,
  longestRange,
  type SampleRange,
  segmentRanges,
  timeOfSample,
  totalLength,
} from "../../common/model/timeline.ts";
import type { Context } from "../backend/context.ts";
import { channelsWhere, groupsByType } from "../recording/channels.ts";
import { packRanges, partition } from "../recording/ranges.ts";
import { butterworth } from "../signal/butterworth.ts";
import { blankedSamples, type Epoch, type Traces } from "./epoch.ts";
import { type Sensor, sensorsToCheck } from "./sensors.ts";
import { densitiesIn, frequenciesBetween, isNearMains, MAINS_HZ } from "./spectra.ts";

export interface CheckInput {
  before: Recording;
  /** With the same samples in time. Channels are matched by name. */
  after: Recording;
  /** Nothing is concluded from these. */
  badSpans: Span[];
}

const EPOCH_SECONDS = 60;
const LEAST_REDUCED_RATE = 100;
/** One read holds about this many samples over all channels, but no fewer than `FEWEST_WINDOWS`. */
const VALUES_PER_READ = 2 ** 21;
const FEWEST_WINDOWS = 8;
/** In a window. */
const FEWEST_SAMPLES = 8;

/** How a recording is cut up. Lengths are in samples at its own rate. */
interface Grid {
  samplingRate: number;
  windowSize: number;
  /** One sample in this many is kept. It divides `windowSize`. */
  step: number;
}

/** What to read of the recording before or after cleaning. */
interface Side {
  recording: Recording;
  channels: { index: number; microvolt: number }[];
  /** Groups of frequencies whose power is wanted. */
  groups: number[][];
}

/** Pieces that can each be read at once, gathered into epochs of about equal length. */
function planEpochs(
  segments: readonly SampleRange[],
  { samplingRate, windowSize }: Grid,
  sensorCount: number,
): SampleRange[][] {
  const epochSize = EPOCH_SECONDS * samplingRate;
  const readSize = Math.min(1.25 * epochSize, Math.max(FEWEST_WINDOWS * windowSize, VALUES_PER_READ / sensorCount));
  const pieces = segments
    .filter(({ start, stop }) => stop - start >= windowSize)
    .flatMap((segment) => {
      const length = segment.stop - segment.start;
      return [...blocksOf(segment, Math.ceil(length / Math.ceil(length / readSize)))];
    })
    .filter(({ start, stop }) => stop - start >= windowSize);
  const total = totalLength(pieces);
  const count = Math.max(1, Math.round(total / epochSize));
  const middles = packRanges(pieces).map(({ start, stop }) => (start + stop) / 2);
  return [...Map.groupBy(pieces, (_, k) => Math.floor((count * middles[k]) / total)).values()];
}

/** Evenly spaced windows that cover a piece, overlapping a little where they must. */
function windowsIn(length: number, { windowSize, step }: Grid): SampleRange[] {
  const count = Math.ceil(length / windowSize - 0.25);
  const hop = step * Math.floor((length - windowSize) / Math.max(1, count - 1) / step);
  return Array.from({ length: count }, (_, k) => ({ start: k * hop, stop: k * hop + windowSize }));
}

/** Scales to microvolts in place, and holds the last value over missing samples. Gives 1 for each window that had any. */
function fillIn(signal: Float64Array, microvolt: number, windows: SampleRange[]): Uint8Array {
  const missing = new Uint8Array(windows.length);
  const windowOf = (sample: number): number => countBefore(windows, ({ start }) => start <= sample) - 1;
  let last = (signal.find(Number.isFinite) ?? 0) / microvolt;
  for (let t = 0; t < signal.length; t++) {
    if (Number.isFinite(signal[t])) last = signal[t] / microvolt;
    else missing[windowOf(t)] = 1;
    signal[t] = last;
  }
  return missing;
}

function broadTrace(signal: Float64Array, { samplingRate, step }: Grid): Float64Array {
  const smooth = butterworth(signal, samplingRate, { high: 32 }, 8);
  const edge = blankedSamples(signal.length, samplingRate);
  smooth.fill(smooth[edge], 0, edge).fill(smooth[signal.length - 1 - edge], signal.length - edge);
  const length = Math.floor(signal.length / step);
  if (step > 1) for (let t = 0; t < length; t++) smooth[t] = smooth[t * step];
  return butterworth(smooth.subarray(0, length), samplingRate / step, { low: 1 });
}

const sharpTrace = (broad: Float64Array, { samplingRate, step }: Grid): Float64Array =>
  butterworth(broad, samplingRate / step, { low: 10 });

/** The frequencies that stand for fast activity. */
function fastFrequencies({ samplingRate, windowSize }: Grid): number[] {
  const binHz = samplingRate / windowSize;
  return frequenciesBetween(30, 95, Math.max(2.5, binHz), samplingRate).filter(
    (hz) => !isNearMains(hz, binHz, samplingRate),
  );
}

/** For each mains frequency that the rate can hold, that frequency and then those beside it. */
function mainsFrequencies({ samplingRate, windowSize }: Grid): number[][] {
  const binHz = samplingRate / windowSize;
  return MAINS_HZ.filter((hz) => hz + binHz < samplingRate / 2).flatMap((hz) => [
    [hz],
    [-4, -3, 3, 4].map((bins) => hz + bins * binHz).filter((beside) => beside < samplingRate / 2),
  ]);
}

/** Reads one side of an epoch, piece by piece, with the power densities of some more groups of frequencies. */
function readTraces(
  { team }: Context,
  report: () => void,
  { recording, channels, groups }: Side,
  pieces: SampleRange[],
  grid: Grid,
): Traces & { densities: Float64Array[][] } {
  const windows = pieces.map(({ start, stop }) => windowsIn(stop - start, grid));
  const lengths = pieces.map(({ start, stop }) => Math.floor((stop - start) / grid.step));
  const rows = (size: number): Float64Array[] => channels.map(() => new Float64Array(size));
  const [broad, sharp] = [0, 1].map(() => rows(lengths.reduce((sum, length) => sum + length)));
  const allGroups = [fastFrequencies(grid), ...groups];
  const densities = allGroups.map(() => rows(windows.flat().length));
  const missing = densities[0].map(({ length }) => new Uint8Array(length));

  let [sample, window] = [0, 0];
  pieces.forEach(({ start, stop }, piece) => {
    const signals = recording.read(
      start,
      stop,
      channels.map(({ index }) => index),
    );
    signals.forEach((signal, row) => {
      if (row % 32 === 0) report();
      missing[row].set(fillIn(signal, channels[row].microvolt, windows[piece]), window);
      const trace = broadTrace(signal, grid);
      broad[row].set(trace, sample);
      sharp[row].set(sharpTrace(trace, grid), sample);
    });
    densitiesIn(team, signals, grid.samplingRate, windows[piece], allGroups).forEach((own, group) =>
      own.forEach((values, row) => densities[group][row].set(values, window)),
    );
    sample += lengths[piece];
    window += windows[piece].length;
  });
  return { broad, sharp, fast: densities[0], missing, densities: densities.slice(1) };
}

/** Where the pieces and their windows lie in an epoch's samples. */
function layOut(
  { header }: Recording,
  pieces: SampleRange[],
  grid: Grid,
  bad: SampleRange[],
): Pick<Epoch, "pieces" | "windows"> {
  const { step } = grid;
  const packed = packRanges(pieces.map(({ start, stop }) => ({ start: 0, stop: Math.floor((stop - start) / step) })));
  const touchesBad = (start: number, stop: number): boolean =>
    bad[countBefore(bad, (range) => range.stop <= start)]?.start < stop;
  return {
    pieces: packed.map((range, k) => ({ ...range, onset: timeOfSample(header, pieces[k].start) })),
    windows: pieces.flatMap((piece, k) =>
      windowsIn(piece.stop - piece.start, grid).map(({ start, stop }) => ({
        start: packed[k].start + Math.floor(start / step),
        stop: packed[k].start + Math.floor(stop / step),
        isExcluded: touchesBad(piece.start + start, piece.start + stop),
      })),
    ),
  };
}

/** Reads both recordings once, from start to end. For each minute or so, it gives an epoch of each sensor type. */
export function* readEpochs(context: Context, { before, after, badSpans }: CheckInput): Generator<Epoch> {
  const { header } = before;
  const { samplingRate } = header;
  const sensors = sensorsToCheck(header, after.header);
  if (sensors.length === 0) return;
  const segments = segmentRanges(header);
  const size = Math.min(Math.round(samplingRate), longestRange(segments));
  if (size < FEWEST_SAMPLES) return;
  const step = Math.max(1, Math.floor(Math.min(size / FEWEST_SAMPLES, samplingRate / LEAST_REDUCED_RATE)));
  const grid = { samplingRate, windowSize: size - (size % step), step };
  const groups = mainsFrequencies(grid);
  const bad = partition(header, badSpans).filter((range) => range.bad);
  const ecg = channelsWhere(header, (channel) => channel.type === "ecg" && !channel.bad).slice(0, 1);
  const channelsOf = (side: keyof Sensor["channels"], more: number[]): Side["channels"] => [
    ...sensors.map(({ channels, microvolt }) => ({ index: channels[side], microvolt })),
    ...more.map((index) => ({ index, microvolt: 1e-6 })),
  ];

  for (const pieces of planEpochs(segments, grid, sensors.length)) {
    const report = (): void =>
      context.onProgress({ stage: "Checking the cleaning", fraction: pieces[0].start / header.sampleCount });
    const read = (side: Side): ReturnType<typeof readTraces> => readTraces(context, report, side, pieces, grid);
    const isSame = after === before;
    const input = read({ recording: before, channels: channelsOf("before", ecg), groups: isSame ? groups : [] });
    const output = isSame ? input : read({ recording: after, channels: channelsOf("after", []), groups });
    for (const rows of groupsByType(sensors).values()) {
      report();
      const own = <Row>(all: Row[]): Row[] => rows.map((row) => all[row]);
      const ownTraces = ({ broad, sharp, fast, missing }: Traces): Traces => ({
        broad: own(broad),
        sharp: own(sharp),
        fast: own(fast),
        missing: own(missing),
      });
      const ownInput = ownTraces(input);
      yield {
        sensors: own(sensors),
        samplingRate: samplingRate / step,
        ...layOut(before, pieces, grid, bad),
        before: ownInput,
        after: isSame ? ownInput : ownTraces(output),
        recordedRate: samplingRate,
        mains: MAINS_HZ.slice(0, groups.length / 2).map((hz, k) => ({
          hz,
          line: own(output.densities[2 * k]),
          beside: own(output.densities[2 * k + 1]),
        })),
        ecg: input.sharp[sensors.length],
      };
    }
  }
}
