import { median, quantile } from "../../../common/math/statistics.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { runningMedian } from "./running-median.ts";
import { binOf, type Frames } from "./spectrogram.ts";
import { excessOver, HIGH_FROM_HZ, highBand, isMuscleLike, type Passband } from "./spectrum-shape.ts";

/** A spike or a glitch reaches two frames, and so does not move the median of five. */
export const MEDIAN_FRAMES = 5;
/** A burst reaches this many times the calm power at high frequencies, and lasts while it is above the second. */
const BURST_RATIO = 4;
const RAISED_RATIO = 2;
/** A spectrum is estimated from at most so many frames, evenly spread. */
const MOST_FRAMES = 150;

export interface Activity {
  /** The spectrum while the signal is calm. */
  calm: Float64Array;
  /** Each frame's power at high frequencies, over the calm frames'. */
  ratios: Float64Array;
  /** The stretches of frames in which that power is high, each with the spectrum that it adds to the calm one. */
  surges: (SampleRange & { excess: Float64Array })[];
}

export const framesIn = (ranges: SampleRange[]): number[] =>
  ranges.flatMap(({ start, stop }) => Array.from({ length: stop - start }, (_, k) => start + k));

/** The mean spectrum of some frames, estimated from medians so that a spike among them does not count. */
export function spectrumOf(power: Float64Array, binCount: number, frames: number[]): Float64Array {
  const step = Math.ceil(frames.length / MOST_FRAMES);
  const values = new Float64Array(Math.ceil(frames.length / step) || 0);
  return new Float64Array(binCount).map((_, bin) => {
    for (let k = 0; k < values.length; k++) values[k] = power[frames[k * step] * binCount + bin];
    values.sort();
    return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / (2 * Math.LN2) || 0;
  });
}

/** The geometric mean of each frame's high band, to which a narrow peak adds little. */
function highLevels(power: Float64Array, { binCount, times, runs }: Frames, topBin: number): Float64Array {
  const first = binOf(HIGH_FROM_HZ);
  const levels = new Float64Array(times.length);
  for (let frame = 0; frame < levels.length; frame++) {
    let sum = 0;
    for (let bin = first; bin <= topBin; bin++) sum += Math.log(power[frame * binCount + bin]);
    levels[frame] = Math.exp(sum / (topBin - first + 1));
  }
  for (const { start, stop } of runs) levels.set(runningMedian(levels.subarray(start, stop), MEDIAN_FRAMES), start);
  return levels;
}

export function activityOf(power: Float64Array, frames: Frames, topBin: number): Activity {
  const levels = highLevels(power, frames, topBin);
  // While a channel is dead it has next to no power, which is not its calm level.
  const deadLevel = 1e-8 * quantile(levels, 0.95);
  const low = quantile(
    levels.filter((level) => level > deadLevel),
    0.2,
  );
  const calmFrames: number[] = [];
  for (let frame = 0; frame < levels.length; frame++) {
    if (levels[frame] > deadLevel && levels[frame] <= 2 * low) calmFrames.push(frame);
  }
  const calm = spectrumOf(power, frames.binCount, calmFrames);
  const calmLevel = median(calmFrames.map((frame) => levels[frame]));
  const ratios = levels.map((level) => level / calmLevel || 0);

  const surges: Activity["surges"] = [];
  for (const run of frames.runs) {
    for (let start = run.start, stop = start; start < run.stop; start = ++stop) {
      while (stop < run.stop && ratios[stop] > RAISED_RATIO) stop++;
      if (stop === start) continue;
      const strong = framesIn([{ start, stop }]).filter((frame) => ratios[frame] > BURST_RATIO);
      if (2 * strong.length < MEDIAN_FRAMES) continue;
      const excess = excessOver(spectrumOf(power, frames.binCount, strong), calm);
      surges.push({ start, stop, excess });
    }
  }
  return { calm, ratios, surges };
}

/** The surges that are muscle, and add at least `leastDensity` at high frequencies. */
export function burstsOf({ surges }: Activity, passband: Passband, leastDensity: number): Activity["surges"] {
  return surges.filter(
    ({ excess }) => highBand(excess, passband.topBin) > leastDensity && isMuscleLike(excess, passband),
  );
}
