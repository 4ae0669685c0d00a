import { describe, expect, test } from "vitest";
import { matrixOf, multiply, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { invert, logAbsDeterminant } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { addScaled, dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { solveEm } from "../../../native-workers/methods/smica/em.ts";
import { wienerFilters } from "../../../native-workers/methods/smica/filters.ts";
import { likelihoodOf, sensorLikelihood, spanLikelihood } from "../../../native-workers/methods/smica/likelihood.ts";
import { bandWeights, projectorOn } from "../../../native-workers/methods/smica/model.ts";
import { solveFast } from "../../../native-workers/methods/smica/solve.ts";
import { randomStart } from "../../../native-workers/methods/smica/start.ts";
import { gaussianMatrix, largestDifference } from "../../support/known-mixture.ts";
import { noisyMixture, problemOf, streamInput } from "../../support/noisy-mixture.ts";
import { testTeam } from "../../support/team.ts";

const [SENSORS, SOURCES, BANDS] = [11, 3, 8];
const { data } = noisyMixture(1, { sourceCount: SOURCES, sensorCount: SENSORS, noisyCount: 2, seconds: 20 });
const TIGHT = { tolerance: 1e-11, maxIterations: 2000 };

const diagonal = (values) => matrixOf(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
const sandwich = (outer, inner) => multiply(multiply(outer, inner), transpose(outer));
const sum = (a, b) => ({ ...a, data: a.data.map((value, at) => value + b.data[at]) });

function setUp(team, { rank = SENSORS, hasRoom = false } = {}) {
  const directions = gaussianMatrix(SENSORS, rank, 5);
  const projector = sandwich(directions, invert(multiply(transpose(directions), directions)));
  const problem = problemOf(streamInput(team, multiply(projector, data), SOURCES, { rank }), BANDS);
  if (hasRoom) {
    problem.fixedNoise = problem.covariances.map((_, b) =>
      sandwich(multiply(projector, gaussianMatrix(SENSORS, 40, b)), diagonal(new Array(40).fill(1e-5))),
    );
  }
  return { problem, model: randomStart(team, problem, SOURCES, createRandom(2)) };
}

/** Eq. 8 as it is written, less its constant. */
function plainLoss(problem, { mixing, powers, noise }) {
  return bandWeights(problem).reduce((loss, weight, b) => {
    const atSensors = sum(
      sandwich(mixing, diagonal(rowOf(powers, b))),
      problem.fixedNoise?.[b] ?? diagonal(rowOf(noise, b)),
    );
    const [modelled, measured] = [atSensors, problem.covariances[b]].map((matrix) => sandwich(problem.basis, matrix));
    return loss + weight * (logAbsDeterminant(modelled) + dot(invert(modelled).data, measured.data));
  }, 0);
}

/** Eq. 10. */
function plainWiener({ mixing, powers, noise }, b) {
  const weighted = multiply(transpose(mixing), invert(diagonal(rowOf(noise, b))));
  const uncertainty = invert(sum(multiply(weighted, mixing), invert(diagonal(rowOf(powers, b)))));
  return { uncertainty, wiener: multiply(uncertainty, weighted) };
}

describe.each([
  ["at the sensors", sensorLikelihood, {}],
  ["at the sensors, at a reduced rank", sensorLikelihood, { rank: 9 }],
  ["in the span of the data", spanLikelihood, { rank: 6 }],
  ["with fixed noise", likelihoodOf, { hasRoom: true }],
  ["with fixed noise, at a reduced rank", likelihoodOf, { hasRoom: true, rank: 9 }],
])("the likelihood %s", (_, create, kind) => {
  test("has the value of the spectral mismatch, and its slopes", () => {
    const team = testTeam(1);
    const { problem, model } = setUp(team, kind);
    const { loss, slopes } = create(team, problem, SOURCES)(model);
    expect(loss).toBeCloseTo(plainLoss(problem, model), 8);
    for (const part of ["mixing", "powers", "noise"]) {
      const { rows, cols, data: values } = model[part];
      const step = gaussianMatrix(rows, cols, 3).data.map((factor, at) => 1e-5 * factor * values[at]);
      const lossAt = (sign) =>
        plainLoss(problem, {
          ...model,
          [part]: { rows, cols, data: values.map((value, at) => value + sign * step[at]) },
        });
      const weights = bandWeights(problem);
      const weighted = step.map((value, at) => (part === "mixing" ? value : value * weights[Math.floor(at / cols)]));
      expect(1e5 * dot(weighted, slopes[part].data)).toBeCloseTo((1e5 * (lossAt(1) - lossAt(-1))) / 2, 5);
    }
  });

  test("falls at every step of the fast solver, until its slopes vanish", () => {
    const team = testTeam(1);
    const { problem } = setUp(team, kind);
    const { model, losses, converged } = solveFast(team, problem, SOURCES, ignoreProgress, TIGHT);
    expect(converged).toBe(true);
    expect(losses.slice(1).every((loss, k) => loss < losses[k])).toBe(true);
    const { slopes } = create(team, problem, SOURCES)(model);
    expect(maxAbs(slopes.mixing.data)).toBeLessThan(1e-3);
    for (const part of ["powers", "noise"]) {
      const variances = model[part].data;
      // A variance is either level, or at its floor with a slope that pushes it down.
      expect(maxAbs(slopes[part].data.map((slope, at) => slope * variances[at]))).toBeLessThan(1e-3);
      expect(maxAbs(slopes[part].data.map((slope) => Math.min(0, slope) * maxAbs(variances)))).toBeLessThan(0.5);
    }
    expect(largestDifference(multiply(projectorOn(problem.basis), model.mixing), model.mixing)).toBeLessThan(1e-6);
  });
});

test("the Wiener filters are those of the paper's formula", () => {
  const team = testTeam(1);
  const { problem, model } = setUp(team);
  wienerFilters(team, problem, model).forEach((filter, b) =>
    expect(largestDifference(filter, plainWiener(model, b).wiener)).toBeLessThan(1e-10),
  );
});

test("a step of EM is the closed form of the paper's appendix", () => {
  const team = testTeam(1);
  const { problem, model: start } = setUp(team);
  const after = (maxIterations) => solveEm(team, problem, start, { tolerance: 0, maxIterations }, ignoreProgress).model;
  const [before, next] = [after(3), after(4)];
  const weights = bandWeights(problem);
  const systems = Array.from({ length: SENSORS }, () => ({ left: zeros(SOURCES, SOURCES), right: zeros(1, SOURCES) }));
  problem.covariances.forEach((rxx, b) => {
    const { wiener, uncertainty } = plainWiener(before, b);
    const rxs = multiply(rxx, transpose(wiener));
    const rss = sum(sandwich(wiener, rxx), uncertainty);
    const explained = sandwich(before.mixing, rss);
    rowOf(next.powers, b).forEach((power, k) => expect(power / rss.data[k * (SOURCES + 1)]).toBeCloseTo(1, 9));
    systems.forEach(({ left, right }, i) => {
      const at = i * (SENSORS + 1);
      const noise = rxx.data[at] - 2 * dot(rowOf(before.mixing, i), rowOf(rxs, i)) + explained.data[at];
      expect(rowOf(next.noise, b)[i] / noise).toBeCloseTo(1, 9);
      addScaled(left.data, weights[b] / noise, rss.data);
      addScaled(right.data, weights[b] / noise, rowOf(rxs, i));
    });
  });
  const rows = systems.map(({ left, right }) => multiply(right, invert(left)).data);
  expect(
    largestDifference(
      next.mixing,
      matrixOf(SENSORS, SOURCES, (i, k) => rows[i][k]),
    ),
  ).toBeLessThan(1e-9);
});

test.each([11, 10])(
  "at rank %i EM never raises the loss, and the fast solver reaches its loss in a twentieth of the steps",
  (rank) => {
    const team = testTeam(1);
    const { problem, model } = setUp(team, { rank });
    const { losses } = solveEm(team, problem, model, { tolerance: 0, maxIterations: 2000 }, ignoreProgress);
    expect(losses.slice(1).every((loss, k) => loss < losses[k] + 1e-12)).toBe(true);
    const fast = solveFast(team, problem, SOURCES, ignoreProgress, { tolerance: 0, maxIterations: 100 }).losses.at(-1);
    expect(fast).toBeLessThan(losses.at(-1) + 1e-12);
    expect(fast).toBeGreaterThan(losses.at(-1) - 0.01);
  },
);
