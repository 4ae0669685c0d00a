// Real calm EEG with simulated artifacts and spikes. Its fields and shapes are not those of the product's simulator, and
// no artifact is one fixed map times one signal, since no real one is.
import { inner, minus, norm, plus, times, unit } from "../../../common/math/vec3.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { standardPosition } from "../../../common/model/standard-positions.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs, scaled } from "../../../native-workers/linalg/vectors.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";
import { createHead, positionOf } from "../../../native-workers/simulate/dipoles.ts";
import { mix } from "../../../native-workers/simulate/mixture.ts";
import {
  between,
  shuffled,
  slowNoise,
  smooth,
  toUnitPower,
  whiteNoise,
} from "../../../native-workers/simulate/noise.ts";
import { addShape, bell, ramp } from "../../../native-workers/simulate/physiology.ts";

const EARS = ["A1", "A2"].map((name) => unit(standardPosition(name)));
const SIDES = [-1, 1];

const jitter = (random, vector, by) => vector.map((value) => value + between(random, -by, by));
const eitherSign = (random) => (random.uniform() < 0.5 ? -1 : 1);
const silence = ({ sampleCount }) => new Float64Array(sampleCount);

/** A potential, given as a function of the place on the unit sphere, at each electrode against linked ears. */
function againstEars({ channels }, potential) {
  const reference = (potential(EARS[0]) + potential(EARS[1])) / 2;
  return Float64Array.from(channels, ({ position }) => potential(unit(position)) - reference);
}

/** The potential on a homogeneous unit sphere of a dipole inside it. */
function dipoleMap(header, place, moment) {
  return againstEars(header, (at) => {
    const offset = minus(at, place);
    const distance = norm(offset);
    const boundary = times(plus(at, unit(offset)), 1 / (distance + inner(at, offset)));
    return inner(moment, plus(times(offset, 2 / distance ** 3), boundary));
  });
}

/** Scales some maps alike, so that their sum has this peak. */
function withPeak(maps, volts) {
  const peak = maxAbs(maps[0].map((_, row) => maps.reduce((sum, map) => sum + map[row], 0)));
  return maps.map((map) => scaled(map, volts / peak));
}

/** Times from about 1 s on, with pauses between `least` and `most` seconds. */
function timesEvery(random, { sampleCount, samplingRate }, least, most) {
  const onsets = [];
  for (let at = between(random, 1, most); at < sampleCount / samplingRate - 1; at += between(random, least, most))
    onsets.push(at);
  return onsets;
}

/** An amplifier with a time constant of 0.5 s lets every step decay. */
function throughAmplifier(signal, samplingRate) {
  const level = smooth(signal.slice(), 1 / Math.PI, samplingRate);
  return signal.map((value, t) => value - level[t]);
}

/** 100-220 µV at Fp1 and Fp2. The lids close faster than they open, the eyes differ a little, and both turn inwards. */
function blinks(random, header, eyes) {
  const { samplingRate } = header;
  const first = timesEvery(random, header, 1.5, 7);
  const onsets = first.flatMap((at) => (random.uniform() < 0.1 ? [at, at + between(random, 0.45, 0.7)] : [at]));
  const [lids, turn] = [SIDES.map(() => silence(header)), silence(header)];
  for (const at of onsets) {
    const [height, closing] = [between(random, 0.6, 1.4), between(random, 0.045, 0.085)];
    const opening = closing * between(random, 1.4, 2.4);
    for (const lid of lids) {
      const own = height * (1 + 0.05 * random.normal());
      addShape(lid, samplingRate, at, [-0.4, 0.8], (t) => own * bell(t, 0, t < 0 ? closing : opening));
    }
    addShape(turn, samplingRate, at, [-0.4, 0.4], (t) => 0.1 * height * bell(t, -0.03, closing));
  }
  const lidMaps = eyes.map((eye) => dipoleMap(header, eye, jitter(random, [0, 0.55, 0.85], 0.08)));
  const volts = between(random, 100e-6, 220e-6);
  const turnMaps = eyes.map((eye, k) => dipoleMap(header, eye, [-SIDES[k], 0, 0]));
  const activities = [
    ...withPeak(lidMaps, volts).map((map, k) => ({ map, signal: throughAmplifier(lids[k], samplingRate) })),
    ...withPeak(turnMaps, volts / 2).map((map) => ({ map, signal: throughAmplifier(turn, samplingRate) })),
  ];
  return { onsets, activities };
}

/** Glances of 30-90 µV beside the eyes, mostly sideways, and back. Larger saccades take longer. */
function saccades(random, header, eyes) {
  const { samplingRate } = header;
  const [sideways, upwards] = [silence(header), silence(header)];
  for (const at of timesEvery(random, header, 3, 9)) {
    const [size, held] = [between(random, 0.5, 1.5), between(random, 0.3, 2)];
    const [side, slope, lasts] = [eitherSign(random), between(random, -0.3, 0.3), 0.02 + 0.035 * size];
    const gaze = (t) => size * (ramp(t / lasts) - ramp((t - held) / lasts));
    addShape(sideways, samplingRate, at, [0, held + lasts], (t) => side * gaze(t));
    addShape(upwards, samplingRate, at, [0, held + lasts], (t) => slope * gaze(t));
  }
  const along = (moment, signal) =>
    withPeak(
      eyes.map((eye) => dipoleMap(header, eye, moment)),
      60e-6,
    ).map((map) => ({ map, signal: throughAmplifier(signal, samplingRate) }));
  return [...along([1, 0, 0], sideways), ...along([0, 0, 1], upwards)];
}

/** Both temporal muscles tense together for 0.5-2.5 s, each as five independent patches that fire at 20-150 Hz. */
function clenches(random, header) {
  const { samplingRate, sampleCount } = header;
  const tensions = SIDES.map(() => silence(header));
  for (const at of timesEvery(random, header, 8, 22)) {
    const [strength, held] = [between(random, 0.5, 1.4), between(random, 0.5, 2.5)];
    for (const tension of tensions) {
      const own = strength * between(random, 0.7, 1.3);
      addShape(tension, samplingRate, at, [0, held], (t) => own * ramp(t / 0.1) * ramp((held - t) / 0.2));
    }
  }
  return SIDES.flatMap((side, k) =>
    [-0.3, -0.05, 0.2, 0.45, 0.7].map((forwards) => {
      const outwards = unit(jitter(random, [side, forwards, 0.3], 0.15));
      const [map] = withPeak(
        [dipoleMap(header, times(outwards, 0.85), jitter(random, outwards, 0.7))],
        between(random, 15e-6, 35e-6),
      );
      const firing = toUnitPower(butterworth(whiteNoise(random, sampleCount), samplingRate, { low: 20, high: 150 }));
      return { map, signal: firing.map((value, t) => value * tensions[k][t]) };
    }),
  );
}

/** P, Q, R, S and T: height, time from the R peak and width in seconds, and the direction of the heart's vector. */
const HEART_WAVES = [
  [0.1, -0.16, 0.035, [-0.6, 0.3, -0.7]],
  [0.15, -0.026, 0.01, [0.7, 0.6, 0.3]],
  [1, 0, 0.015, [-0.8, -0.2, -0.55]],
  [0.3, 0.03, 0.013, [0.4, -0.7, 0.6]],
  [0.25, 0.26, 0.06, [-0.7, 0.4, -0.5]],
];

/** R waves of 40 µV. The far heart makes a nearly even gradient over the head, which turns during the beat. */
function heartbeat(random, header) {
  const { samplingRate, sampleCount } = header;
  const [period, breathHz] = [60 / between(random, 58, 92), between(random, 0.2, 0.3)];
  const breath = (at) => Math.sin(2 * Math.PI * breathHz * at);
  const beats = [];
  for (
    let at = random.uniform();
    at * samplingRate < sampleCount;
    at += period * (1 + 0.05 * breath(at) + 0.02 * random.normal())
  )
    beats.push(at);
  const waves = HEART_WAVES.map(([height, centre, width, usualAxis]) => {
    const axis = unit(jitter(random, usualAxis, 0.2));
    const signal = silence(header);
    for (const at of beats)
      addShape(signal, samplingRate, at, [-0.3, 0.5], (t) => height * (1 + 0.08 * breath(at)) * bell(t, centre, width));
    return { map: againstEars(header, (at) => inner(axis, at)), signal: throughAmplifier(signal, samplingRate) };
  });
  const gain = 40e-6 / maxAbs(waves[2].map);
  return waves.map(({ map, signal }) => ({ map: scaled(map, gain), signal }));
}

/** A line of 4-30 µV and its third harmonic. The frequency wanders by 0.03 Hz; each electrode has its own phase and drift. */
function mains(random, header, hz) {
  const { samplingRate, sampleCount, channels } = header;
  const drift = (seconds) => slowNoise(random, sampleCount, samplingRate, seconds);
  let turned = 0;
  const phase = drift(15).map((wander) => (turned += (2 * Math.PI * (hz + 0.03 * wander)) / samplingRate));
  const load = drift(8);
  return channels.map((_, row) => {
    const [volts, lag, contact] = [11e-6 * Math.exp(between(random, -1, 1)), between(random, -0.8, 0.8), drift(20)];
    const third = 6 * hz < samplingRate ? 0.15 : 0;
    return {
      map: Float64Array.from(channels, (_channel, other) => (other === row ? volts : 0)),
      signal: phase.map(
        (angle, t) =>
          Math.exp(0.2 * load[t] + 0.1 * contact[t]) * (Math.sin(angle + lag) + third * Math.sin(3 * (angle + lag))),
      ),
    };
  });
}

/** Surface-negative spikes of about 100 µV with a slow wave, from one anterior temporal lobe. A third fall on a blink. */
function spikes(random, header, blinkOnsets) {
  const { samplingRate, sampleCount } = header;
  const seconds = sampleCount / samplingRate;
  const third = Math.max(1, Math.round(seconds / 15));
  const onsets = shuffled(random, blinkOnsets)
    .slice(0, third)
    .map((at) => at + between(random, -0.08, 0.08));
  for (let tries = 0; onsets.length < 3 * third && tries < 10_000; tries++) {
    const at = between(random, 1, seconds - 1);
    if ([...blinkOnsets, ...onsets].every((other) => Math.abs(other - at) > 0.8)) onsets.push(at);
  }
  const signal = silence(header);
  for (const at of onsets) {
    const [height, width] = [between(random, 0.7, 1.3), between(random, 0.013, 0.022)];
    const shape = (t) =>
      bell(t, 0, t < 0 ? width : 1.5 * width) - 0.35 * bell(t, 4 * width, 2 * width) + 0.4 * bell(t, 0.22, 0.08);
    addShape(signal, samplingRate, at, [-0.1, 0.6], (t) => -height * shape(t));
  }
  const head = createHead(header);
  const outwards = unit(jitter(random, [eitherSign(random), 0.3, 0.15], 0.1));
  const field = head.field(positionOf(head, times(outwards, 0.7)), jitter(random, outwards, 0.3));
  return { onsets, activities: [{ map: withPeak([field], 100e-6)[0], signal }] };
}

/**
 * Adds artifacts and spikes to the first `seconds` of the placed electrodes of a calm recording against the ears.
 * Gives the `recording`, the `truth` (the calm EEG with the spikes), each of the `parts` alone as a recording, and the
 * times of blinks and spikes. Odd seeds have mains of 50 Hz, and even ones of 60 Hz.
 */
export function simulateKnownArtifacts(calm, seed, seconds = 120) {
  const rows = channelsWhere(calm.header, ({ type, position }) => type === "eeg" && position);
  const { samplingRate } = calm.header;
  const sampleCount = Math.min(calm.header.sampleCount, Math.round(seconds * samplingRate));
  const channels = rows
    .map((row) => calm.header.channels[row])
    .map(({ name, type, unit, position, standardPosition }) => ({ name, type, unit, position, standardPosition }));
  const header = {
    format: "Simulated",
    samplingRate,
    sampleCount,
    channels,
    events: [],
    segments: [{ onset: 0, sampleCount }],
    warnings: [],
  };

  const random = createRandom(seed);
  const eyes = SIDES.map((side) => jitter(random, [0.33 * side, 0.8, -0.1], 0.03));
  const blinking = blinks(random, header, eyes);
  const spiking = spikes(random, header, blinking.onsets);
  const activities = {
    blinks: blinking.activities,
    saccades: saccades(random, header, eyes),
    muscle: clenches(random, header),
    heart: heartbeat(random, header),
    mains: mains(random, header, seed % 2 ? 50 : 60),
    spikes: spiking.activities,
  };
  const parts = Object.entries(activities).map(([name, own]) => [name, mix(header, own)]);
  const calmWith = (added) =>
    recordingFromSamples(
      header,
      calm
        .read(0, sampleCount, rows)
        .map((signal, row) => signal.map((value, t) => added.reduce((sum, [, part]) => sum + part[row][t], value))),
    );
  return {
    recording: calmWith(parts),
    truth: calmWith(parts.filter(([name]) => name === "spikes")),
    parts: Object.fromEntries(parts.map(([name, samples]) => [name, recordingFromSamples(header, samples)])),
    blinkOnsets: blinking.onsets,
    spikeOnsets: spiking.onsets,
  };
}
