import { fromRows } from "../../../common/math/matrix.ts";
import { mean, quantile } from "../../../common/math/statistics.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import type { Context } from "../../backend/context.ts";
import { combineSignals } from "../../linalg/products.ts";
import { addScaled, maxAbs } from "../../linalg/vectors.ts";
import { type Activity, activityOf, burstsOf, framesIn, spectrumOf } from "./activity.ts";
import { contrastDirections, covarianceOf } from "./directions.ts";
import type { MuscleSource } from "./learnt.ts";
import { runningMedian } from "./running-median.ts";
import { BIN_HZ, binOf, FIRST_HZ, type Frames, powerOf } from "./spectrogram.ts";
import { excessOver, HIGH_FROM_HZ, highBand, topBinOf } from "./spectrum-shape.ts";
import { leastDensityOf, leastSteadyDensity, steadiness, strongestRow } from "./steady.ts";

const MOST_SOURCES = 24;
/** Without frequencies up to this, muscle cannot be told from the brain's fast rhythms. */
const LEAST_TOP_HZ = 44;

export interface Findings {
  topHz: number;
  /** In frames. Those of different channels overlap. */
  bursts: SampleRange[];
  sources: MuscleSource[];
  /** The channels with steady fast activity that may be muscle or brain. */
  doubtfulRows: number[];
  calmDensities: number[];
}

export const rounded = (values: ArrayLike<number>): number[] =>
  Array.from(values, (value) => Number(value.toPrecision(4)));

/**
 * The highest bin that a low-pass filter has left. A filter acts on all channels at all times, so the calm frames of
 * some channels are enough to show that there is none, and so are the strong frames of all channels together.
 */
function passedTopBin(powers: Float64Array[], { binCount, times }: Frames): number {
  const all = [...times.keys()];
  const totals = new Float64Array(times.length * binCount);
  for (const power of powers) addScaled(totals, 1, power);
  const strong = new Float64Array(binCount).map((_, bin) =>
    quantile(
      all.map((frame) => totals[frame * binCount + bin]),
      0.95,
    ),
  );
  const usual = powers.map((power) => topBinOf(spectrumOf(power, binCount, all)));
  return Math.max(topBinOf(strong), Math.floor(quantile(usual, 0.75)));
}

/** A muscle's spectrum without narrow peaks, and below the high band no stronger than `mostLow` allows. */
function muscleShape(spectrum: Float64Array, topBin: number, mostLow: (hz: number) => number): Float64Array {
  const high = highBand(spectrum, topBin);
  const first = binOf(HIGH_FROM_HZ);
  const smooth = runningMedian(spectrum.subarray(first), 5);
  return spectrum.map((density, bin) =>
    bin < first
      ? Math.min(density, high * mostLow(FIRST_HZ + bin * BIN_HZ))
      : Math.max(smooth[bin - first], 1e-4 * high),
  );
}

/** The frames without a burst, or the calmest quarter of all frames where those are fewer. */
function calmFramesOf(activities: Activity[], inBurst: Set<number>): number[] {
  const all = [...activities[0].ratios.keys()];
  if (inBurst.size < 0.75 * all.length) return all.filter((frame) => !inBurst.has(frame));
  const totals = all.map((frame) => activities.reduce((sum, { ratios }) => sum + ratios[frame], 0));
  const most = quantile(totals, 0.25);
  return all.filter((frame) => totals[frame] <= most);
}

/** The bursts and the sources of muscle in the spectrograms of one sensor type. Undefined where they cannot be judged. */
export function findMuscle(
  { team, onProgress }: Context,
  coefficients: Float64Array[],
  frames: Frames,
  type: ChannelType,
): Findings | undefined {
  const { binCount } = frames;
  const powers = coefficients.map(powerOf);
  const topBin = passedTopBin(powers, frames);
  if (topBin < binOf(LEAST_TOP_HZ)) return undefined;
  const leastDensity = leastDensityOf(type);
  const activities = powers.map((power) => {
    onProgress({ stage: "Looking for muscle" });
    return activityOf(power, frames, topBin);
  });
  const calmDensities = activities.map(({ calm }) => highBand(calm, topBin));
  const live = activities.filter((_, row) => calmDensities[row] > 0);
  if (live.length === 0) return undefined;
  const quiet = live[0].calm.map((_, bin) =>
    quantile(
      live.map(({ calm }) => calm[bin]),
      0.25,
    ),
  );
  const [passband, quietDensity] = [{ topBin, quiet }, highBand(quiet, topBin)];
  const channelBursts = live.flatMap((activity) => burstsOf(activity, passband, leastDensity));
  const inBurst = new Set(framesIn(channelBursts).sort((a, b) => a - b));
  const findings: Findings = {
    topHz: FIRST_HZ + topBin * BIN_HZ,
    bursts: [],
    sources: [],
    doubtfulRows: [],
    calmDensities,
  };
  if (inBurst.size === 0 && Math.max(...calmDensities) < leastSteadyDensity(type, passband, true)) return findings;

  // Directions come from the high band alone, in which a spike has little power, and avoid the calm brain's fields.
  const calmFrames = calmFramesOf(activities, inBurst);
  const [target, calmHigh] = [[...inBurst], calmFrames].map((some) =>
    covarianceOf(team, coefficients, binCount, some, [binOf(HIGH_FROM_HZ), topBin]),
  );
  calmHigh.data.forEach((value, k) => (target.data[k] += value));
  const brain = covarianceOf(team, coefficients, binCount, calmFrames, [binOf(16), binOf(28)]);
  const directions = contrastDirections(team, target, brain, quietDensity, MOST_SOURCES);

  if (directions.length === 0) return findings;
  const courses = combineSignals(team, fromRows(directions.map(({ filter }) => filter)), coefficients);

  for (const [index, { filter, pattern }] of directions.entries()) {
    onProgress({ stage: "Looking for muscle" });
    const power = powerOf(courses[index]);
    const peakGain = maxAbs(pattern) ** 2;
    const activity = activityOf(power, frames, topBin);
    const { calm } = activity;
    const bursts = burstsOf(activity, passband, Math.max(leastDensity, quietDensity) / peakGain / 2);
    const confirmed = bursts.filter((burst) => framesIn([burst]).some((frame) => inBurst.has(frame)));
    const row = strongestRow(pattern);
    const verdict = steadiness(pattern, calm, activities[row].calm, passband, type, findings.sources);
    if (verdict === "doubtful") findings.doubtfulRows.push(row);
    const isSteady = verdict === "steady";
    if (!isSteady && confirmed.length === 0) continue;
    // A mean, so that the strong and long bursts set the shape.
    const added = calm.map((_, bin) => mean(confirmed.map(({ start, stop, excess }) => (stop - start) * excess[bin])));
    const shape = isSteady
      ? muscleShape(calm, topBin, (hz) => Math.min(1, (hz / 24) ** 2))
      : muscleShape(added, topBin, (hz) => Math.min(1.5, (hz / 22) ** 3));
    const background = isSteady ? excessOver(calm, shape) : calm;
    findings.sources.push({
      filter: rounded(filter),
      pattern: rounded(pattern),
      shape: rounded(shape),
      background: rounded(background),
      isSteady,
    });
    findings.bursts.push(...confirmed);
  }
  return findings;
}
