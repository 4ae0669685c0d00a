import { butterworth } from "../../signal/butterworth.ts";
import { createRealFourier } from "../../signal/real-fourier.ts";
import type { MuscleSettings, MuscleSource } from "./learnt.ts";
import { medianOfFew, runningMedian } from "./running-median.ts";

export type MuscleEstimator = (
  signal: Float64Array,
  spectra: Pick<MuscleSource, "shape" | "background">,
  topHz: number,
) => Float64Array;

export const hopOf = (samplingRate: number, { frameSeconds }: MuscleSettings): number =>
  Math.max(2, Math.round((frameSeconds * samplingRate) / 2));

/** Rows of zeros in one buffer, which is much cheaper than a buffer for each. */
function rowsOf(count: number, length: number): Float64Array[] {
  const values = new Float64Array(count * length);
  return Array.from({ length: count }, (_, row) => values.subarray(row * length, (row + 1) * length));
}

/**
 * Makes a function that gives the muscle within one signal: a Wiener filter for each frame, from the muscle's strength
 * at high frequencies. The signal is a whole number of hops long, and its first and last few hops are not usable.
 */
export function createMuscleEstimator(samplingRate: number, settings: MuscleSettings): MuscleEstimator {
  const hop = hopOf(samplingRate, settings);
  const size = 2 ** Math.ceil(Math.log2(2 * hop));
  const binHz = samplingRate / size;
  const fourier = createRealFourier(size);
  const taper = Float64Array.from({ length: 2 * hop }, (_, t) => Math.sin((Math.PI * t) / (2 * hop)) ** 2);
  // The products of the two tapers sum to 1 over the two frames that hold a sample.
  const outputTaper = taper.map((height) => height / (height ** 2 + (1 - height) ** 2));
  const toDensity = 2 / (samplingRate * 0.75 * hop);
  const [frame, gains] = [new Float64Array(size), new Float64Array(size / 2 + 1)];
  const [firstBin, lastBin] = [Math.ceil((settings.firstHz - 1 / settings.frameSeconds) / binHz), size / 2];
  const smoothing = Math.max(1, Math.round(1 / settings.frameSeconds / binHz));
  const [nearby, reach] = [new Float64Array(settings.medianFrames), settings.medianFrames >> 1];

  const onBins = (values: number[]): Float64Array =>
    gains.map((_, bin) => {
      const place = Math.min(values.length - 1, Math.max(0, (bin * binHz - settings.firstHz) * settings.frameSeconds));
      const [below, above] = [values[Math.floor(place)], values[Math.ceil(place)]];
      return (below + (place % 1) * (above - below)) / toDensity;
    });

  function powerAt(signal: Float64Array, first: number): Float64Array {
    for (let t = 0; t < 2 * hop; t++) frame[t] = taper[t] * signal[first + t];
    return fourier.analyse(frame);
  }

  return (raw, spectra, topHz) => {
    const signal = butterworth(raw, samplingRate, { low: settings.edgeHz / 2 }, 4);
    const [shape, background] = [onBins(spectra.shape), onBins(spectra.background)];
    const from = Math.min(lastBin, Math.round(settings.measuredFromHz / binHz));
    const measured = new Float64Array(Math.min(lastBin, Math.round(topHz / binHz)) - from + 1);
    const frameCount = signal.length / hop - 1;
    const [powers, excesses] = [rowsOf(frameCount, gains.length), rowsOf(frameCount, gains.length)];
    powers.forEach((power, index) => power.set(powerAt(signal, index * hop)));
    // Medians over frequency and time, so that neither a rhythm nor a spike counts as muscle.
    const momentary = Float64Array.from(powers, (power) => {
      for (let k = 0, bin = from; k < measured.length; k++, bin++)
        measured[k] = (power[bin] / Math.LN2 - background[bin]) / shape[bin];
      return medianOfFew(measured);
    });
    const strengths = runningMedian(momentary, settings.medianFrames).map((lasting, index) =>
      Math.max(0, lasting, Math.min(momentary[index], settings.mostSurge * lasting)),
    );
    // The observed power over that of muscle and background, for each frame and bin.
    powers.forEach((power, index) => {
      const excess = excesses[index];
      for (let bin = firstBin; bin <= lastBin; bin++) {
        let observed = 0;
        for (let k = bin - smoothing; k <= bin + smoothing; k++) observed += power[Math.min(Math.abs(k), lastBin)];
        excess[bin] = observed / (2 * smoothing + 1) / (strengths[index] * shape[bin] + background[bin]) || 0;
      }
    });

    const muscle = new Float64Array(signal.length);
    strengths.forEach((strength, index) => {
      if (!(strength > 0) || index < reach || index + reach >= strengths.length) return;
      for (let bin = firstBin; bin <= lastBin; bin++) {
        for (let k = 0; k < nearby.length; k++) nearby[k] = excesses[index - reach + k][bin];
        const explained = Math.min(
          1,
          settings.mostInFrame / excesses[index][bin],
          settings.mostLasting / medianOfFew(nearby),
        );
        gains[bin] = (explained * explained * strength * shape[bin]) / (strength * shape[bin] + background[bin]) || 0;
      }
      powerAt(signal, index * hop);
      const estimate = fourier.synthesise(gains);
      for (let t = 0; t < 2 * hop; t++) muscle[index * hop + t] += outputTaper[t] * estimate[t];
    });
    return butterworth(muscle, samplingRate, { low: settings.edgeHz }, settings.edgeOrder);
  };
}
