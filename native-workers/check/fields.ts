// Whether the eyes can have made a field, which is given as one value for each sensor of one type.
import { mean, median, sumOver } from "../../common/math/statistics.ts";
import { inner } from "../../common/math/vec3.ts";
import { dot } from "../linalg/vectors.ts";
import { indexOfLargest } from "./peaks.ts";
import type { Sensor } from "./sensors.ts";

/** With no sensor this near to an eye, in degrees, the field of the eyes cannot be told from any other. */
const FARTHEST_WITNESS = 65;
/** Sensors count as at the eyes, or beside them, up to this many degrees further away than the nearest. */
const AT_EYES = 8;
const BESIDE_EYES = 20;

const rowsWhere = (sensors: Sensor[], holds: (sensor: Sensor) => boolean): number[] =>
  [...sensors.keys()].filter((row) => holds(sensors[row]));

const isElectrode = ({ type, places }: Sensor): boolean => type === "eeg" && places.length === 1;

export const nearestToEyes = (sensors: Sensor[]): number => Math.min(...sensors.map(({ eyeDegrees }) => eyeDegrees));

/** The half of the electrodes that lies furthest from the eyes. Their level stands in for any reference. */
export function rowsFarFromEyes(sensors: Sensor[]): number[] {
  const rows = rowsWhere(sensors, isElectrode).sort((a, b) => sensors[b].eyeDegrees - sensors[a].eyeDegrees);
  return rows.slice(0, Math.floor(rows.length / 2));
}

/** Whether any sensor is near enough to the eyes, and any other far enough, to know their field from another. */
export function canTellEyes(sensors: Sensor[]): boolean {
  const nearest = nearestToEyes(sensors);
  const isBeyond = ({ eyeDegrees }: Sensor): boolean => eyeDegrees > nearest + BESIDE_EYES && eyeDegrees < Infinity;
  return nearest <= FARTHEST_WITNESS && sensors.some(isBeyond);
}

const mirrors = new WeakMap<Sensor, number>();

/** The row that lies most nearly opposite a sensor, from left to right. On the midline, that is its own. */
function mirrorOf(sensors: Sensor[], sensor: Sensor): number {
  const { places } = sensor;
  const likeness = (other: Sensor): number =>
    other.places.length === places.length
      ? places.reduce((sum, [x, y, z], k) => sum + inner([-x, y, z], other.places[k]), 0)
      : -Infinity;
  if (!mirrors.has(sensor)) mirrors.set(sensor, indexOfLargest(sensors.map(likeness)));
  return mirrors.get(sensor)!;
}

/**
 * The share of a field's energy that lies too far from the eyes to be theirs. Their field falls at least as fast as
 * one over the distance, whereas frontal brain activity is as strong at F3 and Fz as at Fp1. 1 where there is no telling.
 */
export function shareBeyondEyes(sensors: Sensor[], field: ArrayLike<number>): number {
  if (!canTellEyes(sensors)) return 1;
  const nearest = nearestToEyes(sensors);
  const [placed, beside, atEyes] = [180, BESIDE_EYES, AT_EYES].map((degrees) =>
    rowsWhere(sensors, ({ eyeDegrees }) => eyeDegrees <= nearest + degrees),
  );
  const level = median(rowsFarFromEyes(sensors).map((row) => field[row])) || 0;
  const value = (row: number): number => field[row] - (isElectrode(sensors[row]) ? level : 0);
  const distance = (row: number): number => Math.max(20, sensors[row].eyeDegrees);
  const strengthOf = (rows: number[], part: (row: number) => number): number =>
    Math.sqrt(mean(rows.map((row) => (part(row) * distance(row)) ** 2)));

  // In EEG, a blink is alike on both sides and strongest at the eyes; a glance is opposite, and strongest beside them.
  const isEeg = sensors[0].type === "eeg";
  const glance = (row: number): number => (value(row) - value(mirrorOf(sensors, sensors[row]))) / 2;
  const blink = (row: number): number => value(row) - glance(row);
  const strength = isEeg
    ? Math.min(strengthOf(atEyes, blink), strengthOf(beside, blink)) +
      Math.max(...beside.map((row) => strengthOf([row], glance)))
    : strengthOf(beside, value);
  const beyond = placed.filter((row) => !(isEeg ? atEyes : beside).includes(row));
  const excess = sumOver(beyond, (row) => Math.max(0, Math.abs(value(row)) - strength / distance(row)) ** 2);
  return excess / sumOver(placed, (row) => value(row) ** 2);
}

/** Whether the eyes can have made this field. It allows for the brain activity that a removal takes with them. */
export const canBeOcular = (sensors: Sensor[], field: ArrayLike<number>): boolean =>
  shareBeyondEyes(sensors, field) < 0.05;

/** The field of what one signal shows within a range: the regression of every signal on it. */
export function fieldOf(signals: Float64Array[], row: number, start: number, stop: number): number[] {
  const own = signals[row].subarray(Math.max(0, start), stop);
  const energy = dot(own, own);
  return signals.map((signal) => dot(own, signal.subarray(Math.max(0, start), stop)) / energy);
}
