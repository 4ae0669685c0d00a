// Eyes, heart and muscles lie outside the brain, where the sphere models do not hold. Their maps are those of dipoles
// in an unbounded medium, scaled to the sizes that recordings show.
import type { Vec3 } from "../../common/model/recording.ts";
import { cross, inner, minus, norm, plus, times } from "../../common/math/vec3.ts";
import type { Random } from "../linalg/random.ts";
import { maxAbs, scaled } from "../linalg/vectors.ts";
import { type Head, positionOf } from "./dipoles.ts";
import type { Sensors } from "./mixture.ts";
import { between } from "./noise.ts";
import { readField } from "../head/read-field.ts";
import { distantMap, magneticDipole } from "./room.ts";
import { EARS } from "./sensors.ts";

/** Over all channels, for one unit of each artifact's time course. */
export interface ArtifactMaps {
  blink: Float64Array;
  glance: Float64Array;
  heart: Float64Array;
  /** Left and right. */
  muscles: Float64Array[];
  line: Float64Array;
}

/** From the head's centre, in head radii. */
const EYES: Vec3[] = [
  [-0.32, 0.78, -0.14],
  [0.32, 0.78, -0.14],
];
const HEART: Vec3 = [-0.3, 0.4, -3];
const TEMPLES: Vec3[] = [
  [-0.82, 0.16, 0.2],
  [0.82, 0.16, 0.2],
];
/** The MEG head's centre lies above the ears, where the EEG head's lies between them. */
const MEG_EYE_DROP: Vec3 = [0, 0, -0.3];

const UPWARDS: Vec3 = [0, 0.25, 1];
const RIGHTWARDS: Vec3 = [1, 0, 0];
const HEART_AXIS: Vec3 = [-0.75, 0.35, -0.3];

/** The sum over the places of r / r³, from which a current dipole's potential and magnetic field both follow. */
function inverseSquare(head: Head, places: Vec3[], at: Vec3): Vec3 {
  return places
    .map((place) => minus(at, positionOf(head, place)))
    .map((r) => times(r, norm(r) ** -3))
    .reduce(plus);
}

/** Puts what the EOG and ECG channels read, in volts by channel name, into a map. */
function withLeads({ channels }: Sensors, map: Float64Array, volts: Record<string, number>): Float64Array {
  return map.map((value, row) => volts[channels[row].name] ?? value);
}

const BLINK_LEAD = { VEOG: 250e-6 };
const GLANCE_LEAD = { HEOG: 150e-6 };
const ECG_LEAD = { ECG: 1e-3 };

export function eegArtifactMaps(random: Random, sensors: Sensors, head: Head): ArtifactMaps {
  function potentials(places: Vec3[], moment: Vec3, peakVolts: number): Float64Array {
    const at = (position: Vec3): number => inner(moment, inverseSquare(head, places, position));
    const [left, right] = EARS.map(({ position }) => (position ? at(position) : 0));
    const map = Float64Array.from(sensors.channels, ({ position }) =>
      position ? at(position) - (left + right) / 2 : 0,
    );
    return scaled(map, peakVolts / maxAbs(map));
  }
  return {
    blink: withLeads(sensors, potentials(EYES, UPWARDS, 150e-6), BLINK_LEAD),
    glance: withLeads(sensors, potentials(EYES, RIGHTWARDS, 60e-6), GLANCE_LEAD),
    heart: withLeads(sensors, potentials([HEART], HEART_AXIS, 25e-6), ECG_LEAD),
    muscles: TEMPLES.map((place) => potentials([place], plus(place, [0, 0, 0.5]), 30e-6)),
    // Each electrode picks up the mains according to its impedance.
    line: Float64Array.from(sensors.channels, () => 2.5e-6 * Math.exp(between(random, -0.9, 0.9))),
  };
}

export function megArtifactMaps(random: Random, sensors: Sensors, head: Head): ArtifactMaps {
  const currents = (places: Vec3[], moment: Vec3, peakTesla: number): Float64Array =>
    readField(sensors, peakTesla, (at) => cross(moment, inverseSquare(head, places, at)));
  const eyes = EYES.map((place) => plus(place, MEG_EYE_DROP));
  const heart = readField(sensors, 1.2e-12, magneticDipole(positionOf(head, HEART), [0.6, 0.6, 0.5]));
  return {
    blink: withLeads(sensors, currents(eyes, UPWARDS, 2.5e-12), BLINK_LEAD),
    glance: withLeads(sensors, currents(eyes, RIGHTWARDS, 1e-12), GLANCE_LEAD),
    heart: withLeads(sensors, heart, ECG_LEAD),
    muscles: TEMPLES.map((place) => currents([plus(place, MEG_EYE_DROP)], [0, 0.3, 1], 0.5e-12)),
    line: distantMap(random, sensors, 300e-15),
  };
}
