import { expect, test } from "vitest";
import { identity, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { randomRotation } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { solveAccelerated } from "../../../native-workers/methods/fastica/accelerated.ts";
import { solveFastIca } from "../../../native-workers/methods/fastica/solve.ts";
import { knownMixture, largestDifference, whitenData } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const PLAIN = { approach: "symmetric", contrast: "tanh", tolerance: 1e-10, maxIterations: 2000 };

function problemOf(data) {
  const team = testTeam(1);
  const { whitened, whitening } = whitenData(team, data);
  const first = randomRotation(data.rows, createRandom(3));
  const solve = (solver, options, start = first, onProgress = ignoreProgress) =>
    solver(team, whitened, start, { ...PLAIN, ...options }, onProgress);
  return { solve, whitening, first };
}

test("through two subsamples it finds the rotation that the plain iteration finds", () => {
  const { solve } = problemOf(knownMixture(6, 70_001, 1).data);
  const [quick, plain] = [solveAccelerated, solveFastIca].map((solver) => solve(solver).unmixing);
  expect(amariIndex(quick, transpose(plain))).toBeLessThan(1e-5);
  expect(largestDifference(multiply(quick, transpose(quick)), identity(6))).toBeLessThan(1e-12);
});

test("on sources that swell together it needs fewer steps, and ends where the plain step stands still", () => {
  const random = createRandom(1);
  const swells = matrixOf(12, 6000, () => random.normal());
  const size = (k, t) => Math.exp(0.3 * swells.data[k * 6000 + t] + 0.4 * swells.data[(k % 3) * 6000 + t]);
  const { solve } = problemOf(matrixOf(12, 6000, (k, t) => size(k, t) * random.normal()));
  const [quick, plain] = [solveAccelerated, solveFastIca].map((solver) => solve(solver, { tolerance: 1e-9 }));
  expect(quick.converged).toBe(true);
  expect(quick.iterations).toBeLessThan(plain.iterations);
  expect(solve(solveFastIca, { maxIterations: 1 }, quick.unmixing).history[0]).toBeLessThan(1e-8);
});

test("a source that is one brief event, which a subsample misses, comes back", () => {
  const { sources, mixing } = knownMixture(4, 70_000, 2);
  sources.data.fill(0, 0, 70_000)[30_001] = 200;
  const { solve, whitening } = problemOf(multiply(mixing, sources));
  const { unmixing, converged } = solve(solveAccelerated, { tolerance: 1e-7 });
  expect(converged).toBe(true);
  expect(amariIndex(multiply(unmixing, whitening.whitener), mixing)).toBeLessThan(0.03);
});

test.each([1, 2, 5])("the limit of %i iterations counts those on subsamples", (maxIterations) => {
  const { solve, first } = problemOf(knownMixture(6, 70_000, 1).data);
  const reported = [];
  const fit = solve(solveAccelerated, { maxIterations, tolerance: 1e-12 }, first, ({ iteration }) =>
    reported.push(iteration),
  );
  expect(fit).toMatchObject({ converged: false, iterations: maxIterations, history: { length: maxIterations + 1 } });
  expect(reported).toEqual(reported.toSorted());
  expect(reported.at(-1)).toBe(maxIterations);
});
