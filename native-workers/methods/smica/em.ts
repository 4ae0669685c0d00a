import { type Matrix, matrixOf, transpose, zeros } from "../../../common/math/matrix.ts";
import { applyEach, invertInPlace, type Stack, stackOf, weightedSums } from "../../linalg/stack.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { bandWeights, floorsOf, type Model, type Problem, sideBySide } from "./model.ts";
import { type Posterior, posteriorOf } from "./posterior.ts";
import { type Fitted, type OnIteration, recentFall, type Stopping } from "./stopping.ts";

/** The first stage only prepares the second: it ends after this share of the iterations at the latest. */
const FIRST_STAGE_SHARE = 0.1;

/** The M-step of a variance v is v - v² dL/dv: diag(R_ss) for P, and diag(R_xx - 2 A R_sx + A R_ss A') for Σ. */
function expectedVariances(variances: Matrix, slopes: Matrix): Matrix {
  const data = variances.data.slice();
  for (let at = 0; at < data.length; at++) data[at] -= data[at] ** 2 * slopes.data[at];
  return { ...variances, data };
}

function atLeast(values: Matrix, floors: Matrix): Matrix {
  for (let at = 0; at < values.data.length; at++) values.data[at] = Math.max(values.data[at], floors.data[at]);
  return values;
}

/** Every row becomes the one that `combine` makes of all. */
function shareRows(values: Matrix, combine: (sum: number, value: number, band: number) => number): Matrix {
  const shared = new Float64Array(values.cols);
  values.data.forEach((value, at) => {
    shared[at % values.cols] = combine(shared[at % values.cols], value, Math.floor(at / values.cols));
  });
  return matrixOf(values.rows, values.cols, (_, i) => shared[i]);
}

/** Row r of A becomes Q_r M_r^-1, at the new noise. It is written as a change of the row, which leaves lost directions out. */
function nextMixing(team: Team, model: Model, posterior: Posterior, noise: Matrix, weights: number[]): Matrix {
  const { rows: p, cols: q } = model.mixing;
  const { filtered, uncertainty, mapSlopes } = posterior;
  const shares = matrixOf(p, weights.length, (i, b) => weights[b] / noise.data[b * p + i]);
  const excess = zeros(p, q);
  for (let b = 0; b < weights.length; b++) {
    for (let i = 0, row = b * p; i < p; i++, row++) {
      const factor = shares.data[i * weights.length + b] * model.noise.data[row];
      for (let k = 0; k < q; k++) excess.data[i * q + k] += factor * mapSlopes.data[row * mapSlopes.width + k];
    }
  }
  addScaled(filtered.data, 1, uncertainty.data);
  const { rows: m, width, data } = filtered;
  const corner = (b: number): Matrix => matrixOf(q, q, (k, l) => data[(b * m + k) * width + l]);
  const moments: Stack = m === q ? filtered : stackOf(team, [...weights.keys()].map(corner));
  const systems = weightedSums(team, shares, moments);
  invertInPlace(team, systems);
  const mixing = { ...model.mixing, data: model.mixing.data.slice() };
  addScaled(mixing.data, -1, applyEach(team, systems, excess).data);
  return mixing;
}

/** Plain EM (Ablin et al. 2021, appendix C): first with one noise for all bands, then with each band's own. */
export function solveEm(
  team: Team,
  problem: Problem,
  start: Model,
  { tolerance, maxIterations }: Stopping,
  onIteration: OnIteration,
): Fitted {
  const weights = bandWeights(problem);
  const floors = floorsOf(problem, start.mixing.cols);
  const sharedFloor = shareRows(floors.noise, (most, floor) => Math.max(most, floor));
  const shared = (noise: Matrix): Matrix =>
    atLeast(
      shareRows(noise, (sum, power, b) => sum + weights[b] * power),
      sharedFloor,
    );
  const lost = transpose(problem.lost);
  const losses: number[] = [];
  const history: number[] = [];
  let model = { ...start, noise: shared(start.noise) };
  let isNoiseShared = true;

  return team.scope(() => {
    const covariances = stackOf(team, problem.covariances);

    function iterate(): Fitted | undefined {
      const { mixing, powers } = model;
      const posterior = posteriorOf(team, covariances, stackOf(team, [sideBySide(mixing, lost)]), powers, model.noise);
      const iterations = losses.push(dot(Float64Array.from(weights), posterior.losses)) - 1;
      const fall = recentFall(losses);
      history.push(fall);
      onIteration({ iteration: iterations, criterion: fall });
      const converged = !isNoiseShared && fall < tolerance;
      if (converged || !(iterations < maxIterations && Number.isFinite(fall)))
        return { model, losses, history, converged, iterations, warnings: [] };
      if (fall < tolerance || iterations >= FIRST_STAGE_SHARE * maxIterations) isNoiseShared = false;

      const expected = expectedVariances(model.noise, posterior.noiseSlopes);
      const noise = isNoiseShared ? shared(expected) : atLeast(expected, floors.noise);
      model = {
        mixing: nextMixing(team, model, posterior, noise, weights),
        powers: atLeast(expectedVariances(powers, posterior.powerSlopes), floors.powers),
        noise,
      };
      return undefined;
    }

    for (;;) {
      const fitted = team.scope(iterate);
      if (fitted) return fitted;
    }
  });
}
