// Without an ECG, a train of peaks is the heart only if its rhythm, its shape and its field all say so.
import { median } from "../../../common/math/statistics.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { countBefore, segmentRanges } from "../../../common/model/timeline.ts";
import { combine, valueAt } from "./averages.ts";
import { intervalsOf, usualInterval } from "./epochs.ts";
import { sensorWeights } from "./far-field.ts";
import { averageWithError, beatWindow, fieldOf, qrsMaps, type Scene } from "./template.ts";
import type { Train } from "./trains.ts";

const INTERVAL_SECONDS = { least: 0.33, most: 1.7 };
/** The main deflection of a QRS complex, at half its height. That of a sharp wave of the brain is wider. */
const WIDEST_SECONDS = 0.05;
/**
 * Beyond this time from the peak lie only the P and T waves. They have at most the first share of the height of the
 * narrowest complexes, and the second of the widest, which are more like a spike with its slow wave.
 */
const OTHER_WAVES = { seconds: 0.08, shares: [0.85, 0.5] };
/** The error of an average reaches this many times its variance somewhere in a beat. */
const NOISE_ALLOWANCE = 3;
/** Peaks that keep their distance from an event to within this time are its response. */
const LOCKED_SECONDS = 0.02;
const NAMES_A_BEAT = /heart|beat|qrs|ecg|ekg|pulse|^r([ _-]?(peak|wave))?$/i;

/** Whether the peaks stand out further than a filter fitted to noise would make them, and come as a heart's do. */
export function isPulse({ epoch, sharp }: Scene, { peaks, height, regularity }: Train): boolean {
  const interval = usualInterval(epoch, peaks);
  const intervals = intervalsOf(epoch, peaks);
  const chanceHeight = Math.sqrt(10 + (2 * sharp.signals.length) / peaks.length);
  const unbroken = intervals.filter((seconds) => seconds < 1.7 * interval).length / intervals.length;
  if (interval < INTERVAL_SECONDS.least || interval > INTERVAL_SECONDS.most || height < chanceHeight) return false;
  if (intervals.length >= 5 && regularity >= 0.4 + 1.2 / Math.sqrt(intervals.length)) return true;
  // Fibrillation has no rhythm and trials show none, but unlike chance peaks and spikes they leave no long pauses.
  const coverage = (peaks.length * interval * epoch.samplingRate) / epoch.length;
  return peaks.length >= 20 && height >= 1.6 * chanceHeight && !(unbroken < 0.9) && coverage >= 0.75;
}

/**
 * Judged on the channels as they are: a spatial filter can cut a narrow spike out of a broad discharge.
 * @param map of the sharp part of the peaks
 */
function hasQrsShape({ epoch, sharp, slow, fields }: Scene, beats: number[], map: Float64Array): boolean {
  const window = beatWindow(epoch, usualInterval(epoch, beats, 0.2));
  const weights = sensorWeights(fields, [...map.keys()], sharp.scales);
  // The average along the map, and the power of the average over all channels less that of its error.
  const [wave, power] = [0, 1].map(() => new Float64Array(window.before + window.after + 1));
  weights.forEach((weight, row) => {
    if (weight === 0) return;
    const signal = combine([sharp.signals[row], slow.signals[row]], [weight, weight]);
    const average = averageWithError(epoch, signal, beats, window);
    const level = median(average.wave);
    average.wave.forEach((value, t) => {
      wave[t] += weight * map[row] * (value - level);
      power[t] += (value - level) ** 2 - NOISE_ALLOWANCE * average.variance;
    });
  });
  const reach = OTHER_WAVES.seconds * epoch.samplingRate;
  const peak = [...wave.keys()]
    .filter((t) => Math.abs(t - window.before) <= reach / 2)
    .reduce((best, t) => (Math.abs(wave[t]) > Math.abs(wave[best]) ? t : best));
  const [left, right] = [-0.1, 0.1].map((step) => {
    let at = peak;
    while (valueAt(wave, at) / wave[peak] > 0.5) at += step;
    return at;
  });
  const width = (right - left) / epoch.samplingRate;
  const otherPower = Math.max(0, ...power.filter((_, t) => Math.abs(t - peak) > reach));
  const peakPower = wave[peak] ** 2 / weights.reduce((sum, weight, row) => sum + (weight * map[row]) ** 2, 0);
  const [ofNarrow, ofWide] = OTHER_WAVES.shares;
  const share = ofNarrow + (ofWide - ofNarrow) * Math.max(0, (2 * width) / WIDEST_SECONDS - 1);
  return width <= WIDEST_SECONDS && otherPower <= share ** 2 * peakPower;
}

/** "unknown" where the shape is a QRS complex's, but the sensors cannot tell where it comes from. */
export function judgeBeats(scene: Scene, beats: number[]): "heart" | "other" | "unknown" {
  const [locked] = qrsMaps(scene, beats);
  if (!locked) return "other";
  const isQrs = hasQrsShape(scene, beats, locked.map);
  const field = fieldOf(scene, locked, scene.sharp);
  if (!isQrs || field === "near") return "other";
  return field === "far" ? "heart" : "unknown";
}

/** Whether many of the times lie at one delay after the recording's events, or at one place in its trials. */
export function followsEvents(header: RecordingHeader, times: number[]): boolean {
  const marks: readonly { onset: number }[] = header.trials
    ? segmentRanges(header)
    : header.events.filter(({ label }) => !NAMES_A_BEAT.test(label));
  const delays = times
    .map((time) => time - marks[countBefore(marks, ({ onset }) => onset <= time + LOCKED_SECONDS) - 1]?.onset)
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const locked = delays.map((delay, k) => countBefore(delays, (other) => other <= delay + LOCKED_SECONDS) - k);
  return Math.max(0, ...locked) >= Math.max(4, 0.5 * times.length);
}
