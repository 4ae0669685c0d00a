import { rowOf } from "../../../common/math/matrix.ts";
import { median, robustSpread } from "../../../common/math/statistics.ts";
import type { Team } from "../../backend/threads/team.ts";
import { addScaled, dot, maxAbs } from "../../linalg/vectors.ts";
import { groupsByType } from "../../recording/channels.ts";
import { pieceAt } from "../../signal/pieces.ts";
import {
  combine,
  cutAt,
  localPower,
  powerOf,
  valueAt,
  weightedSum,
  weightsByPower,
  type Window,
  windowOf,
} from "./averages.ts";
import { type Background, withOwnNoise } from "./background.ts";
import type { Epoch } from "./epochs.ts";
import { type FarFields, type FieldVerdict, judgeField } from "./far-field.ts";
import type { BeatTemplate } from "./learnt.ts";
import { filtersFor, type LockedMap, lockedMaps, towardsFarField } from "./locked-maps.ts";

/** From before the P wave to after the T wave, in seconds, and at most these shares of the interval between beats. */
const BEFORE = { seconds: 0.28, share: 0.36 };
const AFTER = { seconds: 0.56, share: 0.64 };
export const QRS_SECONDS = 0.08;
const TAPER_SECONDS = 0.04;
const STORED_RATE = 200;
/** How many times the power of chance a map needs. A slow wave is the easier to mistake, and needs more. */
const MARGIN = { sharp: 1.8, slow: 2.5 };
/** In fewer beats, the brain's own rhythms can keep step with the heart by chance. */
const MANY_BEATS = 30;
/** How far the slow waves lie outside the maps of the QRS complex, as a share of its height. */
const SLOW_MISMATCH = 0.04;
/** A stretch of a wave is dropped unless its power is this many times that of its error. */
const LEAST_POWER = 3;
const SMOOTHING_SECONDS = { sharp: 0.025, slow: 0.06 };

/** One epoch of the good EEG and MEG channels. */
export interface Scene {
  team: Team;
  epoch: Epoch;
  sharp: Background;
  slow: Background;
  fields: FarFields;
  /** False for the positions from which nothing may be learnt. */
  isGood(position: number): boolean;
}

export function beatWindow(epoch: Epoch, intervalSeconds: number): Window {
  const [before, after] = [BEFORE, AFTER].map(({ seconds, share }) => Math.min(seconds, share * intervalSeconds));
  return windowOf(epoch, before, after);
}

export function fieldOf({ fields }: Scene, { map, noiseShare }: LockedMap, { scales }: Background): FieldVerdict {
  const errors = scales.map((scale) => scale * Math.sqrt(noiseShare));
  return judgeField(fields, map, errors);
}

export function qrsMaps({ team, epoch, sharp }: Scene, beats: number[]): LockedMap[] {
  const window = windowOf(epoch, QRS_SECONDS);
  return lockedMaps({ team, epoch, background: sharp, beats, window, stride: 1, margin: MARGIN.sharp });
}

/** The average of a signal around the beats, and the variance of its error. */
export function averageWithError(
  epoch: Epoch,
  signal: Float32Array,
  beats: number[],
  window: Window,
): { wave: Float64Array; variance: number } {
  const cuts = beats.map((beat) => cutAt(epoch, [signal], beat, window)[0]);
  const weights = weightsByPower(cuts.map((cut) => powerOf(cut)));
  const wave = weightedSum(cuts, weights);
  // Trials cut beats short, and what is missing must not count as 0.
  const present = new Float64Array(wave.length);
  for (const [k, cut] of cuts.entries())
    for (let t = 0; t < cut.length; t++) if (cut[t] !== 0) present[t] += weights[k];
  for (let t = 0; t < wave.length; t++) wave[t] /= Math.max(0.2, present[t]);
  let squares = 0;
  for (const [k, cut] of cuts.entries()) {
    for (let t = 0; t < cut.length; t++) if (cut[t]) cut[t] -= wave[t];
    squares += weights[k] ** 2 * powerOf(cut);
  }
  return { wave, variance: (squares * beats.length) / (beats.length - 1) / powerOf(present) };
}

/** Keeps the stretches of a wave that exceed its error: whole where they do so by far, and not at all where they do not. */
function keepSignificant(wave: Float64Array, variance: number, halfWidth: number): Float64Array {
  const power = localPower(wave, halfWidth);
  return wave.map((value, t) => value * Math.max(0, 1 - ((LEAST_POWER * variance) / power[t]) ** 2) || 0);
}

/**
 * The size of each beat, where the average's is 1. Breathing changes it by a tenth or so, which can be measured only
 * where the heart is strong; so the sizes are drawn towards 1 by the share of their variance that is noise.
 */
function beatSizes(epoch: Epoch, source: Float32Array, qrs: Float64Array, beats: number[]): number[] {
  const window = windowOf(epoch, QRS_SECONDS);
  const sizeAt = (position: number): number => dot(qrs, cutAt(epoch, [source], position, window)[0]) / dot(qrs, qrs);
  const sizes = beats.map(sizeAt);
  const beside = beats.map((beat) => [-1, 1].map((side) => sizeAt(beat + 2 * side * window.before)));
  const noise = robustSpread(beside.flat()).spread ** 2;
  const spread = Math.sqrt(Math.max(0, robustSpread(sizes).spread ** 2 - 1.5 * noise));
  return sizes.map((size, k) => {
    const { start, stop } = pieceAt(epoch, beats[k]);
    if (beats[k] - window.before < start || beats[k] + window.after >= stop) return 1;
    const ownNoise = Math.max(noise, powerOf(beside[k]) / 2);
    const change = ((size - 1) * spread ** 2) / (spread ** 2 + ownNoise) || 0;
    // A spike or a jolt that falls on a beat must not pass for its size.
    return Math.max(0, 1 + Math.max(-3 * spread, Math.min(3 * spread, change)));
  });
}

const rounded = (values: ArrayLike<number>): number[] => Array.from(values, (value) => Number(value.toPrecision(6)));

/** The wave at the stored rate, falling smoothly to 0 at both ends. */
function storedWave(wave: Float64Array, samplingRate: number): number[] {
  const last = Math.floor(((wave.length - 1) * STORED_RATE) / samplingRate);
  return Array.from({ length: last + 1 }, (_, k) => {
    const inside = Math.min(1, Math.min(k, last - k) / (TAPER_SECONDS * STORED_RATE));
    const value = valueAt(wave, (k * samplingRate) / STORED_RATE) * Math.sin((Math.PI / 2) * inside) ** 2;
    return Number(value.toFixed(4)) || 0;
  });
}

/**
 * What is locked to these beats, as far as it is significant, and the size of each beat. Undefined if nothing is.
 * @param intervalSeconds the time that most beats have to themselves
 */
export function learnTemplate(
  scene: Scene,
  allBeats: number[],
  intervalSeconds: number,
): { template: BeatTemplate; sizes: number[] } | undefined {
  const { team, epoch, sharp, slow, fields } = scene;
  const beats = allBeats.filter(scene.isGood);
  if (beats.length < 5) return undefined;
  const window = beatWindow(epoch, intervalSeconds);
  const isMany = beats.length >= MANY_BEATS;
  const found = qrsMaps(scene, beats).filter((locked) => isMany || fieldOf(scene, locked, sharp) !== "near");
  if (found.length === 0) return undefined;
  const ofQrs = found.map((locked) => towardsFarField(locked, sharp, fields));

  const sharpFilters = filtersFor(ofQrs, sharp);
  const sharpSources = ofQrs.map((_, k) => combine(sharp.signals, rowOf(sharpFilters, k)));
  const qrs = averageWithError(epoch, sharpSources[0], beats, windowOf(epoch, QRS_SECONDS)).wave;

  // The P and T waves point another way than the QRS complex. A filter that took its maps as exact would cancel them.
  const variances = fields.sensors.map(() => 0);
  for (const rows of groupsByType(fields.sensors).values()) {
    const peakPower = powerOf(rows.map((row) => ofQrs[0][row])) * maxAbs(qrs) ** 2;
    for (const row of rows) variances[row] = beats.length * SLOW_MISMATCH ** 2 * peakPower;
  }
  const tolerant = withOwnNoise(slow, variances);
  const stride = Math.max(1, Math.floor(epoch.samplingRate / 32));
  const search = { team, epoch, background: tolerant, beats, window, stride, margin: MARGIN.slow, known: ofQrs };
  const ofSlowWaves = (isMany ? lockedMaps(search) : [])
    .filter((locked) => fieldOf(scene, locked, slow) === "far")
    .map((locked) => towardsFarField(locked, slow, fields));
  const maps = [...ofQrs, ...ofSlowWaves];
  const slowFilters = filtersFor(maps, tolerant);
  const halfWidth = (seconds: number): number => Math.round(seconds * epoch.samplingRate);
  const waves = maps.map((_, k) => {
    const low = averageWithError(epoch, combine(slow.signals, rowOf(slowFilters, k)), beats, window);
    const high = sharpSources[k] && averageWithError(epoch, sharpSources[k], beats, window);
    // The high-pass has moved the level between the waves away from 0.
    const level = median(low.wave.map((value, t) => value + (high?.wave[t] ?? 0)));
    const levelled = low.wave.map((value) => value - level);
    const wave = keepSignificant(levelled, low.variance, halfWidth(SMOOTHING_SECONDS.slow));
    if (high) addScaled(wave, 1, keepSignificant(high.wave, high.variance, halfWidth(SMOOTHING_SECONDS.sharp)));
    return wave;
  });
  const heights = waves.map(maxAbs);
  if (!(heights[0] > 0)) return undefined;
  const kept = [...maps.keys()].filter((k) => heights[k] > 0);
  return {
    template: {
      leadSeconds: window.before / epoch.samplingRate,
      samplingRate: STORED_RATE,
      waves: kept.map((k) =>
        storedWave(
          waves[k].map((value) => value / heights[k]),
          epoch.samplingRate,
        ),
      ),
      maps: kept.map((k) => rounded(maps[k].map((value) => value * heights[k]))),
      filter: rounded(rowOf(sharpFilters, 0).map((value) => value / heights[0])),
    },
    sizes: beatSizes(epoch, sharpSources[0], qrs, allBeats).map((size) => Number(size.toFixed(3))),
  };
}
