import { percent } from "../../../common/text/format.ts";
import { correlation, robustSpread } from "../../../common/math/statistics.ts";
import { dot, maxAbs } from "../../linalg/vectors.ts";
import { blinkAverage, findBlinks, skewness, smoothed } from "./blinks.ts";
import type { Courses, LabelInput } from "../input.ts";
import { blinkRows } from "./map.ts";
import { blockMeans } from "./moving-average.ts";
import type { Signs } from "./signs.ts";
import { halfWidths } from "./peak-trains.ts";
import { ramp, type Verdict, verdict } from "./verdict.ts";

/** Sources and EOG are compared as means over this time, which keeps the eyes and removes muscle and mains. */
const EOG_SECONDS = 0.06;

interface BlinkPart {
  where: string;
  count: number;
  /** Of the mean blink at that sensor. */
  share: number;
  /** The source's mean deflection, in its own robust deviations. */
  size: number;
  /** Of the mean blink: its width at half height, and whether it is positive at an electrode. */
  seconds: number;
  isPositive?: boolean;
}

/** A quick blink is no wider than a sharp wave. But it is positive on the scalp, and in MEG it fits no cortex. */
function isBlinkLike(seconds: number, isPositive: boolean | undefined, dipole: Signs["dipole"]): boolean {
  return seconds >= 0.085 || (seconds >= 0.05 && (isPositive ?? (dipole?.cortical ?? 0) < 0.5));
}

/** Finds the blinks at the frontal sensor that shows them best, and says how much of them each component carries. */
function blinkParts(
  { sensors, mixing, samplingRate }: LabelInput,
  { frontal, sources }: Courses,
): BlinkPart[] | undefined {
  const candidates = blinkRows(sensors).map((row, i) => {
    const signal = smoothed(frontal[i].signal, samplingRate);
    return { row, raw: frontal[i].signal, signal, skew: Math.abs(skewness(signal)) };
  });
  const best = candidates.sort((a, b) => b.skew - a.skew)[0];
  const blinks = best && best.skew > 0.4 ? findBlinks(best.signal, samplingRate) : [];
  if (blinks.length < 3) return undefined;
  const blink = blinkAverage(best.signal, blinks, samplingRate);
  const sharp = blinkAverage(best.raw, blinks, samplingRate);
  const sign = Math.sign(blink[blink.length >> 1]);
  const top = sharp.reduce((most, value, t) => (sign * value > sign * sharp[most] ? t : most), 0);
  const [rise, fall] = halfWidths(sharp, top, samplingRate);
  const shape = { seconds: rise + fall, isPositive: sensors[best.row].type === "eeg" ? sign > 0 : undefined };
  return sources.map((source, k) => {
    const average = blinkAverage(source, blinks, samplingRate);
    const share = (mixing.data[best.row * mixing.cols + k] * dot(average, blink)) / dot(blink, blink);
    const size = share > 0.005 ? maxAbs(average) / robustSpread(source, 2047).spread : 0;
    return { where: sensors[best.row].name, count: blinks.length, share, size, ...shape };
  });
}

/** The EOG channel that each source follows best. */
function eogMatches({ sources, eog }: Courses, samplingRate: number): { name: string; r: number }[] | undefined {
  if (eog.length === 0) return undefined;
  const slowly = (signal: Float32Array): Float32Array => blockMeans(signal, Math.ceil(EOG_SECONDS * samplingRate));
  const witnesses = eog.map(({ name, signal }) => ({ name, signal: slowly(signal) }));
  return sources
    .map(slowly)
    .map(
      (source) =>
        witnesses
          .map(({ name, signal }) => ({ name, r: Math.abs(correlation(source, signal)) || 0 }))
          .sort((a, b) => b.r - a.r)[0],
    );
}

/**
 * Any of four signs tells the eyes: a part in the blinks, slow activity next to the eyes, agreement with an EOG channel,
 * or peaks shaped like blinks. A blink that is split gives each component its part.
 */
export function judgeEyes(input: LabelInput, signs: Signs[]): Verdict[] {
  const parts = input.courses && blinkParts(input, input.courses);
  const matches = input.courses && eogMatches(input.courses, input.samplingRate);
  return signs.map(({ frontality, straddlesEyes, polarity, slow, blinks, dipole }, k) => {
    const part = parts && isBlinkLike(parts[k].seconds, parts[k].isPositive, dipole) ? parts[k] : undefined;
    const match = matches?.[k];
    const front = (none: number, full: number, unknown: number): number =>
      frontality === undefined ? unknown : ramp(frontality + (straddlesEyes ? 0.12 : 0), none, full);
    const byBlinks = part ? Math.min(ramp(part.share, 0.005, 0.02), ramp(part.size, 0.8, 1.8), front(0.3, 0.5, 0)) : 0;
    const byMap = 0.93 * Math.min(front(0.4, 0.55, 0), ramp((slow ?? 0) + (straddlesEyes ? 0.1 : 0), 0.65, 0.85));
    const byEog = match ? Math.min(ramp(match.r, 0.3, 0.7), ramp(slow ?? 1, 0.3, 0.5), front(0.3, 0.45, 1)) : 0;
    const byShape =
      blinks && blinks.sign === (polarity ?? blinks.sign)
        ? Math.min(ramp(slow ?? 0, 0.4, 0.6), front(0.35, 0.5, 0.8))
        : 0;
    return verdict(
      Math.max(byBlinks, byMap, byEog, byShape),
      match && match.r >= 0.3 && `follows ${match.name}, r = ${match.r.toFixed(2)}`,
      part &&
        part.share >= 0.01 &&
        `carries ${part.share > 0.99 ? "all" : percent(part.share)} of the ${part.count} blinks at ${part.where}`,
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
  });
}

/** Whether a component's spike-like peaks may be quick blinks. */
export function mayBeBlinks({ spikes, polarity, dipole }: Signs): boolean {
  return (
    spikes !== undefined &&
    isBlinkLike(spikes.seconds, polarity === undefined ? undefined : spikes.sign === polarity, dipole)
  );
}
