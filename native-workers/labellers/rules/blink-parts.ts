import { rowOf } from "../../../common/math/matrix.ts";
import { median, robustSpread } from "../../../common/math/statistics.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import { addScaled, dot, maxAbs } from "../../linalg/vectors.ts";
import type { Courses, LabelInput } from "../input.ts";
import { blinkAverage, findBlinks, skewness, smoothed } from "./blinks.ts";
import { blinkRows } from "./map.ts";
import { halfWidths, type PeakTrain } from "./peak-trains.ts";

/** A peak this near to a blink's top is part of that blink. */
const SAME_SECONDS = 0.15;

/** The large peaks at the frontal sensor that shows them best, which are taken for blinks. */
export interface Blinks {
  where: string;
  /** The samples of their tops. */
  at: number[];
  /** Of the mean blink: its width at half height, and whether it is positive at an electrode. */
  seconds: number;
  isPositive?: boolean;
  /** For EEG: how much the electrodes behind the ears' line differ during the mean blink, as a share of its height. */
  rearShare?: number;
  parts: BlinkPart[];
}

/** What one component has of the mean blink at that sensor. */
export interface BlinkPart {
  /** By least squares. A part that rises and falls within the blink, such as its sharp edge, has little. */
  share: number;
  /** The part's largest value over the blink's. */
  height: number;
  /** The source's mean deflection, in its own robust deviations. */
  size: number;
}

function rearShareOf({ sensors, mixing }: LabelInput, averages: Float64Array[], front: number): number | undefined {
  const rear = [...sensors.keys()].filter(
    (row) => sensors[row].type === "eeg" && (sensors[row].direction?.[1] ?? 1) < 0.1,
  );
  if (sensors[front].type !== "eeg" || rear.length < 4) return undefined;
  const [atFront, ...atRear] = [front, ...rear].map((row) => {
    const wave = new Float64Array(averages[0].length);
    rowOf(mixing, row).forEach((gain, k) => addScaled(wave, gain, averages[k]));
    return wave;
  });
  const level = atFront.map((_, t) => median(atRear.map((wave) => wave[t])));
  const [height, ...heights] = [atFront, ...atRear].map((wave) => maxAbs(wave.map((value, t) => value - level[t])));
  return median(heights) / height;
}

export function findBlinkParts(input: LabelInput, { frontal, sources }: Courses): Blinks | undefined {
  const { sensors, mixing, samplingRate } = input;
  const candidates = blinkRows(sensors).map((row, i) => {
    const signal = smoothed(frontal[i].signal, samplingRate);
    return { row, raw: frontal[i].signal, signal, skew: Math.abs(skewness(signal)) };
  });
  const best = candidates.sort((a, b) => b.skew - a.skew)[0];
  const at = best && best.skew > 0.4 ? findBlinks(best.signal, samplingRate) : [];
  if (at.length < 3) return undefined;
  const blink = blinkAverage(best.signal, at, samplingRate);
  const sharp = blinkAverage(best.raw, at, samplingRate);
  const sign = Math.sign(blink[blink.length >> 1]);
  const top = sharp.reduce((most, value, t) => (sign * value > sign * sharp[most] ? t : most), 0);
  const [rise, fall] = halfWidths(sharp, top, samplingRate);
  const averages = sources.map((source) => blinkAverage(source, at, samplingRate));
  const parts = averages.map((average, k): BlinkPart => {
    const gain = mixing.data[best.row * mixing.cols + k];
    const share = (gain * dot(average, blink)) / dot(blink, blink);
    const height = (Math.abs(gain) * maxAbs(average)) / maxAbs(sharp);
    return { share, height, size: height > 0.005 ? maxAbs(average) / robustSpread(sources[k], 2047).spread : 0 };
  });
  return {
    where: sensors[best.row].name,
    at,
    seconds: rise + fall,
    isPositive: sensors[best.row].type === "eeg" ? sign > 0 : undefined,
    rearShare: rearShareOf(input, averages, best.row),
    parts,
  };
}

/** Whether nearly all of a source's peaks fall on blinks. Epileptic spikes do so only now and then. */
export function fallOnBlinks(peaks: PeakTrain, { at }: Blinks, samplingRate: number): boolean {
  const reach = SAME_SECONDS * samplingRate;
  const isOnBlink = (peak: number): boolean => at[countBefore(at, (blink) => blink < peak - reach)] <= peak + reach;
  return peaks.at.filter(isOnBlink).length >= 0.75 * peaks.at.length;
}
