// Compares an epoch's fields with those of the eyes, whatever the reference, and with little weight on noisy channels.
import { extremes, mean } from "../../../common/math/statistics.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import type { Epoch } from "./epoch.ts";
import type { EyeFields } from "./eye-fields.ts";

export interface ViewedAxis {
  /** Unit vectors, as `View.see` gives them. */
  variants: Float64Array[];
  /** The weights on the rows that estimate the usual variant by least squares: in volts, for EEG. */
  weights: Float64Array;
  /** For EEG, how much of the field's size on the forehead or temple lies between the recording's channels. */
  coverage: number;
}

export interface View {
  kind: EyeFields["kind"] | "eog";
  /** A field over all rows, weighted and free of the reference. It is 0 on the rows that are not compared. */
  see(field: Float64Array): Float64Array;
  vertical: ViewedAxis;
  horizontal?: ViewedAxis;
  frontalLobe: Float64Array[];
  directions: EyeFields["directions"];
}

/** Channels up to this many times the usual size count in full. */
const NOISY = 2;
/** A cap that begins at Fz sees about a quarter of a blink. */
const LEAST_COVERAGE = { vertical: 0.15, horizontal: 0.5 };

export const unitLength = (field: Float64Array): Float64Array => scaled(field, 1 / (Math.sqrt(dot(field, field)) || 1));

/** What is left of a field outside the direction of a unit vector. */
export function without(field: Float64Array, unit: Float64Array): Float64Array {
  const rest = field.slice();
  addScaled(rest, -dot(field, unit), unit);
  return rest;
}

/** The largest cosine between a field and one of the unit vectors. */
export function likeness(field: Float64Array, variants: Float64Array[]): number {
  const unit = unitLength(field);
  return Math.max(-1, ...variants.map((variant) => dot(unit, variant)));
}

/** The mean of every row over [from, to], less that over the stretches of `baselines`. */
export function fieldOf(
  rows: Float64Array[],
  stretch: [number, number],
  ...baselines: [number, number][]
): Float64Array {
  const field = new Float64Array(rows.length);
  function addMean([from, to]: [number, number], weight: number): void {
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k];
      let sum = 0;
      for (let t = from; t <= to; t++) sum += row[t];
      field[k] += (weight * sum) / (to - from + 1);
    }
  }
  addMean(stretch, 1);
  for (const other of baselines) addMean(other, -1 / baselines.length);
  return field;
}

/** Undefined where too few working sensors have a known place, or none is near enough to the eyes. */
export function viewOf(epoch: Epoch, fields: EyeFields): View | undefined {
  const { channels, spreads, scales, dead } = epoch;
  const trust = Float64Array.from(channels, (_, row) =>
    Number.isFinite(fields.vertical[0][row]) && dead[row].length === 0 ? Math.min(1, NOISY / spreads[row]) : 0,
  );
  const compared = [...trust.keys()].filter((row) => trust[row] > 0);
  if (compared.length < (fields.kind === "eeg" ? 2 : 20)) return undefined;
  const reference = unitLength(
    trust.map((weight, row) => (fields.kind === "eeg" && !channels[row].bipolar ? weight : 0)),
  );
  function weighted(field: Float64Array): Float64Array {
    const result = new Float64Array(trust.length);
    for (const row of compared) result[row] = trust[row] * field[row];
    return result;
  }
  function see(field: Float64Array): Float64Array {
    const seen = weighted(field);
    addScaled(seen, -dot(seen, reference), reference);
    return seen;
  }
  const seeModel = (field: Float64Array): Float64Array => see(field.map((value, row) => value / scales[row]));
  function axisOf(models: Float64Array[], leastCoverage: number): ViewedAxis | undefined {
    const usual = seeModel(models[0]);
    const [least, most] = extremes(
      compared.flatMap((row) => (channels[row].bipolar ? [models[0][row], 0] : models[0][row])),
    );
    const coverage = fields.kind === "eeg" ? Math.min(1, most - least) : 1;
    if (!(coverage >= leastCoverage)) return undefined;
    const variants = models.map((model) => unitLength(seeModel(model)));
    return { variants, weights: scaled(weighted(usual), 1 / dot(usual, usual)), coverage };
  }
  const vertical = axisOf(fields.vertical, LEAST_COVERAGE.vertical);
  const sides = new Set(compared.map((row) => Math.sign(Math.round(3 * fields.directions[row]![0]))));
  return (
    vertical && {
      kind: fields.kind,
      see,
      vertical,
      horizontal: sides.has(1) && sides.has(-1) ? axisOf(fields.horizontal, LEAST_COVERAGE.horizontal) : undefined,
      frontalLobe: fields.frontalLobe.map((model) => unitLength(seeModel(model))),
      directions: fields.directions.map((place, row) => (trust[row] ? place : undefined)),
    }
  );
}

/** Positive where a signal's large excursions point upwards. */
export function skewness(signal: Float64Array): number {
  return mean(signal.map((value) => value ** 3)) / mean(signal.map((value) => value ** 2)) ** 1.5 || 0;
}

export function workingEog({ channels, dead }: Epoch): number[] {
  return [...channels.keys()].filter((row) => channels[row].type === "eog" && dead[row].length === 0);
}

/** For sensors without places: the EOG channel whose excursions are most one-sided, as blinks are. */
export function eogView(epoch: Epoch): View | undefined {
  const [best] = workingEog(epoch)
    .map((row) => ({ row, skew: skewness(epoch.band[row]) }))
    .sort((a, b) => Math.abs(b.skew) - Math.abs(a.skew));
  if (!best) return undefined;
  const unit = Float64Array.from(epoch.channels, (_, row) => (row === best.row ? Math.sign(best.skew) : 0));
  return {
    kind: "eog",
    see: (field) => field.map((value, row) => (row === best.row ? value : 0)),
    vertical: { variants: [unit], weights: scaled(unit, epoch.scales[best.row]), coverage: 1 },
    frontalLobe: [],
    directions: [],
  };
}
