import { median } from "../../../common/math/statistics.ts";
import { blockLength, longestRange, type SampleRange } from "../../../common/model/timeline.ts";
import { evenParts } from "../../recording/even-parts.ts";
import { holdOverMissing } from "../../signal/gaps.ts";
import { createWelch, windowLength } from "../../signal/welch.ts";
import type { RemovalInput } from "../removal.ts";

const WINDOW_SECONDS = 4;
const BLOCK_WINDOWS = 4;
/** Each epoch is searched by itself, so that mains are found though they come for a few minutes only. */
const EPOCH_SECONDS = 120;
/** The distances from a peak, in Hz, between which its background is measured. */
const FLANK_HZ = [1.5, 5];
/** How many standard deviations a peak must stand out: in the median channel, or else in any one channel. */
const MEDIAN_DEVIATIONS = 4;
const SINGLE_DEVIATIONS = 6.5;
/** However long the recording, a peak with less than this many times the background's power is not a line. */
const LEAST_RATIO = 1.6;

/** The spectra of one epoch. They are geometric means over its blocks, so that a glitch does not bury a line. */
export interface EpochSpectra {
  binHz: number;
  /** The natural logarithm of each channel's power. NaN for a channel without signal. */
  logPower: Float64Array[];
  windowCount: number;
}

export interface Peak {
  hz: number;
  /** The power over the background's in each channel, and the greatest of these. */
  ratios: number[];
  greatestRatio: number;
  /** True where the median channel has the line. */
  isWidespread: boolean;
  /** The ratio that a channel needs to take part in a line that is known to be there. */
  leastRatio: number;
}

export function* epochSpectra(
  { recording, team, onProgress }: RemovalInput,
  ranges: SampleRange[],
  channels: number[],
): Generator<EpochSpectra> {
  const { samplingRate } = recording.header;
  const size = windowLength(samplingRate, WINDOW_SECONDS, longestRange(ranges));
  const blockSamples = Math.max(2 * size, Math.min(BLOCK_WINDOWS * size, blockLength(channels.length)));
  const blocks = ranges
    .flatMap((range) => evenParts(range, blockSamples))
    .filter(({ start, stop }) => stop - start >= size);
  const blocksPerEpoch = Math.ceil((EPOCH_SECONDS * samplingRate) / longestRange(blocks));
  for (const epoch of evenParts({ start: 0, stop: blocks.length }, blocksPerEpoch)) {
    const sums = channels.map(() => new Float64Array(size / 2 + 1));
    const counts = channels.map(() => 0);
    let windowCount = 0;
    for (let index = epoch.start; index < epoch.stop; index++) {
      onProgress({ stage: "Looking for mains", fraction: index / blocks.length });
      const { start, stop } = blocks[index];
      const windows = Math.floor((2 * (stop - start)) / size) - 1;
      const welch = createWelch(team, channels.length, size, samplingRate);
      const signals = recording.read(start, stop, channels).map(holdOverMissing);
      welch.add(signals);
      welch.result().power.forEach((power, row) => {
        if (signals[row].every((value) => value === signals[row][0])) return;
        for (let bin = 0; bin < power.length; bin++)
          sums[row][bin] += windows * Math.log(power[bin] + Number.MIN_VALUE);
        counts[row] += windows;
      });
      windowCount += windows;
    }
    yield {
      binHz: samplingRate / size,
      logPower: sums.map((sum, row) => sum.map((v) => v / counts[row])),
      windowCount,
    };
  }
}

/** The line within `toleranceHz` of a frequency, if one stands out of the background on both of its sides. */
export function findPeak(spectra: EpochSpectra, hz: number, toleranceHz: number): Peak | undefined {
  const { binHz, logPower, windowCount } = spectra;
  const lastBin = logPower[0].length - 1;
  const [first, last] = [
    Math.round((hz - toleranceHz) / binHz),
    Math.min(lastBin, Math.round((hz + toleranceHz) / binHz)),
  ];
  const near = Math.max(2, Math.round(FLANK_HZ[0] / binHz));
  const far = Math.max(near + 2, Math.round(FLANK_HZ[1] / binHz));
  if (first > last || first <= near) return undefined;
  const ratiosAt = (bin: number): number[] =>
    logPower.map((logs) => {
      const sides = [logs.subarray(Math.max(1, bin - far), bin - near + 1), logs.subarray(bin + near, bin + far + 1)];
      return Math.exp(logs[bin] - Math.max(...sides.filter((side) => side.length > 0).map(median))) || 0;
    });
  const [best] = Array.from({ length: last - first + 1 }, (_, k) => {
    const ratios = ratiosAt(first + k);
    return { bin: first + k, ratios, total: ratios.reduce((sum, ratio) => sum + ratio) };
  }).sort((a, b) => b.total - a.total);
  const { bin, ratios } = best;

  // The cube root of a mean of n periodogram values is nearly normal, with a standard deviation of 1 / (3 √n).
  const threshold = (deviations: number): number =>
    Math.max(LEAST_RATIO, (1 + deviations / (3 * Math.sqrt(windowCount))) ** 3);
  const greatestRatio = Math.max(...ratios);
  const isWidespread = median(ratios.filter((ratio) => ratio > 0)) > threshold(MEDIAN_DEVIATIONS);
  if (!isWidespread && !(greatestRatio > Math.max(2 * LEAST_RATIO, threshold(SINGLE_DEVIATIONS)))) return undefined;

  const logs = logPower[ratios.indexOf(greatestRatio)];
  const [left, middle, right] = [logs[bin - 1], logs[bin], logs[bin < lastBin ? bin + 1 : bin - 1]];
  const vertex = (0.5 * (left - right)) / (left - 2 * middle + right);
  // Otherwise this is the slope of a peak that lies outside the tolerance.
  if (!(left + right < 2 * middle && Math.abs(vertex) <= 1)) return undefined;
  return {
    hz: (bin + vertex) * binHz,
    ratios,
    greatestRatio,
    isWidespread,
    leastRatio: threshold(MEDIAN_DEVIATIONS / 2),
  };
}
