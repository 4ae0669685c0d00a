// Measures of a solution, applied alike to both programs' filters. Each takes a FitInput and filters of its channels.
import { multiply, rowOf } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { congruence } from "../../../native-workers/linalg/congruence.ts";
import { logAbsDeterminant } from "../../../native-workers/linalg/dense.ts";
import { dot, scaled } from "../../../native-workers/linalg/vectors.ts";
import { scoreMoments } from "../../../native-workers/backend/kernels/score-moments.ts";
import { spectralCovariances } from "../../support/spectral-covariances.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The mean of f over a standard Gaussian. */
function gaussianMean(f) {
  const grid = Array.from({ length: 2001 }, (_, k) => (k - 1000) / 50);
  return sum(grid.map((y) => f(y) * Math.exp((-y * y) / 2))) / 50 / Math.sqrt(2 * Math.PI);
}

/** The filters of the whitened data, each giving unit variance. */
function unitFilters({ whitening }, unmixing) {
  const filters = multiply(unmixing, whitening.dewhitener);
  for (let k = 0; k < filters.rows; k++) {
    const row = rowOf(filters, k);
    row.set(scaled(row, 1 / Math.sqrt(dot(row, row))));
  }
  return filters;
}

/**
 * The log-likelihood of extended Infomax, in nats a sample, above that of the white Gaussian. A source has the
 * density φ(y) cosh(y)^-s / Z_s, with the sign s that Infomax's rule gives it, and the scale that suits it best.
 */
export function likelihood(input, unmixing) {
  const filters = unitFilters(input, unmixing);
  const n = filters.rows;
  const variances = new Float64Array(n).fill(1);
  for (let round = 0; ; round++) {
    const { logCosh, slope, cross } = scoreMoments(input.team, {
      table: input.whitened,
      unmixing: filters,
      withCurvature: false,
    });
    const signs = slope.map((value, k) => (value * variances[k] >= cross.data[k * (n + 1)] ? 1 : -1));
    if (round === 5) {
      const logZ = (sign) => Math.log(gaussianMean((y) => Math.cosh(y) ** -sign));
      const gains = signs.map((sign, k) => -sign * logCosh[k] - logZ(sign) - (variances[k] - 1) / 2);
      return logAbsDeterminant(filters) + sum(gains);
    }
    // At the best scale, E[y² + s y tanh y] = 1.
    signs.forEach((sign, k) => {
      const factor = 1 / (variances[k] + sign * cross.data[k * (n + 1)]);
      rowOf(filters, k).set(scaled(rowOf(filters, k), Math.sqrt(factor)));
      variances[k] *= factor;
    });
  }
}

/** What symmetric FastICA maximises: the sum over sources of |E log cosh y - E log cosh of a Gaussian|. */
export function contrast(input, unmixing) {
  const { logCosh } = scoreMoments(input.team, {
    table: input.whitened,
    unmixing: unitFilters(input, unmixing),
    withCurvature: false,
  });
  const gaussian = gaussianMean((y) => Math.log(Math.cosh(y)));
  return sum(logCosh.map((value) => Math.abs(value - gaussian)));
}

const cospectraOf = new WeakMap();

/** Minus Pham's criterion, as a mean over the cospectra of 2 to 40 Hz in both halves. 0 where all are diagonal. */
export function diagonality(input, unmixing) {
  const { team, stream } = input;
  if (!cospectraOf.has(input)) {
    const bands = { edgesHz: Array.from({ length: 20 }, (_, k) => 2 + 2 * k), windowSeconds: 1 };
    const halves = input.conditions(["first", "second"]);
    cospectraOf.set(
      input,
      halves.flatMap(({ pieces }) => spectralCovariances(team, stream, pieces, bands, ignoreProgress).covariances),
    );
  }
  const gaps = cospectraOf.get(input).map((cospectrum) => {
    const d = congruence(team, unmixing, cospectrum);
    return logAbsDeterminant(d) - sum(Array.from({ length: d.rows }, (_, k) => Math.log(d.data[k * (d.rows + 1)])));
  });
  return sum(gaps) / gaps.length / 2;
}
