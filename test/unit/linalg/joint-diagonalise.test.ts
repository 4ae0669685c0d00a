import { expect, test } from "vitest";
import { identity, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { randomRotation, symmetricEigen } from "../../../native-workers/linalg/dense.ts";
import { jointDiagonalise } from "../../../native-workers/linalg/joint-diagonalise.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { gaussianMatrix, largestDifference } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const solve = (matrices, weights) =>
  jointDiagonalise(testTeam(1), matrices, { tolerance: 1e-11, maxIterations: 2000, weights }, ignoreProgress);
const turned = (rotation, matrix) => multiply(multiply(rotation, matrix), transpose(rotation));
const diagonal = (size, entry) => matrixOf(size, size, (i, j) => (i === j ? entry(i) : 0));
const unrelated = [1, 2, 3].map((seed) => turned(gaussianMatrix(5, 5, seed), identity(5)));

test.each([1, 2, 7, 12])("finds the common axes of matrices of size %i, in any unit", (size) => {
  const random = createRandom(size);
  const axes = randomRotation(size, random);
  const draw = () => 1e-26 * random.normal();
  const { rotation, converged } = solve([1, 2, 3].map(() => turned(axes, diagonal(size, draw))));
  expect(converged).toBe(true);
  expect(amariIndex(rotation, axes)).toBeLessThan(1e-10);
});

test("one matrix gives its eigenvectors", () => {
  expect(amariIndex(solve([unrelated[0]]).rotation, symmetricEigen(unrelated[0]).vectors)).toBeLessThan(1e-10);
});

test("converges where no matrix tells some axes apart", () => {
  const entry = (i) => (i < 4 ? 1 : i);
  const matrix = turned(randomRotation(6, createRandom(1)), diagonal(6, entry));
  const { rotation, converged } = solve([matrix]);
  const result = turned(rotation, matrix);
  const onDiagonal = diagonal(6, (i) => result.data[i * 7]);
  expect(converged).toBe(true);
  expect(largestDifference(result, onDiagonal)).toBeLessThan(1e-10);
});

test("the weighted criterion is stationary at the result", () => {
  const weights = [0.2, 1, 3];
  const results = unrelated.map((matrix) => turned(solve(unrelated, weights).rotation, matrix).data);
  const slopes = matrixOf(5, 5, (p, q) =>
    results.reduce((sum, m, k) => sum + weights[k] * m[p * 5 + q] * (m[p * 6] - m[q * 6]), 0),
  );
  expect(Math.max(...slopes.data.map(Math.abs))).toBeLessThan(1e-7);
});

test("a weight of 0 drops a matrix, and a weight of 2 repeats it", () => {
  const [a, b] = unrelated;
  expect(largestDifference(solve(unrelated, [2, 1, 0]).rotation, solve([a, a, b]).rotation)).toBeLessThan(1e-9);
});

test("only the symmetric part of a matrix counts", () => {
  const skewed = unrelated.map(({ data }) => matrixOf(5, 5, (i, j) => data[i * 5 + j] + i - j));
  expect(largestDifference(solve(skewed).rotation, solve(unrelated).rotation)).toBeLessThan(1e-9);
});
