import { expect, test } from "vitest";
import { fromRows, identity, matrixOf, multiply, pickRows, rowOf } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { invert, logAbsDeterminant } from "../../../native-workers/linalg/dense.ts";
import { differentialEntropy } from "../../../native-workers/measures/entropy.ts";
import {
  mutualInformationReduction,
  pairwiseMutualInformation,
} from "../../../native-workers/measures/mutual-information.ts";
import { gaussianMatrix, knownMixture, signalsOf, tableOf, whitenData } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const SAMPLES = 50_000;
const GAUSSIAN_BITS = Math.log2(2 * Math.PI * Math.E) / 2;
const gaussian = gaussianMatrix(3, SAMPLES, 1);
const { sources } = knownMixture(6, SAMPLES, 2);

function reduction(data, unmixing, scales = new Array(data.rows).fill(1)) {
  const team = testTeam(1);
  return mutualInformationReduction(team, tableOf(team, data), unmixing, scales, ignoreProgress);
}

test.each([
  ["Gaussian", rowOf(gaussian, 0), GAUSSIAN_BITS],
  ["Laplacian", rowOf(sources, 0), Math.log2(Math.SQRT2 * Math.E)],
  ["uniform", rowOf(sources, 2), Math.log2(12) / 2],
])("the entropy of %s samples is that of their density, in any unit", (_, samples, bits) => {
  expect(Math.abs(differentialEntropy(samples) - bits)).toBeLessThan(0.02);
  const inTesla = samples.map((value) => (value + 5) * 2 ** -40);
  expect(differentialEntropy(inTesla)).toBeCloseTo(differentialEntropy(samples) - 40, 6);
});

test("one huge sample hardly moves the entropy", () => {
  expect(Math.abs(differentialEntropy(rowOf(gaussian, 0).with(7, 5000)) - GAUSSIAN_BITS)).toBeLessThan(0.02);
});

test("samples that are not finite are refused", () => {
  expect(() => differentialEntropy([1, NaN, 2])).toThrow(/finite/);
});

test("pairwise information follows the correlation of Gaussians, and sees dependence without correlation", () => {
  const [x, noise, other] = signalsOf(gaussian);
  const correlated = x.map((value, t) => 0.6 * value + 0.8 * noise[t]);
  const signals = [x, correlated, other, x.map((value) => -3 * value), x.map(Math.abs), x.map(() => 1)];
  const { bits, normalised } = pairwiseMutualInformation(signals, ignoreProgress);
  expect(Math.abs(bits.data[1] + Math.log2(0.8))).toBeLessThan(0.015);
  expect(bits.data[6]).toBe(bits.data[1]);
  expect(bits.data[2]).toBeLessThan(0.005);
  expect(normalised.data[3]).toBeCloseTo(1, 10);
  expect(normalised.data[4]).toBeGreaterThan(0.5);
  expect([bits.data[5], normalised.data[5]]).toEqual([0, 0]);
});

test("unmixing Gaussians removes -1/2 log2 of the determinant of their correlations", () => {
  const mixing = gaussianMatrix(3, 3, 5);
  const unitRows = fromRows(signalsOf(mixing).map((row) => row.map((value) => value / Math.hypot(...row))));
  const inUnits = matrixOf(3, 3, (i, j) => mixing.data[i * 3 + j] * [1e-5, 1e-13, 1e-11][i]);
  const { bitsPerSample, against } = reduction(multiply(inUnits, gaussian), invert(inUnits));
  expect(against).toBe("channels");
  expect(Math.abs(bitsPerSample + logAbsDeterminant(unitRows) / Math.LN2)).toBeLessThan(0.03);
  expect(reduction(gaussian, identity(3)).bitsPerSample).toBe(0);
});

test("fewer components are measured against the principal components of their subspace", () => {
  // The principal components are the sum and the difference of two uniform sources. Each is triangular, with
  // 1/2 nat more entropy than a source, and the determinant is 2.
  const mixing = fromRows([
    [2, 2],
    [1, -1],
    [0, 0],
  ]);
  const unmixing = fromRows([
    [1, 2, 0],
    [5, -10, 0],
  ]);
  const data = multiply(mixing, pickRows(sources, [2, 5]));
  const { bitsPerSample, against } = reduction(data, unmixing);
  expect(against).toBe("principal components");
  expect(Math.abs(bitsPerSample - (Math.LOG2E - 1))).toBeLessThan(0.02);
  expect(reduction(data, whitenData(testTeam(1), data, 2).whitening.whitener).bitsPerSample).toBeCloseTo(0, 4);
});
