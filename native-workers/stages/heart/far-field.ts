// What the sensors read of a source far below the head, and how well a map agrees with that.
import type { Channel, RecordingHeader, Vec3 } from "../../../common/model/recording.ts";
import { median } from "../../../common/math/statistics.ts";
import { inner, minus, norm, plus, times, unit } from "../../../common/math/vec3.ts";
import { coilPoints } from "../../head/coils.ts";
import { hasUsableCoil } from "../../head/meg-sensors.ts";
import { fitHeadSphere } from "../../head/sphere-fit.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";

const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** In head radii from the head's centre: the chest, and the neck, through which the heart's currents enter the head. */
const BELOW_HEAD: Vec3[] = [
  [0, 0, -3],
  [0, 0, -2],
];
/** In metres in the frame of the helmet: around the chest of someone who sits or lies in it. */
const BELOW_HELMET: Vec3[] = [
  [-0.07, 0.02, -0.3],
  [0.04, 0.02, -0.3],
  [-0.02, 0.11, -0.28],
];
/** In a sphere without a skull, dipoles at these radii give the fields of deep and of shallow cortex. */
const CORTEX_RADII = [0.42, 0.58, 0.72];
const CORTEX_DIRECTIONS = 80;
/** With fewer sensors, a source in the brain can give any map that the heart can. */
const FEWEST = { electrodes: 8, coils: 20 };
/**
 * The share of a map's power, apart from what all electrodes have in common, that a far field may leave unexplained;
 * and how many times what the best dipole in the cortex leaves.
 */
const MOST_MISFIT = { rough: 0.33, exact: 0.025, overCortex: 1.5 };
/** The share of a heart's map that lies in the gradient from left to right. */
const SIDEWAYS = { least: 0.1, most: 0.8 };
/** A map is mostly the reference's if the electrodes differ by less than this share of its power. */
const MOSTLY_COMMON = 0.12;
/** Electrodes differ this much in gain, so a field that is nearly the same on all says no more than that. */
const GAIN_ERROR = 0.03;

/** Each map has a value for every sensor, which is 0 for those of the other kind or without a position. */
export interface FarFields {
  sensors: Channel[];
  /** The rows of the EEG channels whose positions are known, and of such MEG channels. */
  electrodes: number[];
  coils: number[];
  /** The same potential on all electrodes: what the reference picks up. Empty for a bipolar montage. */
  common: Float64Array[];
  /** Potentials that rise evenly towards the right, the nose and the vertex. */
  gradients: Float64Array[];
  /** The fields of magnetic dipoles in the chest. */
  magnetic: Float64Array[];
  /** The EEG map of a potential that is given on the unit sphere. */
  mapOf(potential: (at: Vec3) => number): Float64Array;
}

export type FieldVerdict = "far" | "near" | "unknown";

export function farFieldsOf(header: RecordingHeader, channels: number[]): FarFields {
  const sensors = channels.map((index) => header.channels[index]);
  const centre = fitHeadSphere(header)?.centre ?? [0, 0, 0];
  const places = sensors.map(({ type, position, bipolar }) =>
    (type === "eeg" && position ? (bipolar ?? [position]) : []).map((place) => unit(minus(place, centre))),
  );
  const mapOf = (potential: (at: Vec3) => number): Float64Array =>
    Float64Array.from(places, ([at, against]) => (at ? potential(at) - (against ? potential(against) : 0) : 0));
  const points = sensors.map((sensor) => (hasUsableCoil(sensor) ? coilPoints(sensor.coil) : []));
  const magneticMap = (place: Vec3, moment: Vec3): Float64Array =>
    Float64Array.from(points, (ofCoil) =>
      ofCoil.reduce((sum, { position, normal, weight }) => {
        const r = minus(position, place);
        const along = (3 * inner(moment, r) * inner(normal, r)) / inner(r, r);
        return sum + (weight * (along - inner(moment, normal))) / norm(r) ** 3;
      }, 0),
    );
  const nonZero = (maps: Float64Array[]): Float64Array[] => maps.filter((map) => dot(map, map) > 0);
  return {
    sensors,
    electrodes: [...sensors.keys()].filter((row) => places[row].length > 0),
    coils: [...sensors.keys()].filter((row) => points[row].length > 0),
    common: nonZero([Float64Array.from(sensors, ({ type, bipolar }) => Number(type === "eeg" && !bipolar))]),
    gradients: nonZero(AXES.map((axis) => mapOf((at) => inner(at, axis)))),
    magnetic: nonZero(BELOW_HELMET.flatMap((place) => AXES.map((axis) => magneticMap(place, axis)))),
    mapOf,
  };
}

/** The potential on a uniform unit sphere of a dipole within it. */
function innerDipole(place: Vec3, moment: Vec3): (at: Vec3) => number {
  return (at) => {
    const d = minus(at, place);
    const far = norm(d);
    return (
      (2 * inner(moment, d)) / far ** 3 + inner(moment, plus(at, times(d, 1 / far))) / (1 + far - inner(at, place))
    );
  };
}

function outerDipole(place: Vec3, moment: Vec3): (at: Vec3) => number {
  return (at) => inner(moment, minus(at, place)) / norm(minus(at, place)) ** 3;
}

/** Evenly spread, along a spiral from the vertex to the base of the skull. */
function cortexPlaces(): Vec3[] {
  return Array.from({ length: CORTEX_DIRECTIONS }, (_, k): Vec3 => {
    const z = 1 - (1.3 * (k + 0.5)) / CORTEX_DIRECTIONS;
    const [radius, angle] = [Math.sqrt(1 - z * z), k * Math.PI * (3 - Math.sqrt(5))];
    return [radius * Math.cos(angle), radius * Math.sin(angle), z];
  }).flatMap((direction) => CORTEX_RADII.map((radius) => times(direction, radius)));
}

/** The weighted squares of a map that least squares on a basis leave. */
function misfit(map: Float64Array, basis: Float64Array[], weights: Float64Array): number {
  const done: Float64Array[] = [];
  function remainder(vector: Float64Array): Float64Array {
    const rest = vector.map((value, row) => value * weights[row]);
    for (const earlier of done) addScaled(rest, -dot(rest, earlier), earlier);
    return rest;
  }
  for (const vector of basis) {
    const whole = vector.reduce((sum, value, row) => sum + (value * weights[row]) ** 2, 0);
    const rest = remainder(vector);
    if (dot(rest, rest) > 1e-10 * whole) done.push(scaled(rest, 1 / Math.sqrt(dot(rest, rest))));
  }
  const rest = remainder(map);
  return dot(rest, rest);
}

/** For the live sensors among `rows`: the inverse of the usual noise of their type, or of their own if that is larger. */
export function sensorWeights({ sensors }: FarFields, rows: number[], noise: number[]): Float64Array {
  const weights = new Float64Array(sensors.length);
  const live = rows.filter((row) => noise[row] > 0);
  for (const ofType of Map.groupBy(live, (row) => sensors[row].type).values()) {
    const usual = median(ofType.map((row) => noise[row]));
    for (const row of ofType) weights[row] = 1 / Math.max(usual, noise[row]);
  }
  return weights;
}

/**
 * Whether a map is that of a source outside the head. "unknown" where too few sensors have a position, or where a
 * large part of the cortex could give the same map.
 * @param errors the standard error of each value of the map; 0 for a dead channel
 */
export function judgeField(fields: FarFields, map: Float64Array, errors: number[]): FieldVerdict {
  const [coils, electrodes] = [fields.coils, fields.electrodes].map((rows) => rows.filter((row) => errors[row] > 0));
  if (coils.length >= FEWEST.coils) {
    const weights = sensorWeights(fields, coils, errors);
    return misfit(map, fields.magnetic, weights) <= MOST_MISFIT.rough * misfit(map, [], weights) ? "far" : "near";
  }
  if (electrodes.length < FEWEST.electrodes) return "unknown";

  const weights = sensorWeights(fields, electrodes, errors);
  const left = (basis: Float64Array[]): number => misfit(map, [...fields.common, ...basis], weights);
  const leftBy = (dipole: typeof innerDipole, place: Vec3): number =>
    left(AXES.map((axis) => fields.mapOf(dipole(place, axis))));
  const far = Math.min(left(fields.gradients), ...BELOW_HEAD.map((place) => leftBy(outerDipole, place)));
  const near = Math.min(...cortexPlaces().map((place) => leftBy(innerDipole, place)));
  const [whole, uneven] = [misfit(map, [], weights), left([])];
  const fits = (share: number): boolean =>
    far <=
    Math.min(share * uneven, MOST_MISFIT.overCortex * near + MOST_MISFIT.exact * uneven) + GAIN_ERROR ** 2 * whole;
  if (!fits(MOST_MISFIT.rough)) return "near";
  // Discharges of the whole cortex or of a whole hemisphere are as smooth as a real heart's field. But the first are
  // alike on both sides and the second run from ear to ear, whereas the heart's axis lies aslant.
  const sideways = (left(fields.gradients.slice(1)) - left(fields.gradients)) / uneven;
  const isAslant = sideways >= SIDEWAYS.least && sideways <= SIDEWAYS.most;
  return isAslant || uneven <= MOSTLY_COMMON * whole || fits(MOST_MISFIT.exact) ? "far" : "unknown";
}
