import { columnOf, rowOf } from "../../../common/math/matrix.ts";
import type { Vec3 } from "../../../common/model/recording.ts";
import { median, sumOver } from "../../../common/math/statistics.ts";
import { dot } from "../../linalg/vectors.ts";
import type { LabelInput, Sensor } from "../input.ts";

export interface MapSigns {
  /** The channel at which the map is strongest, and the size of the next as a share of that. */
  peak: string;
  runnerUp: number;
  /** The map's sign there, for EEG. */
  polarity?: number;
  /** The share of that channel's variance, as all components give it, that comes from this one. */
  dominance: number;
  /** The share of the channels that the map would fill if it were even: (Σ a²)² / (n Σ a⁴). */
  extent: number;
  /** Where its strongest parts lie: 1 at the vertex, 0 at the level of the ears. */
  height?: number;
  /** The nearness of its energy to the eyes, from 0 to 1. */
  frontality?: number;
  /** Whether it has opposite poles on both sides of the eyes, as a glance has in EEG and a blink in MEG. */
  straddlesEyes: boolean;
  /** The share of its energy that is out of phase with the rest. */
  imaginary: number;
}

/** 1 for a sensor just above an eye, falling to 0 at the ears and the vertex. */
function nearnessToEyes({ direction }: Sensor): number {
  return direction ? Math.max(0, direction[1] - 0.3 * Math.max(0, direction[2])) : 0;
}

/** The rows with a position, of the sensor type that shows the eyes best. None if no sensor is near them. */
export function eyeRows(sensors: Sensor[]): number[] {
  const candidates = (["eeg", "mag", "grad"] as const).map((type) =>
    sensors.flatMap((sensor, row) => (sensor.type === type && sensor.direction ? [row] : [])),
  );
  return candidates.find((rows) => rows.length >= 4 && rows.some((row) => nearnessToEyes(sensors[row]) > 0.5)) ?? [];
}

/** The rows in which blinks are looked for: the tenth of the sensors that is nearest to the eyes. */
export function blinkRows(sensors: Sensor[]): number[] {
  const rows = eyeRows(sensors).sort((a, b) => nearnessToEyes(sensors[b]) - nearnessToEyes(sensors[a]));
  return rows.slice(0, Math.max(2, Math.ceil(rows.length / 10)));
}

/** Squared maps in which the sensor types weigh alike. Taking off the median makes EEG the same under any reference. */
function energiesOf({ sensors, mixing }: LabelInput, part: LabelInput["mixing"]): Float64Array[] {
  const energies = Array.from({ length: part.cols }, (_, k) => columnOf(part, k));
  for (const [type, rows] of Map.groupBy(sensors.keys(), (row) => sensors[row].type)) {
    const usual = median(rows.map((row) => dot(rowOf(mixing, row), rowOf(mixing, row)))) || 1;
    for (const map of energies) {
      const level = type === "eeg" && rows.length > 2 ? median(rows.map((row) => map[row])) : 0;
      for (const row of rows) map[row] = (map[row] - level) ** 2 / usual;
    }
  }
  return energies;
}

function straddlesEyes(sensors: Sensor[], rows: number[], map: Float64Array): boolean {
  if (rows.length === 0 || sensors[rows[0]].type === "grad") return false;
  const level = median(rows.map((row) => map[row]));
  const sorted = rows.toSorted((a, b) => map[a] - map[b]);
  const poles = [sorted[0], sorted.at(-1)!].map((row) => ({
    size: Math.abs(map[row] - level),
    at: sensors[row].direction!,
  }));
  return poles.every(({ size, at: [x, y, z] }, i) => {
    const other = poles[1 - i];
    return size > other.size / 3 && x * other.at[0] < 0 && Math.abs(x) > 0.4 && y > 0.25 && z < 0.45;
  });
}

export function mapSigns(input: LabelInput): MapSigns[] {
  const { sensors, mixing, mixingImag } = input;
  const all = [...sensors.keys()];
  const placed = all.filter((row) => sensors[row].direction);
  const eeg = all.filter((row) => sensors[row].type === "eeg");
  const placedRows = eyeRows(sensors);
  const nearness = sensors.map(nearnessToEyes);
  // A helmet has no sensor over the eyes, and their magnetic field spreads to the temples.
  const attainable =
    Math.max(...placedRows.map((row) => nearness[row])) * (sensors[placedRows[0]]?.type === "eeg" ? 1 : 0.8);
  const outOfPhase = mixingImag && energiesOf(input, mixingImag);

  return energiesOf(input, mixing).map((inPhase, k) => {
    const map = columnOf(mixing, k);
    const energy = inPhase.map((value, row) => value + (outOfPhase?.[k][row] ?? 0));
    const centroid = (rows: number[], power: number, value: (row: number) => number): number =>
      sumOver(rows, (row) => energy[row] ** power * value(row)) / sumOver(rows, (row) => energy[row] ** power) || 0;
    const [first, second] = all.toSorted((a, b) => energy[b] - energy[a]);
    const total = sumOver(all, (row) => energy[row]);
    return {
      peak: sensors[first].name,
      runnerUp: energy[first] > 0 ? Math.sqrt((energy[second] ?? 0) / energy[first]) : 1,
      polarity: sensors[first].type === "eeg" ? Math.sign(map[first] - median(eeg.map((row) => map[row]))) : undefined,
      dominance: map[first] ** 2 / dot(rowOf(mixing, first), rowOf(mixing, first)) || 0,
      straddlesEyes: straddlesEyes(sensors, placedRows, map),
      extent: total ? total ** 2 / (all.length * dot(energy, energy)) : 1,
      height: sensors[first].direction && centroid(placed, 2, (row) => (sensors[row].direction as Vec3)[2]),
      frontality: placedRows.length ? centroid(placedRows, 1, (row) => nearness[row]) / attainable : undefined,
      imaginary: total ? 1 - sumOver(all, (row) => inPhase[row]) / total : 0,
    };
  });
}
