import type { Labelling } from "../../common/decomposition.ts";
import { columnOf, type Matrix } from "../../common/matrix.ts";
import type { ChannelType, Vec3 } from "../../common/recording.ts";
import { correlation, median, robustSpread } from "../../common/statistics.ts";
import { dot, maxAbs } from "../linalg/vectors.ts";
import { bandPower, type Spectra } from "../signal/welch.ts";
import { blinkAverage, findBlinks, skewness, smoothed } from "./blinks.ts";

export interface LabelInput {
  samplingRate: number;
  /** The rows of `mixing`. `direction` is a unit vector from the centre of the head. */
  sensors: { name: string; type: ChannelType; direction?: Vec3 }[];
  mixing: Matrix;
  sources: Float32Array[];
  spectra: Spectra;
  /** EOG channels over the same samples, where there are any. */
  eog: { name: string; signal: Float32Array }[];
}

/** Automatic review rejects a component from this confidence on. */
export const REJECTION_CONFIDENCE = 0.8;

/** 0 at `none`, 1 at `full`, and linear between. */
function ramp(value: number, none: number, full: number): number {
  return Math.max(0, Math.min(1, (value - none) / (full - none)));
}

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** 1 for a sensor just above an eye, falling to 0 at the ears and the vertex. */
function nearnessToEyes([, y, z]: Vec3): number {
  return Math.max(0, y - 0.3 * Math.max(0, z));
}

/** The rows with a position, of the sensor type that shows the eyes best. */
function witnessRows({ sensors }: LabelInput): number[] {
  const rowsOf = (type: ChannelType): number[] =>
    sensors.flatMap((sensor, row) => (sensor.type === type && sensor.direction ? [row] : []));
  return (
    (["eeg", "mag", "grad"] as const)
      .map(rowsOf)
      .find((rows) => rows.length >= 4 && rows.some((row) => nearnessToEyes(sensors[row].direction!) > 0.5)) ?? []
  );
}

/** The nearness to the eyes of a map's energy. Taking off the median makes it the same under any reference. */
function frontality({ sensors }: LabelInput, rows: number[], map: Float64Array): number {
  const level = median(rows.map((row) => map[row]));
  const energies = Float64Array.from(rows, (row) => (map[row] - level) ** 2);
  const nearness = Float64Array.from(rows, (row) => nearnessToEyes(sensors[row].direction!));
  // A helmet has no sensor over the eyes, and their magnetic field spreads to the temples.
  const attainable = maxAbs(nearness) * (sensors[rows[0]].type === "eeg" ? 1 : 0.8);
  return dot(energies, nearness) / energies.reduce((sum, energy) => sum + energy) / attainable || 0;
}

/** Finds the blinks at the frontal sensor that shows them best, and says how much of them each component carries. */
function blinkEvidence(
  input: LabelInput,
  rows: number[],
): { where: string; count: number; shares: number[]; sizes: number[] } | undefined {
  const { sensors, mixing, sources, samplingRate } = input;
  const frontal = rows.toSorted(
    (a, b) => nearnessToEyes(sensors[b].direction!) - nearnessToEyes(sensors[a].direction!),
  );
  const candidates = frontal.slice(0, Math.max(2, Math.ceil(rows.length / 10))).map((row) => {
    const sum = new Float32Array(sources[0].length);
    sources.forEach((source, k) => {
      const weight = mixing.data[row * mixing.cols + k];
      for (let t = 0; t < sum.length; t++) sum[t] += weight * source[t];
    });
    const signal = smoothed(sum, samplingRate);
    return { row, signal, skew: Math.abs(skewness(signal)) };
  });
  const best = candidates.sort((a, b) => b.skew - a.skew)[0];
  const blinks = best && best.skew > 0.4 ? findBlinks(best.signal, samplingRate) : [];
  if (blinks.length < 3) return undefined;
  const blink = blinkAverage(best.signal, blinks, samplingRate);
  const averages = sources.map((source) => blinkAverage(source, blinks, samplingRate));
  return {
    where: sensors[best.row].name,
    count: blinks.length,
    shares: averages.map(
      (average, k) => (mixing.data[best.row * mixing.cols + k] * dot(average, blink)) / dot(blink, blink),
    ),
    sizes: averages.map((average, k) => maxAbs(average) / robustSpread(sources[k]).spread),
  };
}

/**
 * Tells the components of the eyes from all others, by any of three signs: a part in the blinks, slow activity next
 * to the eyes, or agreement with an EOG channel. A blink that is split over several components gives each its part.
 */
export function labelEyes(input: LabelInput): { labels: Labelling[]; warnings: string[] } {
  const { mixing, sources, spectra, samplingRate } = input;
  const rows = witnessRows(input);
  const blinks = blinkEvidence(input, rows);
  const eog = input.eog.map(({ name, signal }) => ({ name, signal: smoothed(signal, samplingRate) }));

  const labels = sources.map((source, k): Labelling => {
    const front = rows.length ? frontality(input, rows, columnOf(mixing, k)) : undefined;
    const power = (high: number): number => bandPower(spectra.power[k], spectra.binHz, 0.5, high);
    const slow = power(5) / power(40) || 0;
    const smooth = eog.length ? smoothed(source, samplingRate) : source;
    const follows = eog
      .map(({ name, signal }) => ({ name, r: Math.abs(correlation(smooth, signal)) }))
      .sort((a, b) => b.r - a.r)[0];

    const byBlinks = blinks
      ? Math.min(ramp(blinks.shares[k], 0.01, 0.04), ramp(blinks.sizes[k], 0.8, 1.8), ramp(front ?? 0, 0.3, 0.5))
      : 0;
    const byMap = 0.9 * Math.min(ramp(front ?? 0, 0.4, 0.55), ramp(slow, 0.65, 0.85));
    const byEog = follows ? Math.min(ramp(follows.r, 0.3, 0.7), ramp(slow, 0.3, 0.5), ramp(front ?? 1, 0.3, 0.45)) : 0;
    const score = 0.99 * Math.max(byBlinks, byMap, byEog);

    const evidence = [
      blinks &&
        blinks.shares[k] >= 0.01 &&
        `carries ${blinks.shares[k] > 0.99 ? "all" : percent(blinks.shares[k])} of the ${blinks.count} blinks at ${blinks.where}`,
      follows && follows.r >= 0.3 && `follows ${follows.name}, r = ${follows.r.toFixed(2)}`,
      front !== undefined &&
        (front >= 0.45 ? "the map is strongest next to the eyes" : "the map is not centred on the eyes"),
      `${percent(slow)} of its power lies below 5 Hz`,
    ].filter((line) => typeof line === "string");
    return score >= 0.5
      ? { label: "eye", confidence: score, evidence }
      : { label: "other", confidence: 1 - score, evidence };
  });
  const isBlind = rows.length === 0 && eog.length === 0;
  const warning =
    "No eye components can be suggested: there is neither an EOG channel nor a frontal sensor with a position. Add electrode positions, or review by hand.";
  return isBlind
    ? { labels: labels.map((label) => ({ ...label, confidence: 0 })), warnings: [warning] }
    : { labels, warnings: [] };
}
