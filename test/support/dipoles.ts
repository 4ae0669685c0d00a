import { fromRows, multiply, transpose } from "../../common/math/matrix.ts";
import { plus, times, unit } from "../../common/math/vec3.ts";

export const randomDirection = (random) => unit([random.normal(), random.normal(), random.normal()]);

/** In the upper part of the brain, between 20% and 95% of its radius. */
export function randomPosition({ sphere, brainRadius }, random) {
  const [x, y, z] = randomDirection(random);
  return plus(sphere.centre, times([x, y, z < -0.2 ? -z : z], brainRadius * (0.2 + 0.75 * random.uniform())));
}

export const mapOf = (leadField, moment) => multiply(leadField, transpose(fromRows([moment]))).data;

/** Channels x maps. */
export const asColumns = (maps) => transpose(fromRows(maps));

/** Adds white noise of the given share of each sensor type's root mean square. */
export function withNoise(map, sensorTypes, share, random) {
  const levels = new Map(
    [...new Set(sensorTypes)].map((type) => {
      const values = map.filter((_, i) => sensorTypes[i] === type);
      return [type, Math.hypot(...values) / Math.sqrt(values.length)];
    }),
  );
  return map.map((value, i) => value + share * levels.get(sensorTypes[i]) * random.normal());
}

export function relativeError(values, expected) {
  return Math.hypot(...Array.from(values, (value, i) => value - expected[i])) / Math.hypot(...expected);
}
