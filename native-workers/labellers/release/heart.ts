import { percent } from "../../../common/text/format.ts";
import { dot } from "../../linalg/vectors.ts";
import { describeDipole } from "./dipole.ts";
import { findPulse, findSharpPeaks } from "./heartbeats.ts";
import type { Courses, LabelInput } from "../input.ts";
import type { Signs } from "./signs.ts";
import { NO_SIGN, ramp, type Verdict, verdict } from "./verdict.ts";

/** Around the R peak: from the P wave to the T wave. */
const BEAT_SECONDS = { before: 0.2, after: 0.35 };
/** In shorter pieces, too few beats follow one another to show a rhythm. */
export const LEAST_PULSE_SECONDS = 4;

export interface Ecg {
  name: string;
  beats: number[];
}

/** The first ECG channel that shows beats. */
export function findEcg({ ecg, pieceSeconds }: Courses["pulse"], samplingRate: number): Ecg | undefined {
  const find = pieceSeconds < LEAST_PULSE_SECONDS ? findSharpPeaks : findPulse;
  return ecg
    .map(({ name, signal }) => ({ name, beats: find(signal, samplingRate)?.beats ?? [] }))
    .find(({ beats }) => beats.length > 0);
}

/** The share of a source's power that repeats with each beat, less what chance gives. */
function lockedShare(source: Float32Array, beats: number[], samplingRate: number): number {
  const before = Math.round(BEAT_SECONDS.before * samplingRate);
  const sums = new Float64Array(before + Math.round(BEAT_SECONDS.after * samplingRate));
  const whole = beats.filter((beat) => beat >= before && beat - before + sums.length <= source.length);
  let squares = 0;
  for (const beat of whole) {
    for (let t = 0; t < sums.length; t++) {
      const value = source[beat - before + t];
      sums[t] += value;
      squares += value * value;
    }
  }
  let total = 0;
  for (let t = 0; t < source.length; t++) total += source[t] * source[t];
  // (Σx)² - Σx² is the sum of the products of different beats, which is 0 on average if nothing repeats.
  return Math.min(1, Math.max(0, (dot(sums, sums) - squares) / (whole.length - 1) / total)) || 0;
}

/**
 * 0.5 at a fifth of the power and 0.8 at half. The heart's map is so broad that it is seldom separated cleanly in EEG,
 * and a component that is mostly something else takes alpha with it.
 */
function scoreOfShare(share: number): number {
  return Math.min(2.5 * share, 0.3 + share, 1);
}

const MIXED = "the greater part is other activity, which would go with it";

function byEcg(source: Float32Array, { name, beats }: Ecg, samplingRate: number): Verdict {
  const share = lockedShare(source, beats, samplingRate);
  return verdict(
    scoreOfShare(share),
    `${percent(share)} of its power repeats with the ${beats.length} beats in ${name}`,
    share < 0.5 && MIXED,
  );
}

/** Periodic discharges of the brain are a pulse too. The heart is told by its map, which is that of a distant source. */
function byOwnPulse(source: Float32Array, { extent, height, dipole }: Signs, samplingRate: number): Verdict {
  const distant = Math.min(ramp(extent, 0.08, 0.16), ramp(height ?? 0, 0.55, 0.35), 1 - (dipole?.cortical ?? 0));
  const pulse = distant > 0 ? findPulse(source, samplingRate) : undefined;
  if (!pulse) return NO_SIGN;
  const share = lockedShare(source, pulse.beats, samplingRate);
  return verdict(
    Math.min(distant, ramp(pulse.regularity, 0.5, 0.8), scoreOfShare(share)),
    `sharp peaks come ${pulse.perMinute.toFixed(0)} times a minute, ${percent(pulse.regularity)} of them on time`,
    `${percent(share)} of its power repeats with them`,
    share < 0.5 && MIXED,
    height !== undefined && "the map is broad and strongest at the rim, like that of a distant source",
    dipole && describeDipole(dipole),
  );
}

export function judgeHeart({ courses, samplingRate }: LabelInput, signs: Signs[], ecg: Ecg | undefined): Verdict[] {
  return signs.map((own, k) => {
    const source = courses?.pulse.sources[k];
    if (!source) return NO_SIGN;
    return ecg ? byEcg(source, ecg, samplingRate) : byOwnPulse(source, own, samplingRate);
  });
}
