import { identity } from "../../../common/math/matrix.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { cross, plus, times, unit } from "../../../common/math/vec3.ts";

export const CENTRE = [0.002, 0.01, 0.04];
export const RADIUS = 0.09;

/** Directions from the vertex to a little below the equator. */
export function dome(count) {
  return Array.from({ length: count }, (_, i) => {
    const z = 1 - (1.3 * (i + 0.5)) / count;
    return [Math.sqrt(1 - z * z) * Math.cos(2.4 * i), Math.sqrt(1 - z * z) * Math.sin(2.4 * i), z];
  });
}

export const onScalp = (direction) => plus(CENTRE, times(direction, RADIUS));

export function cap(count = 64) {
  return { channels: dome(count).map((at, i) => ({ name: `E${i}`, type: "eeg", unit: "V", position: onScalp(at) })) };
}

export function coilAt(type, origin, ez) {
  const ex = unit(cross(ez, [0.1, 0.2, 1]));
  return { type, origin, ex, ey: cross(ez, ex), ez };
}

/** A magnetometer and a planar gradiometer at each site, around a digitised head. */
export function helmet(sites = 50) {
  return {
    channels: dome(sites).flatMap((ez, i) => {
      const origin = plus(CENTRE, times(ez, 0.115));
      return [
        { name: `M${i}`, type: "mag", unit: "T", coil: coilAt(3024, origin, ez) },
        { name: `G${i}`, type: "grad", unit: "T/m", coil: coilAt(3012, origin, ez) },
      ];
    }),
    meg: { deviceToHead: identity(4) },
    headPoints: dome(30).map((direction) => ({ kind: "shape", position: onScalp(direction) })),
  };
}

export const capInHelmet = () => ({ ...helmet(), channels: [...helmet().channels, ...cap(32).channels] });

export const namesOf = ({ channels }) => channels.map(({ name }) => name);

export const modelOf = (header) => createHeadModel(header, namesOf(header));
