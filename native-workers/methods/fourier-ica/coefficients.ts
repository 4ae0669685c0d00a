// Steps 2 to 4 of Hyvärinen et al. 2010: windows, their Fourier coefficients, and the rejection of outliers.
import { InputError } from "../../../common/errors.ts";
import { blockLength, blocksOf, type SampleRange, thinRanges } from "../../../common/model/timeline.ts";
import { allocateTable, type SampleTable, sliceTable } from "../../linalg/sample-table.ts";
import { usualLength } from "../../signal/spectral-plan.ts";
import { foldedBases, frameCountOf, type StftOptions } from "../../signal/stft.ts";
import { tabulateWindows } from "../../backend/kernels/stft.ts";
import { share, shareChannels } from "../../backend/threads/channel-block.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { FitInput, FitStream } from "../method.ts";

export interface WindowOptions {
  /** In seconds. */
  window: number;
  low: number;
  high: number;
  taper: StftOptions["taper"];
  dropOutliers: boolean;
}

export interface WindowCoefficients {
  plan: StftOptions;
  /** Complex, one row for each window and frequency, with each channel divided by its scale. */
  table: SampleTable;
  /** The first sample of each window in the table. */
  starts: number[];
  outlierCount: number;
  warnings: string[];
}

/** The most values in the table of coefficients: 400 MB. */
const MOST_VALUES = 1e8;
/** The most values in the tables of cosines and sines (frequencies x samples of a window): 160 MB. */
const MOST_BASIS_VALUES = 2e7;
const LEAST_WINDOWS = 8;
const WINDOWS_PER_READ = 32;
const OUTLIER_DEVIATIONS = 3;

function planWindows({ samplingRate, pieces }: FitStream, options: WindowOptions, warnings: string[]): StftOptions {
  const { low, high, taper } = options;
  if (!(low < high && high <= samplingRate / 2)) {
    throw new InputError(
      `Fourier-ICA cannot use the band from ${low} to ${high} Hz. Set low below high, and high to at most ${samplingRate / 2} Hz, half the sampling rate.`,
    );
  }
  const wanted = Math.max(2, Math.round(options.window * samplingRate));
  const windowLength = Math.min(wanted, usualLength(pieces));
  const seconds = +(windowLength / samplingRate).toPrecision(3);
  if (windowLength < wanted)
    warnings.push(`The windows were shortened from ${options.window} s to ${seconds} s, to fit the unbroken data.`);
  const binHz = samplingRate / windowLength;
  // The coefficients at 0 Hz and at half the rate are real, and fit no model of complex sources.
  const first = Math.max(1, Math.ceil(low / binHz - 1e-9));
  const count = Math.min(Math.ceil(windowLength / 2) - 1, Math.floor(high / binHz + 1e-9)) - first + 1;
  if (count < 1) {
    throw new InputError(
      `Windows of ${seconds} s resolve no frequency from ${low} to ${high} Hz. Widen the band, or use longer windows and trials.`,
    );
  }
  if (count * windowLength > MOST_BASIS_VALUES) {
    throw new InputError(
      `Windows of ${windowLength} samples with ${count} frequencies are too large for Fourier-ICA. Use a shorter window or a narrower band, or resample.`,
    );
  }
  const frequencies = Array.from({ length: count }, (_, bin) => (first + bin) * binHz);
  return { samplingRate, windowLength, hop: Math.ceil(windowLength / 2), frequencies, taper, removeMean: true };
}

/** Ranges that each hold a few whole windows, and together all windows or about `most`, evenly spread. */
function chooseReads(stream: FitStream, plan: StftOptions, most: number, warnings: string[]): SampleRange[] {
  const { hop, windowLength } = plan;
  const perRead = Math.min(WINDOWS_PER_READ, Math.ceil(blockLength(stream.channelCount) / hop));
  const counts = stream.pieces.map(({ start, stop }) => frameCountOf(stop - start, plan));
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (total < LEAST_WINDOWS) {
    throw new InputError(
      `There is too little data: Fourier-ICA needs ${LEAST_WINDOWS} windows, and these data hold ${total}. Use more data, or a shorter window.`,
    );
  }
  const reads = stream.pieces.flatMap((piece, k) =>
    Array.from(blocksOf({ start: 0, stop: counts[k] }, perRead), ({ start, stop }) => ({
      start: piece.start + start * hop,
      stop: piece.start + (stop - 1) * hop + windowLength,
    })),
  );
  if (total <= most) return reads;
  const used = most / total;
  warnings.push(
    `To bound memory, the fit uses ${Math.round(100 * used)}% of the windows, spread evenly through the recording.`,
  );
  return thinRanges(reads, used);
}

/** The windows whose log norm is at most three standard deviations above the mean. Silent windows are always dropped. */
function usualWindows(logNorms: number[], dropOutliers: boolean): number[] {
  const withSignal = [...logNorms.keys()].filter((k) => Number.isFinite(logNorms[k]));
  const meanOf = (value: (k: number) => number): number =>
    withSignal.reduce((sum, k) => sum + value(k), 0) / withSignal.length;
  const mean = meanOf((k) => logNorms[k]);
  const limit = mean + OUTLIER_DEVIATIONS * Math.sqrt(meanOf((k) => (logNorms[k] - mean) ** 2));
  return withSignal.filter((k) => !dropOutliers || logNorms[k] <= limit);
}

/** Writes the windows of some signals into the table, from the window `first` on. Returns the power of each. */
function createTabulator(
  team: Team,
  table: SampleTable,
  plan: StftOptions,
  scales: number[],
): (signals: Float64Array[], first: number) => number[] {
  const { windowLength, hop } = plan;
  const binCount = plan.frequencies.length;
  const [cosines, sines] = foldedBases(plan).map((basis) => share(team, basis));
  const gains = Float64Array.from(scales, (scale) => 1 / scale);
  const fixed = { windowLength, hop, binCount, cosines, sines, gains };
  return (signals, first) =>
    team.scope(() => {
      const frameCount = frameCountOf(signals[0].length, plan);
      const out = sliceTable(table, first * binCount, (first + frameCount) * binCount);
      return tabulateWindows(team, { ...fixed, channels: shareChannels(team, signals), frameCount, out });
    });
}

export function windowCoefficients(
  { team, stream, scales, onProgress }: Pick<FitInput, "team" | "stream" | "scales" | "onProgress">,
  options: WindowOptions,
): WindowCoefficients {
  const warnings: string[] = [];
  const plan = planWindows(stream, options, warnings);
  const { channelCount } = stream;
  const bins = plan.frequencies.length;
  const reads = chooseReads(stream, plan, MOST_VALUES / (2 * channelCount * bins), warnings);
  const starts = reads.flatMap(({ start, stop }) =>
    Array.from({ length: frameCountOf(stop - start, plan) }, (_, k) => start + k * plan.hop),
  );
  const table = allocateTable(team, 2 * channelCount, starts.length * bins);
  const logNorms: number[] = [];
  team.scope(() => {
    const tabulate = createTabulator(team, table, plan, scales);
    for (const { start, stop } of reads) {
      onProgress({ stage: "Fourier coefficients", fraction: logNorms.length / starts.length });
      // A stretch of constant samples leaves rounding, whose logarithm would swamp the spread of the others.
      for (const power of tabulate(stream.read(start, stop), logNorms.length))
        logNorms.push(power > 1e-20 ? Math.log(power) / 2 : -Infinity);
    }
  });
  const kept = usualWindows(logNorms, options.dropOutliers);
  const span = bins * table.width;
  kept.forEach((window, place) => {
    if (place < window) table.data.copyWithin(place * span, window * span, (window + 1) * span);
  });
  return {
    plan,
    table: { ...table, sampleCount: kept.length * bins },
    starts: kept.map((window) => starts[window]),
    outlierCount: starts.length - kept.length,
    warnings,
  };
}
