import type { SpatialPair } from "../../common/model/decomposition.ts";
import { columnOf, matrixOf, multiply, type Matrix, rowOf } from "../../common/math/matrix.ts";
import { dot, maxAbs } from "../linalg/vectors.ts";

/** Component k is the solver's component `order[k]`, its map multiplied and its filter divided by `factors[k]`. */
export interface Arranged extends SpatialPair {
  order: number[];
  factors: number[];
}

function arrange({ mixing, unmixing }: SpatialPair, order: number[], factors: number[]): Arranged {
  return {
    mixing: matrixOf(mixing.rows, order.length, (i, k) => mixing.data[i * mixing.cols + order[k]] * factors[k]),
    unmixing: matrixOf(order.length, unmixing.cols, (k, i) => unmixing.data[order[k] * unmixing.cols + i] / factors[k]),
    order,
    factors,
  };
}

function sourceDeviations({ unmixing }: SpatialPair, covariance: Matrix): number[] {
  const projected = multiply(unmixing, covariance);
  return Array.from({ length: unmixing.rows }, (_, k) => Math.sqrt(dot(rowOf(projected, k), rowOf(unmixing, k))) || 1);
}

/** Gives each source of a real pair unit variance, and leaves order and sign. */
export function withUnitVariance(pair: SpatialPair, covariance: Matrix): Arranged {
  const deviations = sourceDeviations(pair, covariance);
  return arrange(pair, [...deviations.keys()], deviations);
}

/**
 * Gives each source of a real pair unit variance, and makes each map's largest entry positive. Channels count in
 * their `scales`. The order is by falling `merit`, by default the strength of the back-projection.
 */
export function inConventionalForm(
  pair: SpatialPair,
  covariance: Matrix,
  scales: number[],
  merit?: number[],
): Arranged {
  const deviations = sourceDeviations(pair, covariance);
  const maps = deviations.map((deviation, k) =>
    columnOf(pair.mixing, k).map((value, i) => (value * deviation) / scales[i]),
  );
  const strengths = merit ?? maps.map((map) => dot(map, map));
  const order = [...maps.keys()].sort((a, b) => strengths[b] - strengths[a]);
  return arrange(
    pair,
    order,
    order.map((k) => (maps[k].includes(maxAbs(maps[k])) ? deviations[k] : -deviations[k])),
  );
}
