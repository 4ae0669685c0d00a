// The simulations of Hyvärinen, Ramkumar, Parkkonen and Hari 2010.
import type { Channel, RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import type { TrueSource } from "../../common/model/truth.ts";
import { createRandom, type Random } from "../linalg/random.ts";
import { addScaled } from "../linalg/vectors.ts";
import { createHead, dipoleSource } from "./dipoles.ts";
import { meanPower, mix, simulatedHeader, type Simulation, simulationOf, type Source } from "./mixture.ts";
import { between, rms, slowNoise, toUnitPower, whiteNoise } from "./noise.ts";
import { addShape, bell, ramp } from "./physiology.ts";
import { emptyRoom } from "./room.ts";
import { tripleSensorHelmet } from "./sensors.ts";

const SAMPLING_RATE = 150;
const SAMPLE_COUNT = 10_000;
const CARRIERS_HZ = [10, 10, 20];
/** Left open. Eq. 6 takes the sources to be narrow-band; this is one frequency step of the paper's windows. */
const BANDWIDTH_HZ = 1;
/** The paper's units are arbitrary. Here a mixing coefficient of 1 is 10 µV. */
const VOLTS = 10e-6;
const MOST_DELAY_STEPS = 7;
/** The paper's 7 samples are 93 ms, so it counts them after downsampling to 75 Hz. */
const SAMPLES_PER_DELAY_STEP = 2;

type Signal = Omit<Source, "map">;

function plainHeader(channelCount: number): RecordingHeader {
  const channels = Array.from({ length: channelCount }, (_, i): Channel => ({
    name: `Mix ${i + 1}`,
    type: "eeg",
    unit: "V",
  }));
  return simulatedHeader({ channels }, SAMPLING_RATE, SAMPLE_COUNT / SAMPLING_RATE);
}

/** Gaussian noise within `BANDWIDTH_HZ` about `hz`: a sum of all the sinusoids there that fit into its length. */
function bandPassNoise(random: Random, sampleCount: number, hz: number): Float64Array {
  const noise = new Float64Array(sampleCount);
  const [first, last] = [-0.5, 0.5].map((side) => ((hz + side * BANDWIDTH_HZ) * sampleCount) / SAMPLING_RATE);
  for (let cycles = Math.ceil(first); cycles <= last; cycles++) {
    const angle = (2 * Math.PI * cycles) / sampleCount;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    let [re, im] = [random.normal(), random.normal()];
    for (let i = 0; i < sampleCount; i++) {
      const turned = re * cos - im * sin;
      im = re * sin + im * cos;
      noise[i] += re = turned;
    }
  }
  return noise;
}

/** "Amplitude-modulated band-pass signals". The envelopes are left open; here they swell over 2 s and flutter. */
function rhythms(random: Random, sampleCount: number): Signal[] {
  return CARRIERS_HZ.map((hz, index) => {
    const [swell, flutter] = [2, 0.35].map((seconds) => slowNoise(random, sampleCount, SAMPLING_RATE, seconds));
    const signal = bandPassNoise(random, sampleCount, hz).map(
      (value, i) => value / (1 + Math.exp(0.8 - 1.6 * swell[i] - 0.7 * flutter[i])),
    );
    return { about: { name: `Rhythm ${index + 1}`, label: "brain", hz }, signal: toUnitPower(signal) };
  });
}

/** Adds white noise, `level` times the signal's size. */
function withNoise(random: Random, signal: Float64Array, level: number): Float64Array {
  addScaled(toUnitPower(signal), level, whiteNoise(random, signal.length));
  return toUnitPower(signal);
}

/** Left open: the spikes' width (here 30 ms at half height), their number (8) and the burst's length (4 s). */
function artifacts(random: Random, noise: number): Signal[] {
  const seconds = SAMPLE_COUNT / SAMPLING_RATE;
  function spikes(count: number): Float64Array {
    const signal = new Float64Array(SAMPLE_COUNT);
    for (let k = 0; k < count; k++) {
      addShape(signal, SAMPLING_RATE, between(random, 1, seconds - 1), [-0.1, 0.1], (t) => bell(t, 0, 0.018));
    }
    return signal;
  }
  const burst = new Float64Array(SAMPLE_COUNT);
  addShape(burst, SAMPLING_RATE, between(random, 1, seconds - 5), [0, 4], () => random.normal());
  const drawn: [TrueSource, Float64Array][] = [
    [{ name: "One large spike", label: "other" }, spikes(1)],
    [{ name: "Several spikes", label: "other" }, spikes(8)],
    [{ name: "Muscle burst", label: "muscle" }, burst],
  ];
  return drawn.map(([about, signal]) => ({ about, signal: withNoise(random, signal, noise) }));
}

function withNormalMaps(random: Random, signals: Signal[]): Source[] {
  return signals.map((source) => ({ ...source, map: Float64Array.from(signals, () => VOLTS * random.normal()) }));
}

/**
 * Simulation 1: three rhythms and three artifacts in six channels, without sensor noise. The paper's fig. 3 gives each
 * rhythm a better objective than each artifact, which holds from an `artifactNoise` of about 1 and not at 0.3.
 */
export function simulateRhythmsAndArtifacts(seed: number, artifactNoise = 1): Simulation {
  const random = createRandom(seed);
  const sources = withNormalMaps(random, [...rhythms(random, SAMPLE_COUNT), ...artifacts(random, artifactNoise)]);
  const header = plainHeader(sources.length);
  return simulationOf(header, mix(header, sources), sources, { scenario: "hyvarinen-1", seed });
}

/** Simulation 2: the three rhythms reach three channels, each path with a delay of its own. */
export function simulateDelayedRhythms(seed: number): Simulation {
  const random = createRandom(seed);
  const lead = MOST_DELAY_STEPS * SAMPLES_PER_DELAY_STEP;
  const early = withNormalMaps(random, rhythms(random, lead + SAMPLE_COUNT));
  const header = plainHeader(early.length);
  const drawLag = (): number => SAMPLES_PER_DELAY_STEP * Math.floor(random.uniform() * (MOST_DELAY_STEPS + 1));
  const lags = header.channels.map(() => early.map(drawLag));
  const samples = lags.map((row, channel) => {
    const sum = new Float64Array(SAMPLE_COUNT);
    early.forEach(({ map, signal }, k) => addScaled(sum, map[channel], signal.subarray(lead - row[k])));
    return Float32Array.from(sum);
  });
  const delays = lags.map((row) => row.map((lag) => lag / SAMPLING_RATE));
  // A delay d multiplies a source's Fourier coefficient at f by exp(-2 pi i f d).
  const partOf = (part: (angle: number) => number): number[][] =>
    delays.map((row, channel) =>
      row.map((delay, k) => early[k].map[channel] * part(-2 * Math.PI * CARRIERS_HZ[k] * delay)),
    );
  const sources = early.map((source) => ({ ...source, signal: source.signal.slice(lead) }));
  const facts = { mixing: partOf(Math.cos), mixingImag: partOf(Math.sin), delays };
  return simulationOf(header, samples, sources, { scenario: "hyvarinen-2", seed, ...facts });
}

/** The paper names the regions. Depths, orientations and moments are left open. */
const DIPOLES: { name: string; hz: number; place: Vec3; orientation: Vec3 }[] = [
  { name: "Right sensorimotor", hz: 10, place: [0.45, 0, 0.55], orientation: [0, 1, 0] },
  { name: "Left sensorimotor", hz: 19, place: [-0.45, 0, 0.55], orientation: [0, 1, 0] },
  { name: "Right visual", hz: 10, place: [0.2, -0.67, 0.15], orientation: [0, 0, 1] },
];

/**
 * A constant frequency times a smoothed boxcar, to which noise of the boxcar's power was added. Left open: the boxes
 * (here 2 to 6 s on, 3 to 9 s off) and the phase, which is new in each so that the two 10 Hz sources are not locked.
 */
function boxcarOscillation(random: Random, sampleCount: number, hz: number): Float64Array {
  const boxcar = new Float64Array(sampleCount);
  const carrier = new Float64Array(sampleCount);
  for (let at = -between(random, 0, 3); at * SAMPLING_RATE < sampleCount;) {
    const [off, on, phase] = [between(random, 3, 9), between(random, 2, 6), between(random, 0, 2 * Math.PI)];
    addShape(boxcar, SAMPLING_RATE, at + off, [0, on], (t) => ramp(t / 0.5) * ramp((on - t) / 0.5));
    addShape(carrier, SAMPLING_RATE, at, [0, off + on], (t) => Math.sin(2 * Math.PI * hz * t + phase));
    at += off + on;
  }
  addScaled(boxcar, rms(boxcar), whiteNoise(random, sampleCount));
  return toUnitPower(boxcar.map((value, i) => value * carrier[i]));
}

/** Simulation 3: three dipoles in 306 channels. The paper's empty room was measured; this one is simulated. */
export function simulateOscillatingDipoles(seed: number): Simulation {
  const random = createRandom(seed);
  const header = simulatedHeader(tripleSensorHelmet(), SAMPLING_RATE, 120);
  const head = createHead(header);
  const sources = DIPOLES.map((spec) =>
    dipoleSource(head, { ...spec, moment: 15e-9 }, boxcarOscillation(random, header.sampleCount, spec.hz)),
  );
  const samples = mix(header, sources);
  const room = emptyRoom(random, header, 0.15);
  // The paper's signal-to-noise ratio of 1 is taken as a ratio of powers within each sensor type.
  for (const type of ["mag", "grad"]) {
    const isOfType = (_: unknown, channel: number): boolean => header.channels[channel].type === type;
    const [signal, noise] = [samples.filter(isOfType), room.filter(isOfType)];
    const gain = Math.sqrt(meanPower(signal) / meanPower(noise));
    signal.forEach((channel, k) => {
      for (let i = 0; i < channel.length; i++) channel[i] += gain * noise[k][i];
    });
  }
  return simulationOf(header, samples, sources, { scenario: "hyvarinen-3", seed });
}
