import { expect, test } from "vitest";
import { identity, multiply } from "../../../common/matrix.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { picard } from "../../../native-workers/methods/picard/method.ts";
import { centred, fitData, knownMixture, largestDifference, meanProducts } from "../../support/known-mixture.ts";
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
