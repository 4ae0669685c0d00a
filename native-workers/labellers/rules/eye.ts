import { percent } from "../../../common/text/format.ts";
import { correlation, median } from "../../../common/math/statistics.ts";
import type { Courses, LabelInput } from "../input.ts";
import { abruptnessOf } from "./abruptness.ts";
import { type BlinkPart, type Blinks, fallOnBlinks, findBlinkParts } from "./blink-parts.ts";
import { blockMeans } from "./moving-average.ts";
import type { Signs } from "./signs.ts";
import { ramp, type Verdict, verdict } from "./verdict.ts";

/** Sources and EOG are compared as means over this time, which keeps the eyes and removes muscle and mains. */
const EOG_SECONDS = 0.06;
/** The most that slow frontal activity scores if it never jumps: with opposite poles beside the eyes, and without. */
const WITHOUT_JUMPS = { straddling: 0.7, other: 0.45 };
/** The most that peaks score which may as well be frontal periodic discharges. */
const LIKE_DISCHARGES = 0.45;

export interface EyeVerdict extends Verdict {
  /** How surely the component carries a part of the blinks, whatever its map, from 0 to 1. */
  carriesBlinks: number;
  /** Whether its spike-like peaks, if it has any, are blinks or parts of them. */
  explainsSpikes: boolean;
}

/** A quick blink is no wider than a sharp wave. But it is positive on the scalp, and in MEG it fits no cortex. */
function isBlinkLike(seconds: number, isPositive: boolean | undefined, dipole: Signs["dipole"]): boolean {
  return seconds >= 0.085 || (seconds >= 0.05 && (isPositive ?? (dipole?.cortical ?? 0) < 0.5));
}

/** The EOG channel that each source follows best. */
function eogMatches({ sources, eog }: Courses, samplingRate: number): { name: string; r: number }[] | undefined {
  if (eog.length === 0) return undefined;
  const slowly = (signal: Float32Array): Float32Array => blockMeans(signal, Math.ceil(EOG_SECONDS * samplingRate));
  const slowEog = eog.map(({ name, signal }) => ({ name, signal: slowly(signal) }));
  return sources
    .map(slowly)
    .map(
      (source) =>
        slowEog
          .map(({ name, signal }) => ({ name, r: Math.abs(correlation(source, signal)) || 0 }))
          .sort((a, b) => b.r - a.r)[0],
    );
}

/** From 0 to 1: frontal peaks that come about every second and reach the back of the head are not blinks. */
function likenessToDischarges({ at, rearShare }: Blinks, samplingRate: number): number {
  const interval = median(at.slice(1).map((peak, k) => peak - at[k])) / samplingRate;
  return Math.min(ramp(interval, 3, 2), ramp(rearShare ?? 0, 0.11, 0.17));
}

function describePart({ share, height }: BlinkPart, { at, where }: Blinks): string | undefined {
  const blinks = `the ${at.length} blinks at ${where}`;
  if (share >= 0.01) return `carries ${share > 0.99 ? "all" : percent(share)} of ${blinks}`;
  return height >= 0.03 ? `carries a part that is ${percent(height)} as high as ${blinks}` : undefined;
}

/**
 * Any of four signs tells the eyes: a part in the blinks, slow but abrupt activity next to the eyes, agreement with an EOG
 * channel, or peaks shaped like blinks. A blink that is split gives each component its part.
 */
export function judgeEyes(input: LabelInput, signs: Signs[]): EyeVerdict[] {
  const { courses, samplingRate } = input;
  const found = courses && findBlinkParts(input, courses);
  const matches = courses && eogMatches(courses, samplingRate);
  const discharges = found ? likenessToDischarges(found, samplingRate) : 0;
  return signs.map(({ frontality, straddlesEyes, polarity, slow, blinks, spikes, dipole }, k) => {
    const part = found && isBlinkLike(found.seconds, found.isPositive, dipole) ? found.parts[k] : undefined;
    const match = matches?.[k];
    const front = (none: number, full: number, unknown: number): number =>
      frontality === undefined ? unknown : ramp(frontality + (straddlesEyes ? 0.12 : 0), none, full);

    const amount = part ? Math.max(ramp(part.share, 0.005, 0.02), ramp(part.height, 0.03, 0.08)) : 0;
    const carried = part ? Math.min(amount, ramp(part.size, 0.8, 1.8)) : 0;
    const byBlinks = Math.min(carried, front(0.3, 0.5, 0));
    const slowAndFrontal = Math.min(front(0.4, 0.55, 0), ramp((slow ?? 0) + (straddlesEyes ? 0.1 : 0), 0.65, 0.85));
    const byEog = match ? Math.min(ramp(match.r, 0.3, 0.7), ramp(slow ?? 1, 0.3, 0.5), front(0.3, 0.45, 1)) : 0;
    const blinkShaped =
      blinks && blinks.sign === (polarity ?? blinks.sign)
        ? Math.min(ramp(slow ?? 0, 0.4, 0.6), front(0.35, 0.5, 0.8))
        : 0;

    // Delta activity of the frontal lobes is slow and frontal too, and now and then has a crest like a blink.
    const needsJumps = Math.max(slowAndFrontal, blinkShaped) > 0;
    const jumps = courses && needsJumps ? ramp(abruptnessOf(courses.sources[k], samplingRate), 6, 10) : 1;
    const least = straddlesEyes ? WITHOUT_JUMPS.straddling : WITHOUT_JUMPS.other;
    const [byMap, byShape] = [0.93 * slowAndFrontal, blinkShaped].map((x) => Math.min(x, least + (1 - least) * jumps));
    const mayBeDischarges = discharges * carried;
    const byItself = Math.min(Math.max(byBlinks, byMap, byShape), 1 - (1 - LIKE_DISCHARGES) * mayBeDischarges);
    const score = Math.max(byEog, byItself);

    const { evidence } = verdict(
      score,
      match && match.r >= 0.3 && `follows ${match.name}, r = ${match.r.toFixed(2)}`,
      mayBeDischarges >= 0.5 &&
        `it has a part in ${found!.at.length} frontal peaks, which come too often and reach too far back to be surely blinks`,
      jumps < 0.5 &&
        byBlinks < 0.5 &&
        "it is slow and frontal, but moves smoothly, as delta activity of the brain does",
      mayBeDischarges < 0.5 && part && describePart(part, found!),
      byShape > byBlinks &&
        `${blinks!.count} peaks are shaped like blinks, ${(1000 * blinks!.seconds).toFixed(0)} ms wide`,
      frontality !== undefined &&
        (straddlesEyes
          ? "the map has opposite poles on both sides of the eyes"
          : frontality >= 0.45
            ? "the map is strongest next to the eyes"
            : "the map leans towards the eyes"),
      slow !== undefined && `${percent(slow)} of its power lies below 5 Hz`,
    );
    const carriesBlinks = carried * (1 - discharges);
    const explainsSpikes =
      !spikes ||
      isBlinkLike(spikes.seconds, polarity === undefined ? undefined : spikes.sign === polarity, dipole) ||
      // Frontal spikes can be what was taken for blinks, and must not explain themselves where their map fits the cortex.
      (carriesBlinks >= 0.5 && (dipole?.cortical ?? 0) < 0.5 && fallOnBlinks(spikes, found!, samplingRate));
    return { score, evidence, carriesBlinks, explainsSpikes };
  });
}
