import { columnOf, type Matrix } from "../../common/math/matrix.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { type HeadModel, PROJECTOR_TOLERANCE, type SensorType } from "./model.ts";
import { orthonormalBasis, projectOut } from "./subspace.ts";
import { perpendiculars, plus, times } from "../../common/math/vec3.ts";

/** The weighted field of 1 A m along one axis. */
export interface AxisField {
  axis: Vec3;
  field: Float64Array;
}

/** Where maps and fields are compared: weighted by sensor type, without the EEG reference and applied projections. */
export interface FitSpace {
  /** For each channel, in 1 / its unit; zero where it cannot be modelled. */
  weights: Float64Array;
  /** How many independent values a map has here. */
  dimensions: number;
  weigh(map: Float64Array): Float64Array;
  /** For a source at this offset from the sphere's centre. */
  fieldsAt(offset: Vec3): AxisField[];
}

const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Evenly spread over the half x > 0 of a sphere about the origin, along a golden-angle spiral. */
export function rightHalfShell(radius: number, count: number): Vec3[] {
  return Array.from({ length: count }, (_, i) => {
    const x = (i + 0.5) / count;
    const angle = i * Math.PI * (3 - Math.sqrt(5));
    const ring = Math.sqrt(1 - x * x);
    return times([x, ring * Math.cos(angle), ring * Math.sin(angle)], radius);
  });
}

export const mirrored = ([x, y, z]: Vec3): Vec3 => [-x, y, z];

/**
 * Each type counts by the inverse of its root mean square response to dipoles at the depth of the cortex. That
 * cancels the units and, unlike scaling by the map itself, does not inflate a type that sees nothing of a source.
 */
function typeWeights({ sphere, brainRadius, sensorTypes, leadField }: HeadModel): Float64Array {
  const half = rightHalfShell(0.7 * brainRadius, 20);
  const fields = [...half, ...half.map(mirrored)].map((offset) => leadField(plus(sphere.centre, offset)));
  const responses = fields.flatMap((field) => AXES.map((_, axis) => columnOf(field, axis)));
  const weights = new Float64Array(sensorTypes.length);
  for (const type of ["eeg", "mag", "grad"] satisfies SensorType[]) {
    const rows = sensorTypes.flatMap((other, row) => (other === type ? [row] : []));
    let energy = 0;
    for (const response of responses) {
      const reference = type === "eeg" ? rows.reduce((sum, row) => sum + response[row], 0) / rows.length : 0;
      for (const row of rows) energy += (response[row] - reference) ** 2;
    }
    for (const row of rows) weights[row] = energy > 0 ? Math.sqrt((rows.length * responses.length) / energy) : 0;
  }
  return weights;
}

export function createFitSpace(model: HeadModel): FitSpace {
  const weights = typeWeights(model);
  const weighted = (map: Float64Array): Float64Array => weights.map((weight, i) => (weight ? weight * map[i] : 0));
  // Whatever the reference was and however a projector was applied, maps and fields differ only along these.
  const reference = Float64Array.from(model.sensorTypes, (type) => (type === "eeg" ? 1 : 0));
  const ignored = orthonormalBasis([reference, ...model.projectedOut].map(weighted), PROJECTOR_TOLERANCE);
  const hasEeg = model.sensorTypes.includes("eeg");

  function along({ rows, data }: Matrix, [x, y, z]: Vec3): Float64Array {
    const field = new Float64Array(rows);
    for (let i = 0; i < rows; i++)
      field[i] = weights[i] * (data[3 * i] * x + data[3 * i + 1] * y + data[3 * i + 2] * z);
    return projectOut(field, ignored);
  }

  return {
    weights,
    dimensions: weights.filter(Boolean).length - ignored.length,
    weigh: (map) => projectOut(weighted(map), ignored),
    fieldsAt(offset) {
      const lead = model.leadField(plus(model.sphere.centre, offset));
      // A radial dipole has no magnetic field outside a sphere, so MEG alone determines only the tangential parts.
      return (hasEeg ? AXES : perpendiculars(offset)).map((axis) => ({ axis, field: along(lead, axis) }));
    },
  };
}
