import { matrixOf } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { isBrainType } from "../../common/model/recording.ts";
import { sensorDirections } from "../../native-workers/head/sensor-directions.ts";
import { createHeadModel } from "../../native-workers/head/model.ts";
import { plus, times } from "../../common/math/vec3.ts";
import { labelComponents } from "../../native-workers/labellers/rules/label.ts";
import { blinkRows } from "../../native-workers/labellers/rules/map.ts";
import { convolveValid } from "../../native-workers/signal/convolve.ts";
import { designFilter } from "../../native-workers/signal/filter-design.ts";
import { createWelch, windowLength } from "../../native-workers/signal/welch.ts";
import { createHead, dipoleSource, randomDirection } from "../../native-workers/simulate/dipoles.ts";
import { between, pinkNoise, toUnitPower } from "../../native-workers/simulate/noise.ts";
import { muscleBursts, rhythm, spikesAndWaves } from "../../native-workers/simulate/physiology.ts";

/** Labels sources as if a decomposition had found them exactly. Each has a `map` over the header's channels and a `signal`. */
export function labelKnown(team, header, known, { ecg, eog, highpass = 1, lowpass = null, isDeclared = true } = {}) {
  const { samplingRate, channels } = header;
  const taps = designFilter({ highpass, lowpass, notch: null }, samplingRate);
  const filter = (signal) => (taps ? convolveValid(team, [signal], taps)[0] : signal);
  const signals = known.map(({ signal }) => filter(signal));
  const welch = createWelch(team, known.length, windowLength(samplingRate, 2, signals[0].length), samplingRate);
  welch.add(signals);
  const directions = sensorDirections(header);
  const rows = [...channels.keys()].filter((row) => isBrainType(channels[row].type));
  const sensors = rows.map((row) => ({ ...channels[row], direction: directions[row] }));
  const head = createHeadModel(
    header,
    sensors.map(({ name }) => name),
  );
  const sources = signals.map((signal) => Float32Array.from(signal));
  const lead = (name, signal) => (signal ? [{ name, signal: Float32Array.from(filter(signal)) }] : []);
  const frontal = blinkRows(sensors).map((row) => ({
    name: sensors[row].name,
    signal: sources[0].map((_, t) => known.reduce((sum, { map }, k) => sum + map[rows[row]] * sources[k][t], 0)),
  }));
  const pulse = { sources, ecg: lead("ECG", ecg), pieceSeconds: sources[0].length / samplingRate };
  const input = {
    ...{ samplingRate, sensors, spectra: welch.result(), head: "missing" in head ? undefined : head },
    mixing: matrixOf(rows.length, known.length, (i, k) => known[k].map[rows[i]]),
    passband: { low: highpass ?? 0, high: (isDeclared && lowpass) || Infinity },
    courses: { sources, eog: lead("EOG", eog), frontal, pulse },
  };
  return labelComponents(input, ignoreProgress);
}

/** A signal with this share of its power from other activity. */
export function withBackground(random, { samplingRate, sampleCount }, signal, share, other = undefined) {
  const background = toUnitPower(other ?? pinkNoise(random, sampleCount, samplingRate, 1.2));
  return toUnitPower(signal.slice()).map((value, t) => Math.sqrt(1 - share) * value + Math.sqrt(share) * background[t]);
}

export const FOCAL_COURSES = {
  "sporadic discharges": (random, header) =>
    withBackground(random, header, spikesAndWaves(random, header, false), between(random, 0.05, 0.6)),
  "periodic discharges": (random, header) =>
    withBackground(random, header, spikesAndWaves(random, header, true), between(random, 0.05, 0.6)),
  "discharges under muscle": (random, header) => {
    const muscle = withBackground(random, header, muscleBursts(random, header), 0.1);
    return withBackground(random, header, spikesAndWaves(random, header, false), between(random, 0.4, 0.8), muscle);
  },
  alpha: (random, header) => {
    const alpha = rhythm(random, header, { hz: between(random, 8, 12.5), swellSeconds: 1 });
    return withBackground(random, header, alpha, between(random, 0.05, 0.7));
  },
};

/** A source anywhere in the cortex, as shallow as 3 mm under its surface. */
export function focalSource(random, header, course) {
  let direction = randomDirection(random);
  while (direction[2] < -0.3) direction = randomDirection(random);
  const place = times(direction, between(random, 0.5, 0.87));
  const orientation = plus(direction, times(randomDirection(random), 0.8));
  const spec = { name: course, place, orientation, moment: 1e-7 };
  return dipoleSource(createHead(header), spec, FOCAL_COURSES[course](random, header));
}
