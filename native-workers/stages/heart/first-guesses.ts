// Signals in which a train of peaks may show, from which the search for a heartbeat starts.
import { median, robustSpread } from "../../../common/math/statistics.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import { combine, localPower, multiplied, sumAt } from "./averages.ts";
import { type Background, times, withOwnNoise } from "./background.ts";
import type { Epoch } from "./epochs.ts";
import { localMaxima, usualPeak } from "./peaks.ts";
import type { Scene } from "./template.ts";

const WINDOW_SECONDS = 1.1;
const STEPS = 6;
const MOST_GUESSES = 3;
/** A real heart's map is only roughly a far field. This share of noise on each channel keeps filters from cancelling it. */
const TOLERANCE = 0.1;
/** In seconds; and by what share a steady heart's intervals vary. */
const STEADY_INTERVALS = { least: 0.5, most: 1.3, spread: 0.1 };
const BREAK_COST = 8;

/** Maps that span the same space, and filters for them whose outputs are uncorrelated and of power 1. */
function whitened({ precision }: Background, maps: Float64Array[]): { map: Float64Array; filter: Float64Array }[] {
  const done: { map: Float64Array; filter: Float64Array }[] = [];
  for (const given of maps) {
    const [map, filter] = [given.slice(), times(precision, given)];
    const whole = dot(map, filter);
    for (const earlier of done) {
      const share = dot(earlier.filter, map);
      addScaled(map, -share, earlier.map);
      addScaled(filter, -share, earlier.filter);
    }
    const size = Math.sqrt(dot(filter, map));
    if (size ** 2 > 4e-4 * whole) done.push({ map: scaled(map, 1 / size), filter: scaled(filter, 1 / size) });
  }
  return done;
}

/** The interval, in samples, at which a signal's large values recur most. */
function commonestInterval(signal: Float32Array, maxima: number[], samplingRate: number): number {
  const [least, most] = [STEADY_INTERVALS.least, STEADY_INTERVALS.most].map((seconds) => seconds * samplingRate);
  const pairs = new Float32Array(Math.ceil(1.2 * most));
  maxima.forEach((first, k) => {
    for (let j = k + 1; maxima[j] - first < pairs.length; j++) {
      pairs[maxima[j] - first] += Math.min(3, signal[first]) ** 2 * Math.min(3, signal[maxima[j]]) ** 2;
    }
  });
  const smooth = localPower(pairs.map(Math.sqrt), Math.round(0.04 * samplingRate));
  let best = Math.ceil(least);
  for (let lag = best; lag < most; lag++) if (smooth[lag] > smooth[best]) best = lag;
  return best;
}

/**
 * The source whose map is the average at a chain of high and evenly spaced maxima. Where single beats drown in a guess,
 * enough of the chain still falls on beats to give a better one.
 */
function alongSteadyChain({ epoch, sharp }: Scene, guess: Float32Array): Float32Array {
  const calmed = multiplied(guess, sharp.calm);
  const signal = combine([calmed], [1 / robustSpread(calmed, 2047).spread]);
  const maxima = localMaxima(signal, 0);
  const interval = commonestInterval(signal, maxima, epoch.samplingRate);
  const [scores, previous]: number[][] = [[], []];
  maxima.forEach((peak, k) => {
    let [best, from] = [scores[k - 1] - BREAK_COST || 0, k - 1];
    for (let j = k - 1; j >= 0 && peak - maxima[j] < 1.3 * interval; j--) {
      const score = scores[j] - (((peak - maxima[j]) / interval - 1) / STEADY_INTERVALS.spread) ** 2;
      if (score > best) [best, from] = [score, j];
    }
    scores.push(best + Math.min(3, signal[peak]));
    previous.push(from);
  });
  const chain: number[] = [];
  for (let k = maxima.length - 1; k >= 0; k = previous[k]) chain.push(maxima[k]);
  const map = sumAt(
    sharp.signals,
    chain,
    chain.map((peak) => sharp.calm[peak] ** 2),
  );
  const filter = times(sharp.precision, map);
  return combine(sharp.signals, scaled(filter, 1 / Math.sqrt(dot(filter, map))));
}

/**
 * Turns a direction among uncorrelated signals towards one that has a large peak in every second. Each second has one
 * vote, so a few huge events, which would win a search by kurtosis, count little.
 */
function seekPeaks(
  { length, samplingRate }: Epoch,
  signals: Float32Array[],
  first: number,
): { direction: Float64Array; height: number } {
  const windows = [...blocksOf({ start: 0, stop: length }, Math.ceil(WINDOW_SECONDS * samplingRate))];
  let direction: Float64Array = Float64Array.from(signals, (_, row) => Number(row === first));
  let height = 0;
  for (let step = 0; step < STEPS; step++) {
    const source = combine(signals, direction);
    const peaks = windows.map(({ start, stop }) => {
      let peak = start;
      for (let t = start; t < stop; t++) if (Math.abs(source[t]) > Math.abs(source[peak])) peak = t;
      return peak;
    });
    height = median(peaks.map((peak) => Math.abs(source[peak])));
    const votes = peaks.map((peak) => Math.sign(source[peak]) / Math.max(1, Math.abs(source[peak]) / height));
    const sum = sumAt(signals, peaks, votes);
    direction = scaled(sum, 1 / Math.sqrt(dot(sum, sum)));
  }
  return { direction, height };
}

/** The signals with the highest peaks, pointing up, among those that have a mixture of these maps. */
function guessesAmong({ epoch, sharp }: Scene, maps: Float64Array[]): Float32Array[] {
  const tolerant = withOwnNoise(
    sharp,
    sharp.scales.map((scale) => TOLERANCE * scale ** 2),
  );
  const signals = whitened(tolerant, maps).map(({ filter }) => combine(sharp.signals, filter));
  const calmed = signals.map((signal) => multiplied(signal, sharp.calm));
  const found = signals.map((_, k) => seekPeaks(epoch, calmed, k)).filter(({ height }) => height > 0);
  return found
    .sort((a, b) => b.height - a.height)
    .filter(({ direction }, k) => found.slice(0, k).every((other) => Math.abs(dot(other.direction, direction)) < 0.9))
    .slice(0, MOST_GUESSES)
    .map(({ direction }) => {
      const source = combine(signals, direction);
      const turned = combine([source], [-1]);
      return usualPeak(source, epoch.samplingRate) >= usualPeak(turned, epoch.samplingRate) ? source : turned;
    });
}

/** The cheaper guesses come first. */
export function* firstGuesses(scene: Scene): Generator<Float32Array> {
  const { common, gradients, magnetic } = scene.fields;
  const guesses = guessesAmong(scene, [...common, ...gradients, ...magnetic]);
  yield* guesses;
  for (const guess of guesses.slice(0, 2)) {
    for (const sign of [1, -1]) yield alongSteadyChain(scene, alongSteadyChain(scene, combine([guess], [sign])));
  }
}
