import { createRandom, type Random } from "../linalg/random.ts";
import { dot } from "../linalg/vectors.ts";

const TABLE_SIZE = 2 ** 16;
let normalTable: Float64Array | undefined;

/** Normal values in pairs of opposite sign, scaled to variance 1. */
function buildNormalTable(): Float64Array {
  const random = createRandom(0);
  const half = Float64Array.from({ length: TABLE_SIZE / 2 }, () => random.normal());
  const size = rms(half);
  return Float64Array.from({ length: TABLE_SIZE }, (_, i) => (i % 2 ? -half[i >> 1] : half[i >> 1]) / size);
}

export function between(random: Random, low: number, high: number): number {
  return low + (high - low) * random.uniform();
}

export function shuffled<T>(random: Random, items: T[]): T[] {
  return items
    .map((item) => ({ item, key: random.uniform() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

export function rms(signal: Float64Array): number {
  return Math.sqrt(dot(signal, signal) / signal.length);
}

/** Scales in place to a mean square of 1. A signal that is zero throughout stays so. */
export function toUnitPower(signal: Float64Array): Float64Array {
  const size = rms(signal) || 1;
  for (let i = 0; i < signal.length; i++) signal[i] /= size;
  return signal;
}

/** Gaussian, variance 1. A keyed hash of the index picks from a table: recordings need tens of millions of values. */
export function whiteNoise(random: Random, length: number): Float64Array {
  const table = (normalTable ??= buildNormalTable());
  const first = (random.uniform() * 2 ** 32) | 0;
  const second = (random.uniform() * 2 ** 32) | 0;
  const noise = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    let hash = Math.imul(i + first, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    noise[i] = table[(hash ^ (hash >>> 16)) & (TABLE_SIZE - 1)];
  }
  return noise;
}

/** In place: the two-pole filter whose peak lies near `hz` and is `widthHz` wide at half power. */
export function resonate(signal: Float64Array, hz: number, widthHz: number, samplingRate: number): Float64Array {
  const radius = Math.exp((-Math.PI * widthHz) / samplingRate);
  const a1 = 2 * radius * Math.cos((2 * Math.PI * hz) / samplingRate);
  const a2 = -radius * radius;
  let [last, before] = [0, 0];
  for (let i = 0; i < signal.length; i++) {
    const value = signal[i] + a1 * last + a2 * before;
    before = last;
    signal[i] = last = value;
  }
  return signal;
}

/** In place: a one-pole low-pass with gain 1 at 0 Hz. */
export function smooth(signal: Float64Array, cornerHz: number, samplingRate: number): Float64Array {
  const share = 1 - Math.exp((-2 * Math.PI * cornerHz) / samplingRate);
  let state = 0;
  for (let i = 0; i < signal.length; i++) signal[i] = state += share * (signal[i] - state);
  return signal;
}

/** Smooth Gaussian noise of variance 1 that changes over about `seconds`: random knots, joined by quarter circles. */
export function slowNoise(random: Random, length: number, samplingRate: number, seconds: number): Float64Array {
  const step = seconds * samplingRate;
  const offset = random.uniform();
  const knots = whiteNoise(random, Math.ceil(length / step) + 3);
  const noise = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const knot = Math.floor(i / step + offset);
    const along = i / step + offset - knot;
    const angle = (Math.PI / 2) * along * along * (3 - 2 * along);
    noise[i] = knots[knot] * Math.cos(angle) + knots[knot + 1] * Math.sin(angle);
  }
  return noise;
}

/** Gaussian noise of power 1 whose spectrum falls as 1/f^exponent (0 to 2) above 0.5 Hz, and vanishes at 0 Hz. */
export function pinkNoise(random: Random, length: number, samplingRate: number, exponent: number): Float64Array {
  const noise = whiteNoise(random, length);
  const rootAt = (hz: number): number => Math.exp((-2 * Math.PI * hz) / samplingRate);
  function applySection(pole: number, zero: number): void {
    let [input, output] = [0, 0];
    for (let i = 0; i < length; i++) {
      output = noise[i] - zero * input + pole * output;
      input = noise[i];
      noise[i] = output;
    }
  }
  // The power falls as 1/f² from each pole to its zero, and is level from there to the next pole.
  const spacing = 5;
  for (let hz = 0.5; hz < samplingRate / 2; hz *= spacing)
    applySection(rootAt(hz), rootAt(hz * spacing ** (exponent / 2)));
  applySection(rootAt(0.3), 1);
  return toUnitPower(noise);
}
