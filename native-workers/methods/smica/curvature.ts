import { type Matrix, matrixOf, multiply, transpose, zeros } from "../../../common/math/matrix.ts";
import {
  allocateStack,
  applyEach,
  innerProducts,
  invertInPlace,
  products,
  type Stack,
  stackOf,
  weightedSums,
} from "../../linalg/stack.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { addScaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { bandWeights, invertWithinSpan, type Model, modelPrecisions, type Problem, sideBySide } from "./model.ts";

/** The solver's coordinates: A, and the roots of P and Σ above their floors, side by side (B x (q + p)). */
export interface Coordinates {
  mixing: Matrix;
  roots: Matrix;
}

/** The least curvature of a root, where a variance that the data determine well has 4. */
const ROOT_DAMPING = 0.1;
/** The least curvature of a rotation of two sources, where sources of unlike spectra have 1. */
const ROTATION_DAMPING = 0.01;
/** The least share of a source's power that counts as seen, so that the map of a vanished source stays in place. */
const LEAST_SEEN = 1e-6;

/**
 * For each band, the inverse information of all its roots. With patterns d (a map, or one sensor), the information of
 * two variances is (d_i' K d_j)². A root at 0 has none, and takes its curvature from the slope of its variance.
 */
function rootBlocks(
  team: Team,
  [precisions, filters, overlaps]: Stack[],
  roots: Matrix,
  slopes: Matrix,
  weights: number[],
): Stack {
  const { rows: p, cols: q } = filters;
  const m = roots.cols;
  const blocks = allocateStack(team, roots.rows, m, m);
  for (let b = 0; b < roots.rows; b++) {
    for (let i = 0; i < m; i++) {
      for (let j = i; j < m; j++) {
        let overlap;
        if (j < q) overlap = overlaps.data[(b * q + i) * overlaps.width + j];
        else if (i < q) overlap = filters.data[(b * p + j - q) * filters.width + i];
        else overlap = precisions.data[(b * p + i - q) * precisions.width + j - q];
        let value = 4 * roots.data[b * m + i] * roots.data[b * m + j] * overlap ** 2;
        if (i === j) value += 2 * Math.abs(slopes.data[b * m + i]) + ROOT_DAMPING * Math.abs(overlap);
        blocks.data[(b * m + i) * blocks.width + j] = weights[b] * value;
      }
    }
  }
  invertInPlace(team, blocks);
  return blocks;
}

/**
 * For A <- A (I + E), the entries E_kl and E_lk have the information [[a, c], [c, b]], which is nearly singular for
 * sources of like spectra. The blocks of single maps know only a and b. This adds the rest of the step along the weak
 * direction: E_kl = own_kl G_kl - shared_kl G_lk.
 */
function rotationGains(powers: Matrix, sharpness: Matrix, weights: number[]): { own: Matrix; shared: Matrix } {
  const q = powers.cols;
  const gain = (b: number, k: number): number => powers.data[b * q + k] * sharpness.data[b * q + k];
  const weighted = (entry: (b: number, k: number) => number): Matrix =>
    matrixOf(q, powers.rows, (k, b) => 2 * weights[b] * entry(b, k));
  const alone = multiply(
    weighted((b, k) => sharpness.data[b * q + k]),
    matrixOf(powers.rows, q, (b, l) => powers.data[b * q + l] * gain(b, l) + LEAST_SEEN / sharpness.data[b * q + l]),
  );
  const coupling = multiply(weighted(gain), matrixOf(powers.rows, q, gain));
  const own = zeros(q, q);
  const shared = zeros(q, q);
  alone.data.forEach((a, at) => {
    const mirrored = (at % q) * q + Math.floor(at / q);
    if (at === mirrored) return;
    const both = Math.sqrt(a * alone.data[mirrored]);
    const extra = (1 / Math.max(1 - coupling.data[at] / both, ROTATION_DAMPING) - 1) / 2;
    own.data[at] = extra / a;
    shared.data[at] = extra / both;
  });
  return { own, shared };
}

/**
 * Applies a positive definite guess at the inverse Hessian, made of blocks of the Fisher information: one for each
 * map, one for each band's variances, and one for each pair of sources. Valid until the caller's scope ends.
 */
export function inverseCurvature(
  team: Team,
  problem: Problem,
  { model, roots, slopes }: { model: Model; roots: Matrix; slopes: Model },
  keepAlive: () => void,
): (gradient: Coordinates) => Coordinates {
  const { mixing, powers } = model;
  const { rows: p, cols: q } = mixing;
  const weights = bandWeights(problem);
  const maps = stackOf(team, [mixing]);
  const precisions = modelPrecisions(team, problem, model);
  keepAlive();
  const filters = products(team, precisions, maps);
  const overlaps = innerProducts(team, maps, filters);
  const sharpness = matrixOf(powers.rows, q, (b, k) => overlaps.data[(b * q + k) * overlaps.width + k]);

  // Map k has the information 2 Σ_b w_b P_bk² (a_k' K_b a_k) K_b.
  const shares = matrixOf(q, powers.rows, (k, b) => {
    const sharp = sharpness.data[b * q + k];
    return 2 * weights[b] * (powers.data[b * q + k] ** 2 * sharp + LEAST_SEEN / sharp);
  });
  const mapBlocks = weightedSums(team, shares, precisions);
  const sizes = Array.from({ length: q }, (_, k) => {
    let trace = 0;
    for (let i = 0; i < p; i++) trace += mapBlocks.data[(k * p + i) * mapBlocks.width + i];
    return trace / p;
  });
  invertWithinSpan(team, mapBlocks, problem.lost, sizes);
  keepAlive();
  const varianceSlopes = sideBySide(slopes.powers, slopes.noise);
  const bandBlocks = rootBlocks(team, [precisions, filters, overlaps], roots, varianceSlopes, weights);
  const { own, shared } = rotationGains(powers, sharpness, weights);
  const transposed = transpose(mixing);

  return (gradient) => {
    const relative = fastMultiply(team, transposed, gradient.mixing).data;
    const rotation = matrixOf(q, q, (k, l) => {
      const at = k * q + l;
      return own.data[at] * relative[at] - shared.data[at] * relative[l * q + k];
    });
    const step = transpose(applyEach(team, mapBlocks, transpose(gradient.mixing)));
    addScaled(step.data, 1, fastMultiply(team, mixing, rotation).data);
    return { mixing: step, roots: applyEach(team, bandBlocks, gradient.roots) };
  };
}
