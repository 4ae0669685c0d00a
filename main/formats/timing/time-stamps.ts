import type { Segment } from "../../../common/model/recording.ts";
import { median } from "../../../common/math/statistics.ts";
import { blocksOf, countBefore, type SampleRange } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { checkLimit } from "../../io/limits.ts";

/** One finite time in seconds for each sample. */
export interface Stamps {
  count: number;
  read(start: number, stop: number): Float64Array;
}

/** Samples without a break, and the line through their stamps: time = first + (sample - start) x period. */
export interface Stretch extends SampleRange {
  first: number;
  period: number;
}

export interface StampFit {
  stretches: Stretch[];
  /** In Hz, over all stretches. Not a positive finite number where the stamps do not advance. */
  rate: number;
  /** The farthest that a stamp lies from its line, in seconds. */
  stray: number;
}

const BLOCK = 65536;
/** Fewer stamps than this are too few for a slope of their own. */
const OWN_SLOPE_SAMPLES = 256;

export function stampsInFile(file: BinaryFile): Stamps {
  return {
    count: file.size / 8,
    read: (start, stop) => new Float64Array(file.read(8 * start, 8 * (stop - start)).buffer),
  };
}

/** Up to 64 runs of stamps, spread over the recording. */
function excerpts(stamps: Stamps, length: number): Float64Array[] {
  const count = Math.min(64, Math.floor(stamps.count / length));
  return Array.from({ length: count }, (_, index) => {
    const start = Math.floor((index * stamps.count) / count);
    return stamps.read(start, start + length);
  });
}

/** The step of stamps that were computed from a rate and at most rounded; undefined for stamps that jitter. */
function evenStep(stamps: Stamps): number | undefined {
  const steps = excerpts(stamps, Math.min(stamps.count, 1024)).flatMap((run) =>
    Array.from(run.subarray(1), (time, index) => time - run[index]),
  );
  const step = median(steps);
  const usual = steps.filter((other) => other > 0.49 * step && other < 1.6 * step);
  const hasCatchUp = steps.some((other) => other <= 0.49 * step && other > -16 * step);
  // Rounded to milliseconds, 900 Hz shows steps of 1 and now and then of 2, which are no gaps.
  const isLastDigit = Math.abs(Math.log10(step) - Math.round(Math.log10(step))) < 1e-3;
  const doubles = steps.filter((other) => Math.abs(other / step - 2) < 0.01).length;
  if (isLastDigit && doubles > Math.max(2, 0.002 * steps.length)) return undefined;
  if (hasCatchUp || usual.length < 0.7 * steps.length || step <= 0) return undefined;
  return usual.reduce((sum, other) => sum + other, 0) / usual.length;
}

/** The least and the greatest of time - index x period over [start, stop). */
function residualRange(times: Float64Array, start: number, stop: number, period: number): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let index = Math.max(0, start); index < Math.min(times.length, stop); index++) {
    low = Math.min(low, times[index] - index * period);
    high = Math.max(high, times[index] - index * period);
  }
  return [low, high];
}

/**
 * A late stamp is made up for by the next ones; a gap is not. So a break is a step after which all stamps of a window
 * lie later (or all earlier) than those of the window before, by more than half a sample and the usual jitter.
 */
function findBreaks(stamps: Stamps, period: number, isEven: boolean, shortestGap: number): number[] {
  const window = Math.min(stamps.count, isEven ? 8 : Math.max(16, Math.min(1024, Math.round(1 / period))));
  const spreads = excerpts(stamps, window).map((run) => residualRange(run, 0, window, period));
  const jitter = isEven ? 0 : median(spreads.map(([low, high]) => high - low));
  const threshold = Math.max(shortestGap, 0.6 * period + jitter);
  const breaks: number[] = [];
  for (const { start, stop } of blocksOf({ start: 1, stop: stamps.count }, BLOCK)) {
    const from = Math.max(0, start - window);
    const times = stamps.read(from, Math.min(stamps.count, stop + window));
    for (let index = start - from; index < stop - from; index++) {
      const excess = times[index] - times[index - 1] - period;
      if (Math.abs(excess) <= threshold) continue;
      const [lowBefore, highBefore] = residualRange(
        times,
        Math.max(index - window, (breaks.at(-1) ?? 0) - from),
        index,
        period,
      );
      const [lowAfter, highAfter] = residualRange(times, index, index + window, period);
      if (lowAfter - highBefore > threshold || lowBefore - highAfter > threshold) breaks.push(from + index);
    }
    checkLimit("segments", breaks.length, "The list of time stamps");
  }
  return breaks;
}

function forEachStamp(stamps: Stamps, range: SampleRange, visit: (time: number, sample: number) => void): void {
  for (const { start, stop } of blocksOf(range, BLOCK)) {
    const times = stamps.read(start, stop);
    for (let index = 0; index < times.length; index++) visit(times[index], start + index);
  }
}

/** Least squares on what is left after a guessed period, which keeps the sums small and so exact. */
function fitLines(stamps: Stamps, breaks: number[], guess: number): StampFit {
  const edges = [...new Set([0, ...breaks, stamps.count])].sort((a, b) => a - b);
  const sums = edges.slice(1).map((stop, index) => {
    const start = edges[index];
    const count = stop - start;
    const [origin] = stamps.read(start, start + 1);
    let total = 0;
    let covariance = 0;
    forEachStamp(stamps, { start, stop }, (time, sample) => {
      const residual = time - origin - (sample - start) * guess;
      total += residual;
      covariance += residual * (sample - start - (count - 1) / 2);
    });
    return { start, stop, level: origin + total / count, covariance, variance: (count * (count ** 2 - 1)) / 12 };
  });
  const pooled =
    sums.reduce((sum, { covariance }) => sum + covariance, 0) / sums.reduce((sum, { variance }) => sum + variance, 0);
  let stray = 0;
  const stretches = sums.map(({ start, stop, level, covariance, variance }) => {
    const hasOwnSlope = stop - start >= OWN_SLOPE_SAMPLES && guess + covariance / variance > 0;
    const slope = hasOwnSlope ? covariance / variance : pooled || 0;
    const stretch = { start, stop, first: level - (slope * (stop - start - 1)) / 2, period: guess + slope };
    forEachStamp(stamps, stretch, (time, sample) => {
      stray = Math.max(stray, Math.abs(time - stretch.first - (sample - start) * stretch.period));
    });
    return stretch;
  });
  return { stretches, rate: 1 / (guess + pooled), stray };
}

/** Removes jitter and finds gaps. `breaks` are samples that are known to start a stretch; `shortestGap` is in seconds. */
export function fitStamps(stamps: Stamps, { breaks = [] as number[], shortestGap = 0 } = {}): StampFit {
  if (stamps.count < 2) return fitLines(stamps, [], 0);
  const step = evenStep(stamps);
  const length = Math.max(2, Math.min(2048, stamps.count >> 3));
  let period = step ?? median(excerpts(stamps, length).map((run) => (run[length - 1] - run[0]) / (length - 1)));
  const refit = (): StampFit =>
    fitLines(
      stamps,
      [...breaks, ...(period > 0 ? findBreaks(stamps, period, step !== undefined, shortestGap) : [])],
      period,
    );
  const fit = refit();
  if (step !== undefined) return fit;
  // Jitter is measured against the period, which the first fit knows far better than the guess.
  period = Number.isFinite(fit.rate) ? 1 / fit.rate : 0;
  return refit();
}

/** By what fraction the true rate may differ from the fitted one, given how far the stamps stray. */
export function rateUncertainty({ stretches, rate, stray }: StampFit): number {
  const longest = stretches.reduce((most, { start, stop }) => Math.max(most, stop - start - 1), 0);
  return Math.max(1e-12, (2 * stray * rate) / longest);
}

/** The rate with the fewest decimals that the stamps allow. */
export function roundestRate(fit: StampFit): number {
  const tolerance = Math.min(0.01, rateUncertainty(fit)) * fit.rate;
  const rounded = Array.from({ length: 13 }, (_, decimals) => Number(fit.rate.toFixed(decimals)));
  return rounded.find((rate) => Math.abs(rate - fit.rate) <= tolerance) ?? fit.rate;
}

/** Whether a stated rate is the fitted one, but for the drift of two clocks. */
export function agreesWithRate(fit: StampFit, rate: number): boolean {
  return Math.abs(rate / fit.rate - 1) <= Math.max(0.002, rateUncertainty(fit));
}

/** One segment for each stretch, with the pauses that the stamps show. Where time runs back, there is no pause. */
export function segmentsOf({ stretches }: StampFit, samplingRate: number): Segment[] {
  let end = 0;
  return stretches.map(({ start, stop, first }, index) => {
    const pause = index === 0 ? 0 : first - endOf(stretches[index - 1]);
    const onset = Number((end + Math.max(0, pause)).toFixed(9));
    end = onset + (stop - start) / samplingRate;
    return { onset, sampleCount: stop - start };
  });
}

function endOf({ first, start, stop, period }: Stretch): number {
  return first + (stop - start) * period;
}

/** Moves a time from the stamps' clock to the recording's, so that it stays with the sample that it fell on. */
export function onsetOfStamp({ stretches }: StampFit, segments: Segment[], samplingRate: number, time: number): number {
  const index = Math.max(0, countBefore(stretches, ({ first, period }) => first - period / 2 <= time) - 1);
  const { first, period } = stretches[index];
  const inside = Math.max(first, Math.min(time, endOf(stretches[index])));
  return segments[index].onset + (period > 0 ? (inside - first) / period / samplingRate : 0) + (time - inside);
}

/** What was done to the stamps, for the header's warnings. Breaks that the file declares are no news. */
export function stampWarnings({ stretches, rate, stray }: StampFit, declared: number[] = []): string[] {
  const warnings: string[] = [];
  const backward = stretches.filter(
    ({ first, period }, index) => index > 0 && first < endOf(stretches[index - 1]) - period,
  );
  const known = new Set([0, ...declared, ...backward.map(({ start }) => start)]);
  const pauses = stretches.filter(({ start }) => !known.has(start)).length;
  if (stray * rate > 1) {
    warnings.push(
      `The time stamps stray up to ${Number((1000 * stray).toPrecision(2))} ms from even spacing. ` +
        `The samples are taken as evenly spaced.`,
    );
  }
  if (pauses > 0) warnings.push(`The time stamps show ${pauses} ${pauses === 1 ? "gap" : "gaps"} in the recording.`);
  if (backward.length > 0) {
    warnings.push(
      `Time runs back at ${backward.length} ${backward.length === 1 ? "place" : "places"}, first at sample ` +
        `${backward[0].start + 1}. The parts are kept as separate segments, one after the other.`,
    );
  }
  return warnings;
}
