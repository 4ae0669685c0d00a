import { columnOf, type Matrix, matrixOf, multiply, rowOf } from "../../../common/matrix.ts";
import { dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";

export interface Pair {
  mixing: Matrix;
  unmixing: Matrix;
}

function rescale({ mixing, unmixing }: Pair, order: number[], factors: number[]): Pair {
  return {
    mixing: matrixOf(mixing.rows, order.length, (i, k) => mixing.data[i * mixing.cols + order[k]] * factors[order[k]]),
    unmixing: matrixOf(
      order.length,
      unmixing.cols,
      (k, i) => unmixing.data[order[k] * unmixing.cols + i] / factors[order[k]],
    ),
  };
}

function sourceDeviations({ unmixing }: Pair, covariance: Matrix): number[] {
  const projected = multiply(unmixing, covariance);
  return Array.from({ length: unmixing.rows }, (_, k) => Math.sqrt(dot(rowOf(projected, k), rowOf(unmixing, k))) || 1);
}

/** Gives each source unit variance, and leaves order and sign. */
export function withUnitVariance(pair: Pair, covariance: Matrix): Pair {
  const deviations = sourceDeviations(pair, covariance);
  return rescale(pair, [...deviations.keys()], deviations);
}

/** Unit variance, the strongest back-projection first, and each map's largest entry positive. Channels count in their `scales`. */
export function inConventionalForm(pair: Pair, covariance: Matrix, scales: number[]): Pair {
  const deviations = sourceDeviations(pair, covariance);
  const maps = deviations.map((deviation, k) =>
    columnOf(pair.mixing, k).map((value, i) => (value * deviation) / scales[i]),
  );
  const strengths = maps.map((map) => dot(map, map));
  const order = [...maps.keys()].sort((a, b) => strengths[b] - strengths[a]);
  return rescale(
    pair,
    order,
    deviations.map((deviation, k) => (maps[k].includes(maxAbs(maps[k])) ? deviation : -deviation)),
  );
}
