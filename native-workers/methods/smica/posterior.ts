import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import { allocateStack, innerProducts, invertInPlace, products, type Stack } from "../../linalg/stack.ts";
import type { Team } from "../../backend/threads/team.ts";

/** For each band, with the loss log det C + tr(C^-1 Ĉ). The stacks live in the caller's scope. */
export interface Posterior {
  losses: Float64Array;
  /** Half the loss's derivative by A: Σ^-1 (A R_ss - R_xs). */
  mapSlopes: Stack;
  /** By P: B x q. */
  powerSlopes: Matrix;
  /** By Σ: B x p. */
  noiseSlopes: Matrix;
  /** W Ĉ W' and Γ, whose sum is R_ss. */
  filtered: Stack;
  uncertainty: Stack;
}

/**
 * The E-step (Ablin et al. 2021, eqs. C.1 to C.3), which gives the loss and its derivatives without a p x p inverse.
 * Columns of A beyond those of `powers` are sources of unbounded power: the data along them count for nothing.
 * @param mixing one matrix for all bands, or one for each
 */
export function posteriorOf(team: Team, covariances: Stack, mixing: Stack, powers: Matrix, noise: Matrix): Posterior {
  const { count: bandCount, rows: p } = covariances;
  const { cols: m, width, data: a } = mixing;
  const q = powers.cols;
  const mixingRows = mixing.count * p;

  const weighted = allocateStack(team, bandCount, p, m);
  for (let row = 0, z = weighted.data; row < bandCount * p; row++) {
    const precision = 1 / noise.data[row];
    for (let k = 0, from = (row % mixingRows) * width, to = row * width; k < m; k++)
      z[to + k] = precision * a[from + k];
  }
  const uncertainty = innerProducts(team, mixing, weighted);
  for (let b = 0; b < bandCount; b++) {
    for (let k = 0; k < q; k++) uncertainty.data[(b * m + k) * width + k] += 1 / powers.data[b * q + k];
  }
  const losses = invertInPlace(team, uncertainty);
  const filters = products(team, weighted, uncertainty); // W'
  const crossed = products(team, covariances, filters); // R_xs
  const filtered = innerProducts(team, filters, crossed);
  const mapSlopes = products(team, mixing, filtered);

  const powerSlopes = zeros(bandCount, q);
  const noiseSlopes = zeros(bandCount, p);
  const [w, y, slopes] = [filters.data, crossed.data, mapSlopes.data];
  const gains = new Float64Array(m); // diag(W A)
  for (let b = 0; b < bandCount; b++) {
    // tr(C^-1 Ĉ) is summed as residual plus source energy, in which an error of W counts only to second order.
    let loss = 0;
    gains.fill(0);
    for (let i = 0, row = b * p; i < p; i++, row++) {
      const precision = 1 / noise.data[row];
      let residual = covariances.data[row * covariances.width + i];
      let leverage = 0;
      for (let k = 0, from = (row % mixingRows) * width, at = row * width; k < m; k++, at++) {
        const entry = a[from + k];
        const excess = slopes[at] - y[at];
        const gain = entry * w[at];
        residual += entry * (excess - y[at]);
        leverage += gain;
        gains[k] += gain;
        slopes[at] = precision * excess + w[at];
      }
      loss += precision * residual - Math.log(precision);
      noiseSlopes.data[row] = precision * (1 - leverage - precision * residual);
    }
    for (let k = 0; k < q; k++) {
      const power = powers.data[b * q + k];
      const energy = filtered.data[(b * m + k) * width + k] / power;
      loss += energy + Math.log(power);
      powerSlopes.data[b * q + k] = (gains[k] - energy) / power;
    }
    losses[b] += loss;
  }
  return { losses, mapSlopes, powerSlopes, noiseSlopes, filtered, uncertainty };
}
