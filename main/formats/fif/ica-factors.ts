import { inverse, Matrix as Dense, solve } from "ml-matrix";
import type { IcaWeights } from "../../../common/model/ica-weights.ts";
import { fromRows, identity, type Matrix, multiply, pickRows, rowOf, transpose } from "../../../common/math/matrix.ts";

/**
 * MNE's form of a decomposition: sources = unmixing pca[:m] (data / scales - mean), with orthonormal rows in `pca`,
 * and maps = pca[:m]ᵀ unmixing⁻¹. So, once the channels are scaled, maps and filters must span the same space.
 */
export interface IcaFactors {
  scales: number[];
  /** channels x channels */
  pca: Matrix;
  /** m x m. Rows beyond the decomposition's own components only fill that space. */
  unmixing: Matrix;
}

/** A direction counts as new if this share of a vector lies outside the space so far. Samples resolve no less. */
const NEW_DIRECTION = 1e-7;

export const toDense = ({ rows, cols, data }: Matrix): Dense => Dense.from1DArray(rows, cols, data);
export const fromDense = (matrix: Dense): Matrix => fromRows(matrix.to2DArray());

const rowsOf = (matrix: Matrix): Float64Array[] => Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));

function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** What is left of a vector outside an orthonormal basis. The second pass removes the rounding of the first. */
function remainderOf(vector: Float64Array, basis: Float64Array[]): Float64Array {
  const rest = vector.slice();
  for (const axis of [...basis, ...basis]) {
    const share = inner(axis, rest);
    for (let i = 0; i < rest.length; i++) rest[i] -= share * axis[i];
  }
  return rest;
}

function extendBasis(basis: Float64Array[], vectors: Float64Array[]): Float64Array[] {
  const extended = [...basis];
  for (const vector of vectors) {
    if (extended.length === vector.length) break;
    const rest = remainderOf(vector, extended);
    const length = Math.sqrt(inner(rest, rest));
    if (length > NEW_DIRECTION * Math.sqrt(inner(vector, vector))) extended.push(rest.map((value) => value / length));
  }
  return extended;
}

/** Maps and filters for scaled channels, a component to a row. */
function scaledRows({ mixing, unmixing }: IcaWeights, scales: number[]): Record<"maps" | "filters", Float64Array[]> {
  return {
    maps: rowsOf(transpose(mixing)).map((map) => map.map((value, channel) => value / scales[channel])),
    filters: rowsOf(unmixing).map((filter) => filter.map((value, channel) => value * scales[channel])),
  };
}

/**
 * One scale for each group of channels. It starts as the size of the group's maps, and is then corrected so that the
 * maps lie in the space of the filters, as they do at the scales that a whitening used: with A_g the maps on group g
 * alone and Π the projection onto the filters, least squares gives the w_g in Σ w_g (I - Π) A_g = 0.
 */
function findScales(weights: IcaWeights, groups: string[]): number[] {
  const names = [...new Set(groups)];
  const sizes = names.map((name) => {
    const rows = rowsOf(weights.mixing).filter((_, channel) => groups[channel] === name);
    return Math.sqrt(rows.reduce((sum, row) => sum + inner(row, row), 0) / rows.length) || 1;
  });
  const perChannel = (values: number[]): number[] => groups.map((group) => values[names.indexOf(group)]);
  if (names.length === 1) return perChannel(sizes);

  // Dividing a group's scale by s multiplies its maps by s and divides its filters by s, so w = s².
  const { maps, filters } = scaledRows(weights, perChannel(sizes));
  const basis = extendBasis([], filters);
  const outside = names.map((name) =>
    maps.map((map) =>
      remainderOf(
        map.map((value, channel) => (groups[channel] === name ? value : 0)),
        basis,
      ),
    ),
  );
  const gram = outside.map((a) => outside.map((b) => a.reduce((sum, row, at) => sum + inner(row, b[at]), 0)));
  // w_0 = 1, and the others are 1 + change; a change that the equations leave open stays 0.
  const free = gram.slice(1);
  const system = new Dense(free.map((row) => row.slice(1))).add(Dense.eye(free.length).mul(1e-13));
  const change = solve(system, Dense.columnVector(free.map((row) => -row.reduce((sum, value) => sum + value))));
  const w = [1, ...change.to1DArray().map((value) => 1 + value)];
  return perChannel(
    w.every((value) => value > 1e-6 && value < 1e6) ? sizes.map((size, at) => size / Math.sqrt(w[at])) : sizes,
  );
}

/** Needs unmixing x mixing = I. `groups` names each channel's kind of sensor. */
export function factorIca(weights: IcaWeights, groups: string[]): IcaFactors {
  const scales = findScales(weights, groups);
  const { maps, filters } = scaledRows(weights, scales);
  const space = extendBasis(extendBasis([], filters), maps);
  const inSpace = (vector: Float64Array): Float64Array => Float64Array.from(space, (axis) => inner(axis, vector));
  // Where the maps leave the filters' space, further filters that are blind to the maps make the matrix square.
  const fillers = extendBasis(extendBasis([], maps.map(inSpace)), rowsOf(identity(space.length))).slice(maps.length);
  return {
    scales,
    pca: fromRows(extendBasis(space, rowsOf(identity(scales.length)))),
    unmixing: fromRows([...filters.map(inSpace), ...fillers]),
  };
}

/** The largest error in the maps that MNE will derive from the factors, as a share of each map's length. */
export function mapError(weights: IcaWeights, { scales, pca, unmixing }: IcaFactors): number {
  if (unmixing.rows !== unmixing.cols) return Infinity;
  const space = pickRows(
    pca,
    Array.from({ length: unmixing.rows }, (_, row) => row),
  );
  const derived = multiply(transpose(fromDense(inverse(toDense(unmixing), true))), space);
  const errors = scaledRows(weights, scales).maps.map((map, component) => {
    const difference = rowOf(derived, component).map((value, channel) => value - map[channel]);
    return Math.sqrt(inner(difference, difference) / inner(map, map));
  });
  return Math.max(...errors);
}
