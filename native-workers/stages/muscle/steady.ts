import type { ChannelType } from "../../../common/model/recording.ts";
import { dot, maxAbs } from "../../linalg/vectors.ts";
import type { MuscleSource } from "./learnt.ts";
import { highBand, isLowPassed, isMuscleLike, type Passband, upperBand } from "./spectrum-shape.ts";

/** Muscle that adds less density than this to any electrode is left, in V²/Hz: about 2 µV over 40 Hz. */
const LEAST_EEG_DENSITY = 0.1e-12;
/** Steady muscle adds this many times the density of a quiet channel to some channel. Sensor noise does not. */
const STEADY_RATIO = 3;
/** Where all electrodes are noisy, this much is enough, in V²/Hz, for a field that covers at most that share of them. */
const FOCAL_EEG_DENSITY = 1e-12;
const MOST_FOCAL_SHARE = 0.2;
/** A muscle has many fibres and so several directions. Where one was found, others need only this share of the density. */
const BESIDE_SHARE = 0.25;
/** Behind a low-pass filter only its field tells muscle from beta: it covers at most so many channels, of at least those. */
const MOST_COVERED = 2.5;
const LEAST_CHANNELS = 12;

export const leastDensityOf = (type: ChannelType): number => (type === "eeg" ? LEAST_EEG_DENSITY : 0);

/** The density that steady muscle must add to its strongest channel. */
export function leastSteadyDensity(type: ChannelType, { quiet, topBin }: Passband, isFocal: boolean): number {
  const least = Math.max(leastDensityOf(type), STEADY_RATIO * highBand(quiet, topBin));
  return isFocal && type === "eeg" ? Math.min(least, FOCAL_EEG_DENSITY) : least;
}

export const strongestRow = (pattern: ArrayLike<number>): number => {
  const sizes = Array.from(pattern, Math.abs);
  return sizes.indexOf(Math.max(...sizes));
};

/**
 * Whether a source is muscle even while it is calm.
 * @param calm the source's calm spectrum
 * @param channelCalm that of the channel in which its pattern is strongest
 * @param known the sources that were found before it
 */
export function steadiness(
  pattern: Float64Array,
  calm: Float64Array,
  channelCalm: Float64Array,
  passband: Passband,
  type: ChannelType,
  known: MuscleSource[],
): "steady" | "doubtful" | "none" {
  const peakGain = maxAbs(pattern) ** 2;
  const covered = dot(pattern, pattern) / peakGain;
  const row = strongestRow(pattern);
  const isBesideKnown = known.some(
    (other) =>
      other.isSteady && 2 * Math.abs(other.pattern[row]) > Math.abs(other.pattern[strongestRow(other.pattern)]),
  );
  const alone = leastSteadyDensity(type, passband, covered < MOST_FOCAL_SHARE * pattern.length);
  const least = isBesideKnown ? Math.max(leastDensityOf(type), BESIDE_SHARE * alone) : alone;
  if (!(highBand(calm, passband.topBin) * peakGain > least && isMuscleLike(calm, passband))) return "none";
  // A filter that mixes a beta rhythm with sensor noise has a broad spectrum too, but the channel itself has not.
  if (upperBand(calm) * peakGain > 2 * upperBand(channelCalm)) return "none";
  const isClear = !isLowPassed(passband.topBin) || (covered < MOST_COVERED && pattern.length >= LEAST_CHANNELS);
  return isClear ? "steady" : "doubtful";
}
