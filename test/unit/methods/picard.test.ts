import { expect, test } from "vitest";
import { identity, matrixOf, multiply, toRows } from "../../../common/math/matrix.ts";
import { randomRotation } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { coarseMoments, packTable } from "../../../native-workers/backend/kernels/coarse-moments.ts";
import { picard } from "../../../native-workers/methods/picard/method.ts";
import {
  centred,
  fitData,
  knownMixture,
  largestDifference,
  meanProducts,
  tableOf,
} from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const apply = (matrix, change) => ({ ...matrix, data: matrix.data.map(change) });

test.each([false, true])("extended Picard (orthogonal: %s) recovers peaked and flat sources", (orthogonal) => {
  const { mixing, data } = knownMixture(7, 20000, 1);
  const solution = fitData(testTeam(), picard, data, { orthogonal });
  expect(solution.converged).toBe(true);
  expect(amariIndex(solution.unmixing, mixing)).toBeLessThan(0.02);
});

test("standard Picard separates peaked sources, and fails on flat ones as Infomax does", () => {
  const team = testTeam();
  const [peaked, mixed] = [knownMixture(2, 20000, 2), knownMixture(9, 20000, 2)];
  const error = ({ data, mixing }, extended) => amariIndex(fitData(team, picard, data, { extended }).unmixing, mixing);
  expect(error(peaked, false)).toBeLessThan(0.02);
  expect(error(mixed, false)).toBeGreaterThan(3 * error(mixed, true));
});

test.each([false, true])("the gradient (extended: %s) vanishes, when worked out anew in float64", (extended) => {
  const { data } = knownMixture(6, 8000, 3);
  const y = multiply(fitData(testTeam(), picard, data, { extended, tolerance: 1e-6 }).unmixing, centred(data));
  const squares = apply(y, (value) => value ** 2);
  const [second, fourth] = [meanProducts(y), meanProducts(squares)];
  const signOf = (k) => Math.sign(fourth.data[7 * k] / second.data[7 * k] ** 2 - 3);
  const score = apply(y, (value, at) =>
    extended ? value + signOf(Math.floor(at / y.cols)) * Math.tanh(value) : Math.tanh(value),
  );
  expect(largestDifference(meanProducts(score, y), identity(6))).toBeLessThan(3e-6);
});

test("orthogonal Picard leaves the sources uncorrelated", () => {
  const { data } = knownMixture(5, 5000, 4);
  const y = multiply(fitData(testTeam(), picard, data, { orthogonal: true }).unmixing, centred(data));
  expect(largestDifference(meanProducts(y), identity(5))).toBeLessThan(1e-5);
});

/** How far the 16-bit pass is from float64 arithmetic on the filters that it returns. */
function coarseErrors(data, filters) {
  const team = testTeam();
  const moments = coarseMoments(team, {
    table: packTable(team, { table: tableOf(team, data) }),
    unmixing: filters,
    withCurvature: true,
  });
  const y = multiply(moments.unmixing, data);
  const slope = apply(y, (value) => 1 - Math.tanh(value) ** 2);
  const logCosh = apply(y, (value) => Math.abs(value) + Math.log((1 + Math.exp(-2 * Math.abs(value))) / 2));
  const gap = (means, matrix) =>
    Math.max(...toRows(matrix).map((row, i) => Math.abs(means[i] - row.reduce((sum, value) => sum + value) / y.cols)));
  const squares = apply(y, (value) => value ** 2);
  return {
    filters: largestDifference(moments.unmixing, filters),
    gradient: Math.max(
      gap(moments.logCosh, logCosh),
      gap(moments.slope, slope),
      largestDifference(moments.cross, meanProducts(apply(y, Math.tanh), y)),
    ),
    curvature: largestDifference(moments.curvature, meanProducts(slope, squares)),
  };
}

test.each([2, 7, 70])("the 16-bit pass over %i channels agrees with float64 arithmetic", (n) => {
  const random = createRandom(5);
  const data = matrixOf(n, 8003, (_, t) => (t >= 640 && t < 800 ? 0 : Math.fround(random.normal())));
  const errors = coarseErrors(data, randomRotation(n, random));
  expect(errors.filters).toBeLessThan(2 ** -16);
  expect(errors.gradient).toBeLessThan(5e-5);
  expect(errors.curvature).toBeLessThan(2e-3);
});

test.each([90, 1e6])("outliers of plus and minus %d overflow no 16-bit sum", (size) => {
  const random = createRandom(6);
  const filters = randomRotation(9, random);
  // Mostly along one filter, but not orthogonal to the others, whose scores would then hang on rounding alone.
  const outlier = multiply(
    matrixOf(1, 9, (_, k) => (k ? size / 20 : size)),
    filters,
  ).data;
  const data = matrixOf(9, 8003, (i, t) =>
    Math.fround(t === 5 ? outlier[i] : t === 8002 ? -outlier[i] : random.normal()),
  );
  // Rounding grows with the longest sample. An overflow would be wrong by that sample's whole share, size / 8003.
  expect(coarseErrors(data, filters).gradient).toBeLessThan(5e-5 + (0.01 * size) / 8003);
});

test("the largest sums that a tile can have do not overflow", () => {
  const filters = matrixOf(64, 64, (i) => (i % 2 ? 1 : -1) / 8);
  const data = matrixOf(64, 128, (_, t) => (t < 64 ? 2 : -2));
  // Every source is ±16, and every entry of a sample is rounded the same way, by up to half a unit in 2,000.
  expect(coarseErrors(data, filters).gradient).toBeLessThan((16 * 0.6) / 2000);
});

test("a spike 10,000 times the signal's size does not keep the float64 gradient from vanishing", () => {
  const { data } = knownMixture(6, 8000, 3);
  data.data[1234] += 1e4 * 1e-5;
  const solution = fitData(testTeam(), picard, data, {});
  const y = multiply(solution.unmixing, centred(data));
  const [linear, cross] = [meanProducts(y), meanProducts(apply(y, Math.tanh), y)];
  // On the diagonal E[y²] + s E[y tanh y] = 1, which tells the sign s of each source.
  const score = apply(
    linear,
    (value, at) => value + Math.sign(1 - linear.data[7 * Math.floor(at / 6)]) * cross.data[at],
  );
  expect(solution.converged).toBe(true);
  expect(largestDifference(score, identity(6))).toBeLessThan(1.1e-5);
});
