import type { RecordingHeader } from "../../common/model/recording.ts";
import type { Random } from "../linalg/random.ts";
import { between, pinkNoise, resonate, slowNoise, smooth, toUnitPower, whiteNoise } from "./noise.ts";

export type Clock = Pick<RecordingHeader, "samplingRate" | "sampleCount">;

/** Adds shape(t), for t from `from` to `to` seconds after `onset`, where that lies within the signal. */
export function addShape(
  signal: Float64Array,
  samplingRate: number,
  onset: number,
  [from, to]: [number, number],
  shape: (seconds: number) => number,
): void {
  const stop = Math.min(signal.length, Math.ceil((onset + to) * samplingRate));
  for (let i = Math.max(0, Math.ceil((onset + from) * samplingRate)); i < stop; i++) {
    signal[i] += shape(i / samplingRate - onset);
  }
}

export function bell(seconds: number, centre: number, width: number): number {
  return Math.exp(-(((seconds - centre) / width) ** 2));
}

/** From 0 at or below 0 to 1 at or above 1, without corners. */
export function ramp(along: number): number {
  return 0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, Math.max(0, along)));
}

export interface RhythmShape {
  hz: number;
  /** The size of the second harmonic, which gives the mu rhythm its arches. */
  harmonic?: number;
  /** About how long it takes to wax or wane. */
  swellSeconds: number;
}

/** A rhythm of power 1 that waxes and wanes, and whose frequency wanders by about 0.5 Hz. */
export function rhythm(random: Random, { samplingRate, sampleCount }: Clock, shape: RhythmShape): Float64Array {
  const swell = slowNoise(random, sampleCount, samplingRate, shape.swellSeconds);
  const flutter = slowNoise(random, sampleCount, samplingRate, 0.35);
  const detuning = slowNoise(random, sampleCount, samplingRate, 0.25);
  const signal = new Float64Array(sampleCount);
  let phase = between(random, 0, 2 * Math.PI);
  for (let i = 0; i < sampleCount; i++) {
    phase += (2 * Math.PI * (shape.hz + 0.5 * detuning[i])) / samplingRate;
    const envelope = 1 / (1 + Math.exp(0.8 - 1.6 * swell[i] - 0.7 * flutter[i]));
    signal[i] = envelope * (Math.cos(phase) + (shape.harmonic ?? 0) * Math.cos(2 * phase));
  }
  return toUnitPower(signal);
}

/** With open eyes about 15 blinks a minute, of height near 1. The lid closes faster than it opens. */
export function blinks(
  random: Random,
  { samplingRate, sampleCount }: Clock,
  areEyesOpen: (seconds: number) => boolean,
): Float64Array {
  const signal = new Float64Array(sampleCount);
  for (let at = between(random, 0.8, 2.5); at * samplingRate < sampleCount; at += between(random, 0.7, 7.3)) {
    if (!areEyesOpen(at)) continue;
    const height = between(random, 0.7, 1.3);
    const width = between(random, 0.055, 0.08);
    addShape(signal, samplingRate, at, [-0.3, 0.6], (t) => height * bell(t, 0, t < 0 ? width : 1.8 * width));
  }
  return throughAmplifier(signal, samplingRate);
}

/** Glances to one side and back, of size near 1, with saccades of 50 ms. Positive is to the right. */
export function glances(random: Random, { samplingRate, sampleCount }: Clock): Float64Array {
  const signal = new Float64Array(sampleCount);
  for (let at = between(random, 3, 6); at * samplingRate < sampleCount; at += between(random, 3, 12)) {
    const angle = between(random, 0.5, 1.3) * (random.uniform() < 0.5 ? -1 : 1);
    const held = between(random, 0.4, 1.8);
    addShape(signal, samplingRate, at, [0, held + 0.05], (t) => angle * (ramp(t / 0.05) - ramp((t - held) / 0.05)));
  }
  return throughAmplifier(signal, samplingRate);
}

/** The amplifier's coupling, with a time constant of 1 s, lets every step decay. */
function throughAmplifier(signal: Float64Array, samplingRate: number): Float64Array {
  const level = smooth(signal.slice(), 1 / (2 * Math.PI), samplingRate);
  return signal.map((value, i) => value - level[i]);
}

/** P, Q, R, S and T: height, and time from the R peak and width in seconds. */
const HEART_WAVES = [
  [0.12, -0.16, 0.035],
  [-0.12, -0.028, 0.011],
  [1, 0, 0.014],
  [-0.25, 0.03, 0.013],
  [0.27, 0.25, 0.065],
];

/** Sinus rhythm with R peaks near 1. Breathing sways its rate and height. */
export function heartbeat(random: Random, { samplingRate, sampleCount }: Clock, hz: number): Float64Array {
  const signal = new Float64Array(sampleCount);
  for (let at = between(random, 0.3, 0.8); at * samplingRate < sampleCount;) {
    const breath = Math.sin(2 * Math.PI * 0.24 * at);
    addShape(signal, samplingRate, at, [-0.3, 0.5], (t) =>
      HEART_WAVES.reduce(
        (sum, [height, centre, width]) => sum + (1 + 0.05 * breath) * height * bell(t, centre, width),
        0,
      ),
    );
    at += (1 + 0.04 * breath + 0.015 * random.normal()) / hz;
  }
  return throughAmplifier(signal, samplingRate);
}

/** Spikes or sharp waves of height near 1 and 17 to 65 ms wide at half of it, each followed by a slow wave. */
export function spikesAndWaves(
  random: Random,
  { samplingRate, sampleCount }: Clock,
  isPeriodic: boolean,
): Float64Array {
  const signal = new Float64Array(sampleCount);
  const [width, wave] = [between(random, 0.008, 0.03), between(random, 0, 0.5)];
  const pause = (): number => (isPeriodic ? between(random, 0.95, 1.05) : between(random, 1, 9));
  for (let at = pause(); at * samplingRate < sampleCount; at += pause()) {
    const height = -between(random, 0.7, 1.3);
    const shape = (t: number): number =>
      bell(t, 0, t < 0 ? width : 1.6 * width) - 0.3 * bell(t, 4 * width, 2 * width) + wave * bell(t, 0.24, 0.09);
    addShape(signal, samplingRate, at, [-0.1, 0.6], (t) => height * shape(t));
  }
  return signal;
}

/** Broad-band activity above 20 Hz: a faint tone throughout, and bursts of 0.5 to 2.5 s with a power near 1. */
export function muscleBursts(random: Random, { samplingRate, sampleCount }: Clock): Float64Array {
  const tension = new Float64Array(sampleCount).fill(0.06);
  for (let at = between(random, 5, 18); at * samplingRate < sampleCount; at += between(random, 8, 28)) {
    const [strength, held] = [between(random, 0.6, 1.3), between(random, 0.5, 2.5)];
    addShape(tension, samplingRate, at, [0, held], (t) => strength * ramp(t / 0.15) * ramp((held - t) / 0.3));
  }
  const noise = whiteNoise(random, sampleCount + 2);
  const rising = noise.subarray(2).map((value, i) => value - noise[i]);
  const peakHz = Math.min(60, samplingRate / 3);
  return toUnitPower(resonate(rising, peakHz, peakHz, samplingRate)).map((value, i) => value * tension[i]);
}

/** Mains interference with a height near 1 that drifts slowly. */
export function lineNoise(random: Random, { samplingRate, sampleCount }: Clock, hz: number): Float64Array {
  const phase = between(random, 0, 2 * Math.PI);
  return slowNoise(random, sampleCount, samplingRate, 8).map(
    (drift, i) => (1 + 0.1 * drift) * Math.sin((2 * Math.PI * hz * i) / samplingRate + phase),
  );
}

/** A poor contact or a faulty sensor, of power 1: drift, hiss, and pops that jump and decay. */
export function faultyChannel(random: Random, { samplingRate, sampleCount }: Clock): Float64Array {
  const hiss = whiteNoise(random, sampleCount);
  const signal = pinkNoise(random, sampleCount, samplingRate, 1.2).map((drift, i) => drift + 0.45 * hiss[i]);
  for (let at = between(random, 2, 9); at * samplingRate < sampleCount; at += between(random, 3, 18)) {
    const height = between(random, 2.5, 5) * (random.uniform() < 0.5 ? -1 : 1);
    addShape(signal, samplingRate, at, [0, 2], (t) => height * Math.exp(-t / 0.2));
  }
  return toUnitPower(signal);
}
