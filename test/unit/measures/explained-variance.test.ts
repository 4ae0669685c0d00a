import { expect, test } from "vitest";
import { fromRows, matrixOf, multiply, pickColumns, pickRows, transpose } from "../../../common/math/matrix.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { explainedVariance, explainedVarianceInBand } from "../../../native-workers/measures/explained-variance.ts";
import { createWelch } from "../../../native-workers/signal/welch.ts";
import { gaussianMatrix, meanProducts, signalsOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const near = (values, digits = 10) => values.map((value) => expect.closeTo(value, digits));

test("three sources of known power with oblique maps get their shares of each sensor type", () => {
  const mixing = fromRows([
    [3e-6, 2e-6, 0],
    [0, 2e-6, 1e-6],
    [1e-13, 0, 2e-13],
  ]);
  const covariance = multiply(mixing, transpose(mixing));
  const [eeg, mag] = explainedVariance(covariance, mixing, invert(mixing), [[0, 1], [2]]);
  expect(eeg.each).toEqual(near([9 / 18, 8 / 18, 1 / 18]));
  expect(mag.each).toEqual(near([1 / 5, 0, 4 / 5]));
  expect([eeg.together, mag.together]).toEqual(near([1, 1]));
});

test("for correlated sources it is the variance that subtracting them removes", () => {
  const data = multiply(gaussianMatrix(6, 6, 1), gaussianMatrix(6, 200, 2));
  const mixing = gaussianMatrix(6, 4, 3);
  const unmixing = gaussianMatrix(4, 6, 4);
  const group = [1, 2, 5];
  const power = (signals) => pickRows(signals, group).data.reduce((sum, value) => sum + value ** 2, 0);
  const removed = (components) => {
    const projected = multiply(pickColumns(mixing, components), multiply(pickRows(unmixing, components), data));
    return 1 - power({ ...data, data: data.data.map((value, at) => value - projected.data[at]) }) / power(data);
  };
  const [{ each, together }] = explainedVariance(meanProducts(data), mixing, unmixing, [group], [3, 0]);
  expect([...each, together]).toEqual(near([removed([3]), removed([0]), removed([3, 0])]));
  expect(explainedVariance(meanProducts(data), mixing, unmixing, [group], [])).toEqual([{ each: [], together: 0 }]);
});

test("a band is shared among the rhythms within it", () => {
  const sources = matrixOf(3, 2048, (k, t) => Math.sin((2 * Math.PI * [9, 11, 30][k] * t) / 128));
  const mixing = fromRows([
    [1, 2, 7],
    [1, 0, 7],
    [3, 1, 7],
  ]);
  const [ofSources, ofChannels] = [sources, multiply(mixing, sources)].map((signals) => {
    const welch = createWelch(testTeam(1), 3, 256, 128);
    welch.add(signalsOf(signals));
    return welch.result();
  });
  const shares = (low, high) => explainedVarianceInBand(ofSources, mixing, ofChannels, [[0, 1], [2]], { low, high });
  expect(shares(8, 13)).toEqual([near([2 / 6, 4 / 6, 0]), near([0.9, 0.1, 0])]);
  expect(shares(20, 40)).toEqual([near([0, 0, 1]), near([0, 0, 1])]);
});
