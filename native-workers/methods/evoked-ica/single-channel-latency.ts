// Maximum-likelihood latencies of one signal, the baseline of Kohl 2013, 5.6.4. Trial j is a_j s(t - τ_j) plus
// stationary Gaussian noise, so its Fourier coefficients are X_j(ω) = a_j S(ω) exp(-iωτ_j) plus noise of power P(ω).
import { type Matrix, matrixOf, rowOf, zeros } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { extremes, mean } from "../../../common/math/statistics.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { addScaled, dot, maxAbs } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";

export interface SingleChannelFit {
  /** In seconds; positive is later, and their mean is 0. */
  latencies: Float64Array;
  /** Their mean square is 1. */
  amplitudes: Float64Array;
}

const MOST_HARMONICS = 256;
const LAGS_EACH_WAY = 200;
const MOST_ROUNDS = 20;
const SETTLED_SAMPLES = 0.01;
/** The share of a trial over which each end fades, since the shifts are circular. */
const FADE = 0.1;
/** A harmonic counts where the waveform's power is this many times that of the noise that is left in it. */
const LEAST_EVIDENCE = 3;
/** Of the loudest harmonic. Without it, what a low-pass has all but removed would weigh as much as the response. */
const LEAST_NOISE = 1e-3;

/** trials x (real, imaginary) of each harmonic. */
function spectraOf(team: Team, trials: Float64Array[], omegas: number[]): Matrix {
  const { length } = trials[0];
  // The usual level at the ends is put at 0. Otherwise the taper would leave a shape that no latency moves.
  const end = Math.ceil(FADE * length);
  const means = trials.map((trial) => mean(trial));
  const rest = mean(
    trials.map((trial, j) => (mean(trial.subarray(0, end)) + mean(trial.subarray(-end))) / 2 - means[j]),
  );
  const centred = matrixOf(trials.length, length, (j, t) => trials[j][t] - means[j] - rest);
  const basis = matrixOf(length, 2 * omegas.length, (t, k) => {
    const taper = Math.sin((Math.PI / 2) * Math.min(1, Math.min(t + 0.5, length - t - 0.5) / (FADE * length))) ** 2;
    return taper * (k % 2 ? -Math.sin(omegas[k >> 1] * t) : Math.cos(omegas[k >> 1] * t));
  });
  return fastMultiply(team, centred, basis);
}

/** The spectrum of the signal moved earlier by so many samples. */
function advance(spectrum: Float64Array, omegas: number[], shift: number): Float64Array {
  const moved = new Float64Array(spectrum.length);
  omegas.forEach((omega, k) => {
    const [cos, sin] = [Math.cos(omega * shift), Math.sin(omega * shift)];
    moved[2 * k] = spectrum[2 * k] * cos - spectrum[2 * k + 1] * sin;
    moved[2 * k + 1] = spectrum[2 * k] * sin + spectrum[2 * k + 1] * cos;
  });
  return moved;
}

/** 1 / P(ω), faded out where the waveform is mostly noise. `total` is Σ a_j X_j of the aligned trials. */
function weightsOf(aligned: Float64Array[], amplitudes: Float64Array, total: Float64Array): Float64Array {
  const count = aligned.length;
  const powers = new Float64Array(total.length / 2);
  aligned.forEach((spectrum, j) =>
    spectrum.forEach((value, i) => (powers[i >> 1] += (value - (amplitudes[j] * total[i]) / count) ** 2 / count)),
  );
  const floor = LEAST_NOISE * maxAbs(powers) + 1e-12 * (maxAbs(total) / count) ** 2;
  const evidence = powers.map((power, k) => (total[2 * k] ** 2 + total[2 * k + 1] ** 2) / (count * (power + floor)));
  const least = Math.min(LEAST_EVIDENCE, maxAbs(evidence) / 2);
  return powers.map((power, k) => Math.max(0, 1 - least / evidence[k]) / (power + floor) || 0);
}

/** The place and height of the greatest value, from the parabola through it and its neighbours. */
function peakOf(values: Float64Array): { place: number; height: number } {
  const [, height] = extremes(values);
  const i = values.indexOf(height);
  const bend = values[i - 1] - 2 * height + values[i + 1];
  return { place: bend < 0 ? i + (values[i - 1] - values[i + 1]) / (2 * bend) : i, height };
}

/**
 * Estimates the waveform, the noise spectrum and each trial's latency and amplitude in turn. A trial is matched with
 * the waveform of the others, since its own noise would hold it in place. With fewer than two trials, or flat ones, all is NaN.
 * @param maxShiftSeconds how far a latency is sought either way
 */
export function singleChannelLatencies(
  { team, onProgress }: { team: Team; onProgress: OnProgress },
  trials: Float64Array[],
  samplingRate: number,
  maxShiftSeconds: number,
): SingleChannelFit {
  const count = trials.length;
  const unknown = { latencies: new Float64Array(count).fill(NaN), amplitudes: new Float64Array(count).fill(NaN) };
  if (count < 2 || trials[0].length < 3) return unknown;
  const { length } = trials[0];
  const harmonics = Math.min(MOST_HARMONICS, (length - 1) >> 1);
  const omegas = Array.from({ length: harmonics }, (_, k) => (2 * Math.PI * (k + 1)) / length);
  const spectra = spectraOf(team, trials, omegas);
  const lagAt = (place: number): number => (place / LAGS_EACH_WAY - 1) * maxShiftSeconds * samplingRate;
  // Multiplying a cross-spectrum by this gives Re Σ C(ω) exp(iωτ) at each lag.
  const toLags = matrixOf(2 * harmonics, 2 * LAGS_EACH_WAY + 1, (k, place) =>
    k % 2 ? -Math.sin(omegas[k >> 1] * lagAt(place)) : Math.cos(omegas[k >> 1] * lagAt(place)),
  );

  let shifts = new Float64Array(count);
  let amplitudes = new Float64Array(count).fill(1);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    onProgress({ stage: "Estimating latencies", iteration: round });
    const aligned = trials.map((_, j) => advance(rowOf(spectra, j), omegas, shifts[j]));
    const total = new Float64Array(2 * harmonics);
    aligned.forEach((spectrum, j) => addScaled(total, amplitudes[j], spectrum));
    const weights = weightsOf(aligned, amplitudes, total);

    const cross = zeros(count, 2 * harmonics);
    const norms = new Float64Array(count);
    for (let j = 0; j < count; j++) {
      const [own, product] = [rowOf(spectra, j), rowOf(cross, j)];
      const others = total.map((sum, i) => (sum - amplitudes[j] * aligned[j][i]) / (count - amplitudes[j] ** 2));
      weights.forEach((weight, k) => {
        const [real, imaginary] = [others[2 * k], others[2 * k + 1]];
        product[2 * k] = weight * (own[2 * k] * real + own[2 * k + 1] * imaginary);
        product[2 * k + 1] = weight * (own[2 * k + 1] * real - own[2 * k] * imaginary);
        norms[j] += weight * (real ** 2 + imaginary ** 2);
      });
    }
    if (!norms.every((norm) => norm > 0)) return unknown;
    const matches = fastMultiply(team, cross, toLags);
    const peaks = trials.map((_, j) => peakOf(rowOf(matches, j)));

    const lags = Float64Array.from(peaks, ({ place }) => lagAt(place));
    const centre = mean(lags);
    const change = maxAbs(lags.map((lag, j) => lag - centre - shifts[j]));
    shifts = lags.map((lag) => lag - centre);
    const heights = Float64Array.from(peaks, ({ height }, j) => height / norms[j]);
    const size = Math.sqrt(dot(heights, heights) / count);
    amplitudes = heights.map((height) => height / size);
    if (change < SETTLED_SAMPLES) break;
  }
  return { latencies: shifts.map((shift) => shift / samplingRate), amplitudes };
}
