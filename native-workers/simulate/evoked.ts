// The jittered evoked responses of Kohl 2013, 4.2, among noise dipoles.
import type { RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import type { Truth } from "../../common/model/truth.ts";
import { times } from "../../common/math/vec3.ts";
import type { Random } from "../linalg/random.ts";
import { dot } from "../linalg/vectors.ts";
import { type Head, positionOf, randomDirection } from "./dipoles.ts";
import { type Activity, addSensorNoise, meanPower, mix, type Source } from "./mixture.ts";
import { between, resonate, rms, smooth, toUnitPower } from "./noise.ts";
import { addShape } from "./physiology.ts";

export const SAMPLING_RATE = 500;
const PRESTIMULUS_SECONDS = 0.1;
const POSTSTIMULUS_SECONDS = 0.3;
const TRIAL_SAMPLES = Math.round((PRESTIMULUS_SECONDS + POSTSTIMULUS_SECONDS) * SAMPLING_RATE);
const NOISE_DIPOLES = 50;
const SENSOR_SNR_DB = 30;

/** A response as a function of the seconds since its stimulus, so that a latency need not be a whole sample. */
export type Waveform = (seconds: number) => number;

/** Stimuli on whole samples, with a second before the first and a second after the last. */
export function stimulusOnsets(random: Random, count: number, shortest: number, longest: number): number[] {
  const samples = [SAMPLING_RATE];
  while (samples.length < count) {
    samples.push(samples[samples.length - 1] + Math.round(between(random, shortest, longest) * SAMPLING_RATE));
  }
  return samples.map((sample) => sample / SAMPLING_RATE);
}

export function addResponse(signal: Float64Array, waveform: Waveform, onset: number, amplitude: number): void {
  addShape(signal, SAMPLING_RATE, onset, [0, POSTSTIMULUS_SECONDS], (t) => amplitude * waveform(t));
}

export function sampleWaveform(waveform: Waveform): Float64Array {
  return Float64Array.from({ length: TRIAL_SAMPLES }, (_, i) => waveform(i / SAMPLING_RATE - PRESTIMULUS_SECONDS));
}

export function waveformTable(waveforms: Waveform[]): Truth["waveforms"] {
  return { tmin: -PRESTIMULUS_SECONDS, values: waveforms.map((waveform) => Array.from(sampleWaveform(waveform))) };
}

/** The mean square over the channels and one trial of the sum of responses, each at amplitude 1 and latency 0. */
export function responsePower(sources: Source[], waveforms: Waveform[]): number {
  const shapes = waveforms.map(sampleWaveform);
  const terms = sources.flatMap((a, i) => sources.map((b, j) => dot(a.map, b.map) * dot(shapes[i], shapes[j])));
  return terms.reduce((sum, term) => sum + term) / (sources[0].map.length * TRIAL_SAMPLES);
}

/**
 * An autoregressive process of order 7, driven by Laplacian noise (4.2.4). The thesis took its coefficients from
 * real MEG and does not list them. Here one real pole gives the fall with frequency and three pairs give broad peaks.
 */
function autoregressiveNoise(random: Random, length: number): Float64Array {
  const noise = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const signed = 2 * random.uniform() - 1 + 2 ** -32;
    noise[i] = Math.sign(signed) * Math.log(Math.abs(signed));
  }
  smooth(noise, between(random, 2, 12), SAMPLING_RATE);
  resonate(noise, between(random, 8, 25), between(random, 60, 120), SAMPLING_RATE);
  resonate(noise, between(random, 100, 140), between(random, 80, 140), SAMPLING_RATE);
  resonate(noise, between(random, 190, 230), between(random, 80, 140), SAMPLING_RATE);
  return toUnitPower(noise);
}

/** Uniform over the volume. */
function anywhereInBrain(random: Random, head: Head): Vec3 {
  return positionOf(head, times(randomDirection(random), 0.8 * Math.cbrt(random.uniform())));
}

/** Mixes the sources with 50 noise dipoles of `noisePower` in all, and adds sensor noise 30 dB below the sum. */
export function mixWithBrainNoise(
  random: Random,
  header: RecordingHeader,
  head: Head,
  sources: Source[],
  noisePower: number,
): Float32Array[] {
  const maps = Array.from({ length: NOISE_DIPOLES }, () =>
    head.field(anywhereInBrain(random, head), randomDirection(random)),
  );
  const gain = Math.sqrt(noisePower / maps.reduce((sum, map) => sum + rms(map) ** 2, 0));
  const background = maps.map((map): Activity => ({
    map: map.map((value) => gain * value),
    signal: autoregressiveNoise(random, header.sampleCount),
  }));
  const samples = mix(header, [...sources, ...background]);
  const sensors = samples.filter((_, channel) => header.channels[channel].coil);
  const deviation = Math.sqrt(meanPower(sensors) * 10 ** (-SENSOR_SNR_DB / 10));
  addSensorNoise(random, sensors, new Array<number>(sensors.length).fill(deviation));
  return samples;
}
