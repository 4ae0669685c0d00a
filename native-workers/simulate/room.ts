import type { ChannelType, RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { readField } from "../head/read-field.ts";
import { inner, minus, norm, times } from "../../common/math/vec3.ts";
import type { Random } from "../linalg/random.ts";
import { randomDirection } from "./dipoles.ts";
import { type Activity, addSensorNoise, mix, type Sensors } from "./mixture.ts";
import { between, pinkNoise } from "./noise.ts";
import { lineNoise } from "./physiology.ts";

export const LINE_HZ = 50;

/** Per square root of a hertz, in each type's unit. */
const NOISE_DENSITIES: Partial<Record<ChannelType, number>> = {
  eeg: 0.07e-6,
  mag: 3.5e-15,
  grad: 3.5e-13,
  eog: 0.5e-6,
  ecg: 0.5e-6,
};
const DISTURBANCES = 8;

/** Each channel's white noise. The logarithm of its size varies between channels by `logSpread`. */
export function sensorDeviations(random: Random, header: RecordingHeader, logSpread: number): number[] {
  const band = Math.sqrt(header.samplingRate / 2);
  return header.channels.map(({ type }) => (NOISE_DENSITIES[type] ?? 0) * band * Math.exp(logSpread * random.normal()));
}

/** Up to a factor: (3 (m·r) r / r² - m) / r³. */
export function magneticDipole(position: Vec3, moment: Vec3): (at: Vec3) => Vec3 {
  return (at) => {
    const r = minus(at, position);
    return times(minus(times(r, (3 * inner(moment, r)) / inner(r, r)), moment), norm(r) ** -3);
  };
}

/** A source of interference 1.5 to 3 m away, whose field is nearly uniform over the helmet. */
export function distantMap(random: Random, sensors: Sensors, peakTesla: number): Float64Array {
  const position = times(randomDirection(random), between(random, 1.5, 3));
  return readField(sensors, peakTesla, magneticDipole(position, randomDirection(random)));
}

/** MEG in a shielded room: slow distant disturbances, the mains and the sensors' own noise, added to `activities`. */
export function emptyRoom(
  random: Random,
  header: RecordingHeader,
  logSpread: number,
  activities: Activity[] = [],
): Float32Array[] {
  const disturbances = Array.from({ length: DISTURBANCES }, () => ({
    map: distantMap(random, header, 100e-15),
    signal: pinkNoise(random, header.sampleCount, header.samplingRate, between(random, 1, 2)),
  }));
  const mains = { map: distantMap(random, header, 150e-15), signal: lineNoise(random, header, LINE_HZ) };
  const samples = mix(header, [...activities, ...disturbances, mains]);
  addSensorNoise(random, samples, sensorDeviations(random, header, logSpread));
  return samples;
}
