import { mean, median } from "../../common/math/statistics.ts";
import { dot, maxAbs } from "../linalg/vectors.ts";
import { pieceAt } from "../signal/pieces.ts";
import { type Epoch, lengthOf, samplesIn } from "./epoch.ts";
import { canBeCardiac } from "./cardiac-field.ts";
import { findPeaks, halfWidth, indexOfLargest, lockedAverage, spreadOf } from "./peaks.ts";

const FEWEST_BEATS = 6;
const BEATS_A_MINUTE = { least: 35, most: 180 };
/** At half its height, in seconds. Periodic discharges are wider than a QRS complex. */
const WIDEST_QRS = 0.045;
/** How much of the field of the mean beat an even gradient must explain. */
const EVEN_SHARE = 0.7;
/** How many channels are searched for a pulse, where there is no ECG. */
const CANDIDATES = 6;
/** A peak has the field of the beats if its `misfit` is below this. */
const MOST_MISFIT = 0.5;

/** The field of the median beat. */
export const fieldOfBeats = (sharp: Float64Array[], beats: number[]): Float64Array =>
  Float64Array.from(sharp, (signal) => median(beats.map((t) => signal[t])));

/** The energy of the difference between one sample and a field, over that of the field. */
const misfit = (sharp: Float64Array[], sample: number, field: Float64Array): number =>
  sharp.reduce((sum, signal, row) => sum + (signal[sample] - field[row]) ** 2, 0) / dot(field, field);

/** The size of the peaks that come about once a second, whatever a few larger ones do. */
function usualPeak(epoch: Epoch, sharp: Float64Array): number {
  return median(epoch.windows.map(({ start, stop }) => maxAbs(sharp.subarray(start, stop))));
}

/** The peaks of one sign that are about as high as the usual one, if they come as often as a heart beats. */
function peakTrain(epoch: Epoch, sharp: Float64Array): number[] | undefined {
  const usual = usualPeak(epoch, sharp);
  const sign = Math.sign(median(findPeaks(sharp, 0.6 * usual, samplesIn(epoch, 0.25)).map((t) => sharp[t])));
  const peaks = findPeaks(
    sharp.map((value) => Math.max(0, sign * value)),
    0.6 * usual,
    samplesIn(epoch, 0.28),
  );
  const rate = (peaks.length / lengthOf(epoch)) * samplesIn(epoch, 60);
  return peaks.length >= FEWEST_BEATS && rate >= BEATS_A_MINUTE.least && rate <= BEATS_A_MINUTE.most
    ? peaks
    : undefined;
}

/** Whether most intervals are within 15% of the one before. Undefined where trials are too short to tell. */
function isRegular(epoch: Epoch, peaks: number[]): boolean | undefined {
  const changes = peaks.slice(2).flatMap((third, k) => {
    const [first, second] = [peaks[k], peaks[k + 1]];
    return pieceAt(epoch, first) === pieceAt(epoch, third) ? [Math.abs((third - second) / (second - first) - 1)] : [];
  });
  return changes.length < FEWEST_BEATS - 2 ? undefined : mean(changes.map((change) => +(change < 0.15))) >= 0.6;
}

/** Whether the peaks that have the usual field keep a steady pace. Sharp blinks that stray into a train hide its pace. */
function hasSteadyCore(sharp: Float64Array[], peaks: number[]): boolean {
  const usual = fieldOfBeats(sharp, peaks);
  const core = peaks.filter((t) => misfit(sharp, t, usual) < MOST_MISFIT);
  const intervals = core.slice(1).map((t, k) => t - core[k]);
  const pace = median(intervals);
  const steady = intervals.filter((interval) => Math.abs(interval / pace - 1) < 0.15);
  return steady.length >= Math.max(FEWEST_BEATS, peaks.length / 2);
}

/** The R peaks of the ECG channel, where there is one that shows them. They need not be regular. */
export function beatsOfEcg(epoch: Epoch): number[] | undefined {
  const { ecg } = epoch;
  return ecg && usualPeak(epoch, ecg) > 4 * spreadOf(epoch, ecg) ? peakTrain(epoch, ecg) : undefined;
}

/**
 * Beats that EEG or MEG show by themselves: regular narrow peaks, and in EEG without a focus. Either
 * sign is enough where the other cannot be seen.
 */
export function beatsOfSensors(epoch: Epoch, broad: Float64Array[], sharp: Float64Array[]): number[] | undefined {
  const prominence = sharp.map((signal) => {
    const peak = usualPeak(epoch, signal);
    return peak / (spreadOf(epoch, signal) + 0.5);
  });
  const rows = [...sharp.keys()].filter((row) => prominence[row] > 3).sort((a, b) => prominence[b] - prominence[a]);
  const reach = samplesIn(epoch, 0.1);
  for (const row of rows.slice(0, CANDIDATES)) {
    const peaks = peakTrain(epoch, sharp[row]);
    if (!peaks) continue;
    const regular = isRegular(epoch, peaks);
    if (regular === false && !hasSteadyCore(sharp, peaks)) continue;
    const beat = lockedAverage(broad[row], peaks, -reach, reach);
    const isNarrow = halfWidth(beat, indexOfLargest(beat.map(Math.abs))) < WIDEST_QRS * epoch.samplingRate;
    const field = fieldOfBeats(sharp, peaks);
    if (isNarrow && (canBeCardiac(epoch.sensors, field, EVEN_SHARE) ?? regular)) return peaks;
  }
  return undefined;
}

/** A spike that is higher than the beat beside it takes its place in a train of peaks. This finds that beat again. */
export function retimedByField(epoch: Epoch, sharp: Float64Array[], beats: number[]): number[] {
  const usual = fieldOfBeats(sharp, beats);
  const misfitAt = (t: number): number => misfit(sharp, t, usual);
  const reach = samplesIn(epoch, 0.3);
  const retimed = beats.flatMap((beat) => {
    if (misfitAt(beat) < MOST_MISFIT) return beat;
    const first = Math.max(0, beat - reach);
    const fits = Array.from(
      { length: Math.min(lengthOf(epoch), beat + reach) - first },
      (_, k) => -misfitAt(first + k),
    );
    const best = indexOfLargest(fits);
    if (-fits[best] < MOST_MISFIT) return first + best;
    // Under a blink or muscle nothing fits well, but the peak still holds the beat.
    const held = sharp.reduce((sum, signal, row) => sum + signal[beat] * usual[row], 0) / dot(usual, usual);
    return held > 0.5 ? beat : [];
  });
  return [...new Set(retimed)].sort((a, b) => a - b);
}

/** One heart cycle of a signal, from before the P wave to after the T wave, laid out again at every beat. */
export function lockedToBeats(epoch: Epoch, signal: Float64Array, beats: number[]): Float64Array {
  const [from, to] = [samplesIn(epoch, -0.25), samplesIn(epoch, 0.6)];
  const cycle = lockedAverage(signal, beats, from, to);
  const locked = new Float64Array(signal.length);
  beats.forEach((beat, k) => {
    // A cycle overwrites the end of the one before, from two thirds of their interval on.
    const start = Math.max(0, beat + from, k > 0 ? Math.round((2 * beat + beats[k - 1]) / 3) : 0);
    for (let t = start; t < Math.min(signal.length, beat + to); t++) locked[t] = cycle[t - beat - from];
  });
  return locked;
}
