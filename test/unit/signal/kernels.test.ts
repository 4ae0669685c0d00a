import { expect, test } from "vitest";
import { matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { logAbsDeterminant } from "../../../native-workers/linalg/dense.ts";
import { exponential } from "../../../native-workers/linalg/exponential.ts";
import { fastMultiply } from "../../../native-workers/linalg/products.ts";
import { tableMoments } from "../../../native-workers/linalg/sample-table.ts";
import { scoreMoments } from "../../../native-workers/backend/kernels/score-moments.ts";
import { convolveValid } from "../../../native-workers/signal/convolve.ts";
import { designFilter, filterGain } from "../../../native-workers/signal/filter-design.ts";
import { detectLineHz } from "../../../native-workers/signal/line-noise.ts";
import { bandPower, createWelch } from "../../../native-workers/signal/welch.ts";
import { largestGap, signalOf, sine } from "../../support/in-memory.ts";
import {
  centred,
  gaussianMatrix,
  largestDifference,
  meanProducts,
  signalsOf,
  tableOf,
} from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const apply = (matrix, change) => ({ ...matrix, data: matrix.data.map(change) });

test.each([
  [1, 1, 1],
  [3, 5, 7],
  [4, 8, 130],
  [19, 31, 257],
])("the product of %i x %i by %i columns is the plain one", (rows, depth, cols) => {
  const [a, b] = [gaussianMatrix(rows, depth, 1), gaussianMatrix(depth, cols, 2)];
  expect(largestDifference(fastMultiply(testTeam(), a, b), multiply(a, b))).toBeLessThan(1e-13);
});

test.each([2, 7, 19])("the fused pass over %i channels gives the moments of float64 arithmetic", (n) => {
  const team = testTeam();
  const data = apply(gaussianMatrix(n, 2003, 3), (value, at) => Math.fround(at === 5 ? 300 : value));
  const unmixing = apply(gaussianMatrix(n, n, 4), (value) => Math.fround(value / Math.sqrt(n)));
  const y = multiply(unmixing, data);
  const moments = scoreMoments(team, { table: tableOf(team, data), unmixing, withCurvature: true });
  const slope = apply(y, (value) => 1 - Math.tanh(value) ** 2);
  const means = (matrix) =>
    Float64Array.from(signalsOf(matrix), (row) => row.reduce((sum, value) => sum + value) / row.length);
  expect(largestGap([moments.logCosh], [means(apply(y, (value) => Math.log(Math.cosh(value))))])).toBeLessThan(1e-6);
  expect(largestGap([moments.slope], [means(slope)])).toBeLessThan(1e-6);
  expect(largestDifference(moments.cross, meanProducts(apply(y, Math.tanh), y))).toBeLessThan(1e-6);
  expect(
    largestDifference(
      moments.curvature,
      meanProducts(
        slope,
        apply(y, (value) => value ** 2),
      ),
    ),
  ).toBeLessThan(1e-4);
});

test("a large offset costs the covariance no digits", () => {
  const team = testTeam();
  const data = apply(gaussianMatrix(5, 3000, 5), (value) => Math.fround(1e5 + value));
  expect(
    largestDifference(tableMoments(team, tableOf(team, data)).covariance, meanProducts(centred(data))),
  ).toBeLessThan(1e-10);
});

test("the exponential of a skew matrix is the rotation by its angle", () => {
  const rotation = exponential(
    testTeam(),
    matrixOf(2, 2, (i, j) => 2.5 * (j - i)),
  );
  expect(rotation.data[0]).toBeCloseTo(Math.cos(2.5), 13);
  expect(rotation.data[1]).toBeCloseTo(Math.sin(2.5), 13);
});

test("the log determinant needs no leading pivot and adds over products", () => {
  expect(logAbsDeterminant({ rows: 2, cols: 2, data: Float64Array.of(0, 2, 3, 1) })).toBeCloseTo(Math.log(6), 14);
  const a = gaussianMatrix(9, 9, 6);
  expect(logAbsDeterminant(multiply(a, transpose(a)))).toBeCloseTo(2 * logAbsDeterminant(a), 9);
});

test.each([
  [3, 40],
  [101, 101],
  [101, 5000],
  [999, 30000],
])("convolution with %i taps over %i samples is the direct sum", (length, count) => {
  const taps = signalOf(length, (t) => Math.cos(t - (length - 1) / 2) / length);
  const signals = signalsOf(gaussianMatrix(2, count, 7));
  const direct = signals.map((signal) =>
    signalOf(count - length + 1, (t) => taps.reduce((sum, tap, k) => sum + tap * signal[t + k], 0)),
  );
  expect(largestGap(convolveValid(testTeam(), signals, taps), direct)).toBeLessThan(1e-13);
});

test("a missing sample spoils exactly the outputs that depend on it", () => {
  const signal = signalOf(200, (t) => (t === 2 || t === 100 || t === 102 ? NaN : 1));
  const [result] = convolveValid(testTeam(), [signal], new Float64Array(5).fill(0.2));
  expect([...result.keys()].filter((t) => Number.isNaN(result[t]))).toEqual([0, 1, 2, 96, 97, 98, 99, 100, 101, 102]);
});

test("filters pass their band, and stop offsets, high frequencies and each harmonic of the mains", () => {
  const taps = designFilter({ highpass: 1, lowpass: 120, notch: 50 }, 500);
  for (const hz of [1, 10, 48.5, 51.5, 120]) expect(Math.abs(filterGain(taps, hz, 500) - 1)).toBeLessThan(0.01);
  for (const hz of [50, 100, 150, 200]) expect(Math.abs(filterGain(taps, hz, 500))).toBeLessThan(0.005);
  expect(Math.abs(filterGain(taps, 0, 500))).toBeLessThan(1e-12);
});

test.each([
  [{ highpass: 40, lowpass: 30 }, /must lie below/],
  [{ lowpass: 50 }, /less than 50 Hz/],
  [{ notch: 50 }, /notch at 50 Hz needs a higher sampling rate/],
  [{ highpass: 1e-9 }, /longer than/],
])("the filter %o is refused at 100 Hz", (filters, message) => {
  expect(() => designFilter(filters, 100)).toThrow(message);
});

test.each([256, 512])("Welch's spectrum over windows of %i gives a sine its power, and finds the mains", (size) => {
  const welch = createWelch(testTeam(), 1, size, 256);
  const noise = signalsOf(gaussianMatrix(1, 25600, 8))[0];
  welch.add([sine(25600, 60, 256, 3).map((value, t) => 100 + value + noise[t])]);
  const spectra = welch.result();
  expect(bandPower(spectra.power[0], spectra.binHz, 57, 63)).toBeCloseTo(4.5 + 6 / 128, 1);
  expect(bandPower(spectra.power[0], spectra.binHz, 0, 32)).toBeCloseTo(0.25, 1);
  expect(detectLineHz(spectra)).toBe(60);
  expect(detectLineHz({ ...spectra, power: [spectra.power[0].map(() => 1)] })).toBeNull();
});
