import { median } from "../../../common/math/statistics.ts";
import { type Epoch, intervalsOf, usualInterval } from "./epochs.ts";
import { betweenSamples, localMaxima, REFRACTORY_SECONDS } from "./peaks.ts";
import type { Train } from "./trains.ts";

/** Beats differ in size by about this share. */
const SIZE_SPREAD = 0.2;
/** The noise around a peak is measured within this time of it. */
const NOISE_SECONDS = 0.4;
/** The logarithm of how much less likely an early, late or missed beat is than one on time. */
const OFF_BEAT_COST = 5;
/**
 * Enough for a premature beat, but not for one between two that are on time, which is likelier a spike. A peak with
 * another field counts only where a beat is due.
 */
const MOST_EVIDENCE = { like: 8, unlike: 0 };

/**
 * The likeliest beats of a train, by dynamic programming over its maxima. A weak peak counts if it comes on time, and a
 * clear one at any time. A peak far larger than a beat, or one in a burst of noise, is no evidence.
 */
export function followRhythm(epoch: Epoch, { output, peaks, height, isUnlike }: Train): number[] {
  const { samplingRate } = epoch;
  const usual = usualInterval(epoch, peaks) * samplingRate;
  const deviations = intervalsOf(epoch, peaks).map((seconds) => Math.abs(Math.log((seconds * samplingRate) / usual)));
  const spread = Math.max(0.05, 2 * median(deviations) || 0);
  const intervalCost = (samples: number): number =>
    Math.min(OFF_BEAT_COST, 0.5 * (Math.log(samples / usual) / spread) ** 2);

  const reach = Math.round(NOISE_SECONDS * samplingRate);
  /** The logarithm of the likelihood of a beat over that of noise. */
  function evidence(peak: number): number {
    const noise = Math.max(1, 1.2 * median(output.slice(Math.max(0, peak - reach), peak + reach).map(Math.abs)));
    const value = output[peak];
    if (value > 2 * height + 2 * noise) return -Infinity;
    const ofBeat = noise ** 2 + (SIZE_SPREAD * height) ** 2;
    // Real noise has more large peaks than Gaussian noise, so a small fraction of a beat is never good evidence.
    const ofNoise = noise ** 2 + (0.15 * height) ** 2;
    const ratio = 0.5 * (value ** 2 / ofNoise - (value - height) ** 2 / ofBeat + Math.log(ofNoise / ofBeat));
    return Math.min(ratio, isUnlike(peak) ? MOST_EVIDENCE.unlike : MOST_EVIDENCE.like);
  }

  const maxima = localMaxima(output, 0.3 * height);
  return epoch.pieces.flatMap(({ start, stop }) => {
    const own = maxima.filter((peak) => peak >= start && peak < stop);
    const [scores, previous]: number[][] = [[], []];
    // The best path that ends so long before the current peak that the interval no longer matters.
    let [settled, bestSettled] = [0, -1];
    own.forEach((peak) => {
      for (; peak - own[settled] > 2 * usual; settled++) {
        if (scores[settled] > (scores[bestSettled] ?? 0)) bestSettled = settled;
      }
      let from = bestSettled;
      let best = (scores[from] ?? 0) - (peak - start < usual ? OFF_BEAT_COST / 2 : OFF_BEAT_COST);
      for (let j = settled; peak - own[j] >= REFRACTORY_SECONDS * samplingRate; j++) {
        const score = scores[j] - intervalCost(peak - own[j]);
        if (score > best) [best, from] = [score, j];
      }
      scores.push(best + evidence(peak));
      previous.push(from);
    });
    const path: number[] = [];
    const end = scores.reduce((best, score, k) => (score > (scores[best] ?? 0) ? k : best), -1);
    for (let k = end; k >= 0; k = previous[k]) path.push(betweenSamples(output, own[k]));
    return path.reverse();
  });
}
