import { fromRows } from "../../../common/math/matrix.ts";
import { median, quantile } from "../../../common/math/statistics.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import type { Context } from "../../backend/context.ts";
import { combineSignals } from "../../linalg/products.ts";
import { maxAbs } from "../../linalg/vectors.ts";
import {
  type Activity,
  activityOf,
  excessOver,
  framesIn,
  HIGH_FROM_HZ,
  highBand,
  isMuscleLike,
  lowBand,
  spectrumOf,
} from "./activity.ts";
import { contrastDirections, covarianceOf } from "./directions.ts";
import type { MuscleSource } from "./learnt.ts";
import { runningMedian } from "./running-median.ts";
import { BIN_HZ, binOf, FIRST_HZ, type Frames, powerOf } from "./spectrogram.ts";

const MOST_SOURCES = 24;
/** Without frequencies up to this, muscle cannot be told from the brain's fast rhythms. */
const LEAST_TOP_HZ = 40;
/** Where the spectrum has fallen to this share of its density at 32 Hz, a low-pass filter has ended it. */
const STOP_BAND = 0.05;
/** Muscle that adds less density than this to any electrode is left, in V²/Hz: about 2 µV over 40 Hz. */
const LEAST_EEG_DENSITY = 0.1e-12;
/** Steady muscle adds this many times the density of a quiet channel to some channel. Sensor noise does not. */
const STEADY_RATIO = 3;
/** In steady muscle, 12-24 Hz hold at most this many times the density of 32-48 Hz. */
const MOST_STEADY_FALL = 1.5;

export interface Findings {
  topHz: number;
  /** In frames. Those of different channels overlap. */
  bursts: SampleRange[];
  sources: MuscleSource[];
  calmDensities: number[];
}

export const rounded = (values: ArrayLike<number>): number[] =>
  Array.from(values, (value) => Number(value.toPrecision(4)));

/** The highest bin that a low-pass filter has left, judged by the strong frames of all channels. */
function topBinOf(coefficients: Float64Array[], { binCount, times }: Frames): number {
  const strong = Array.from({ length: binCount }, (_, bin) => {
    const totals = new Float64Array(times.length);
    for (const row of coefficients) {
      for (let frame = 0, k = 2 * bin; frame < totals.length; frame++, k += 2 * binCount)
        totals[frame] += row[k] ** 2 + row[k + 1] ** 2;
    }
    return quantile(totals, 0.95);
  });
  return strong.findLastIndex((density) => density > STOP_BAND * strong[binOf(HIGH_FROM_HZ)]);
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
  const topBin = topBinOf(coefficients, frames);
  if (topBin < binOf(LEAST_TOP_HZ)) return undefined;
  const leastDensity = type === "eeg" ? LEAST_EEG_DENSITY : 0;
  const activities = coefficients.map((row) => {
    onProgress({ stage: "Looking for muscle" });
    return activityOf(powerOf(row), frames, topBin, leastDensity);
  });
  const calmDensities = activities.map(({ calm }) => highBand(calm, topBin));
  const quietDensity = quantile(
    calmDensities.filter((density) => density > 0),
    0.25,
  );
  if (!(quietDensity > 0)) return undefined;
  const channelBursts = activities.flatMap(({ bursts }) => bursts);
  const inBurst = new Set(framesIn(channelBursts).sort((a, b) => a - b));
  const leastSteady = Math.max(leastDensity, STEADY_RATIO * quietDensity);
  const findings: Findings = { topHz: FIRST_HZ + topBin * BIN_HZ, bursts: [], sources: [], calmDensities };
  if (inBurst.size === 0 && Math.max(...calmDensities) < leastSteady) return findings;

  // Directions come from the high band alone, in which a spike has little power, and avoid the calm brain's fields.
  const calmFrames = calmFramesOf(activities, inBurst);
  const [target, calmHigh] = [[...inBurst], calmFrames].map((some) =>
    covarianceOf(team, coefficients, binCount, some, [binOf(HIGH_FROM_HZ), topBin]),
  );
  calmHigh.data.forEach((value, k) => (target.data[k] += value));
  const brain = covarianceOf(team, coefficients, binCount, calmFrames, [binOf(16), binOf(28)]);
  const directions = contrastDirections(team, target, brain, quietDensity, MOST_SOURCES);

  for (const { filter, pattern } of directions) {
    onProgress({ stage: "Looking for muscle" });
    const power = powerOf(combineSignals(team, fromRows([filter]), coefficients)[0]);
    const peakGain = maxAbs(pattern) ** 2;
    const { calm, ratios, bursts } = activityOf(
      power,
      frames,
      topBin,
      Math.max(leastDensity, quietDensity) / peakGain / 2,
    );
    const confirmed = bursts.filter((burst) => framesIn([burst]).some((frame) => inBurst.has(frame)));
    const high = highBand(calm, topBin);
    const isSteady =
      high * peakGain > leastSteady && lowBand(calm) < MOST_STEADY_FALL * high && isMuscleLike(calm, topBin);
    if (!isSteady && confirmed.length === 0) continue;
    const burstFrames = framesIn(confirmed);
    const typical = median(burstFrames.map((frame) => ratios[frame]));
    const strong = burstFrames.filter((frame) => ratios[frame] >= typical / 2);
    const shape = isSteady
      ? muscleShape(calm, topBin, (hz) => Math.min(1, (hz / 24) ** 2))
      : muscleShape(excessOver(spectrumOf(power, binCount, strong), calm), topBin, () => 1.5);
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
