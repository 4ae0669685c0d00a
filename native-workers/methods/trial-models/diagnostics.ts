// What tells whether a fitted trial model can be trusted.
import { columnOf, fromRows, type Matrix, matrixOf, multiply, rowOf, transpose } from "../../../common/math/matrix.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { dot } from "../../linalg/vectors.ts";
import type { TrialSignals } from "../evoked-ica/ica.ts";
import type { Factors, Fit } from "./model.ts";

/** The cosine between two components' parts of the data below which they count as degenerate. */
const DEGENERATE_COSINE = -0.85;

/** The pseudo-inverse of a factor with one row a source, for rows of unit norm, and those norms. */
function dualOf(factor: Matrix): { dual: Matrix; norms: number[] } {
  const norms = Array.from({ length: factor.rows }, (_, f) => Math.sqrt(dot(rowOf(factor, f), rowOf(factor, f))));
  const unit = matrixOf(factor.rows, factor.cols, (f, i) => factor.data[f * factor.cols + i] / norms[f]);
  return { dual: solvePositive(multiply(unit, transpose(unit)), unit, 1e-12), norms };
}

/**
 * How near the least-squares core for these factors is to CP's diagonal of ones, in percent. It depends on how a
 * component's size is shared among its three factors: here equally.
 */
export function coreConsistency(trials: TrialSignals, { maps, waveforms, amplitudes }: Factors): number {
  const [space, time, trial] = [transpose(maps), waveforms, transpose(amplitudes)].map(dualOf);
  const n = maps.cols;
  const slices = trials.map(
    (signals) =>
      multiply(
        space.dual,
        matrixOf(maps.rows, n, (d, g) => dot(signals[d], rowOf(time.dual, g))),
      ).data,
  );
  const core = multiply(trial.dual, fromRows(slices)).data;
  const sizes = space.norms.map((norm, f) => Math.cbrt(norm * time.norms[f] * trial.norms[f]));
  const error = core.reduce((sum, value, at) => {
    const [h, f, g] = [Math.floor(at / n ** 2), Math.floor(at / n) % n, at % n];
    return sum + (value / (sizes[f] * sizes[g] * sizes[h]) - Number(f === g && g === h)) ** 2;
  }, 0);
  return 100 * (1 - error / n);
}

/** The inner products of the components' parts of the data. */
export function overlapsOf({ maps, sources }: Pick<Fit, "maps" | "sources">): Matrix {
  return matrixOf(
    maps.cols,
    maps.cols,
    (f, g) => dot(columnOf(maps, f), columnOf(maps, g)) * sources.reduce((sum, own) => sum + dot(own[f], own[g]), 0),
  );
}

/** Pairs of indices whose parts of the data largely cancel. */
export function degeneratePairs({ rows: n, data }: Matrix): [number, number][] {
  const pairs: [number, number][] = [];
  for (let f = 0; f < n; f++) {
    for (let g = f + 1; g < n; g++)
      if (data[f * n + g] < DEGENERATE_COSINE * Math.sqrt(data[f * n + f] * data[g * n + g])) pairs.push([f, g]);
  }
  return pairs;
}
