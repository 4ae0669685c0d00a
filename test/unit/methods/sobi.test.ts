import { expect, test } from "vitest";
import { fromRows, identity, matrixOf } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { combineSignals } from "../../../native-workers/linalg/products.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { laggedCovariances } from "../../../native-workers/methods/sobi/lagged-covariances.ts";
import { lagsInSamples, sobi } from "../../../native-workers/methods/sobi/method.ts";
import { DIFFERENCES, fitSignals, gaussianMixture, worstCosine } from "../../support/gaussian-sources.ts";
import { centred, gaussianMatrix, largestDifference, meanProducts, tableOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

test("Gaussian sources whose spectra differ come back uncorrelated, with the same bits on any number of threads", () => {
  const team = testTeam(3);
  const { mixing, signals } = gaussianMixture(team, 1, DIFFERENCES.frequency);
  const found = fitSignals(team, sobi, signals);
  expect(found.converged).toBe(true);
  expect(worstCosine(mixing, found.mixing)).toBeGreaterThan(0.99);
  const sources = centred(fromRows(combineSignals(team, found.unmixing, signals)));
  expect(largestDifference(meanProducts(sources), identity(4))).toBeLessThan(1e-5);
  expect(fitSignals(testTeam(1), sobi, signals)).toEqual(found);
});

test("the chosen lags decide what can be told apart", () => {
  const team = testTeam();
  // Rhythms of 8, 16 and 24 Hz all repeat after 125 ms.
  const { mixing, signals } = gaussianMixture(team, 1, { count: 3, hz: (k) => 8 + 8 * k, widthHz: 2 });
  expect(worstCosine(mixing, fitSignals(team, sobi, signals, { lags: "16" }).mixing)).toBeGreaterThan(0.99);
  expect(worstCosine(mixing, fitSignals(team, sobi, signals, { lags: "125" }).mixing)).toBeLessThan(0.99);
});

test("a range of frequencies keeps a strong disturbance outside it from bending the maps", () => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { count: 3, hz: (k) => 8 + 8 * k, widthHz: 2 });
  const hum = (signal, k) =>
    signal.map((value, t) => value + 3 * maxAbs(signal.subarray(0, 50)) * Math.sin(2.6 * t + k));
  const disturbed = signals.map(hum);
  expect(worstCosine(mixing, fitSignals(team, sobi, disturbed).mixing)).toBeLessThan(0.99);
  expect(worstCosine(mixing, fitSignals(team, sobi, disturbed, { low: 4, high: 30 }).mixing)).toBeGreaterThan(0.99);
});

test("lagged covariances equal their definition, with no pair across a break", () => {
  const team = testTeam();
  const data = gaussianMatrix(5, 400, 1);
  const edges = [0, 150, 155, 400];
  const pieces = edges.slice(1).map((stop, k) => ({ start: edges[k], stop }));
  const lags = [1, 7, 70];
  laggedCovariances(team, tableOf(team, data), pieces, lags, ignoreProgress).forEach((found, m) => {
    const times = [...Array(400).keys()].filter((t) =>
      pieces.some(({ start, stop }) => start <= t && t + lags[m] < stop),
    );
    const at = (lag) => matrixOf(5, times.length, (i, k) => data.data[400 * i + times[k] + lag]);
    expect(largestDifference(found, meanProducts(at(0), at(lags[m])))).toBeLessThan(1e-6);
  });
});

test("lags become distinct samples; the usual ones yield to short trials, and chosen ones are refused", () => {
  const trial = [{ start: 0, stop: 200 }];
  expect(lagsInSamples([1, 4, 10, 50], 200, trial)).toEqual([1, 2, 10]);
  expect(lagsInSamples([], 1000, [{ start: 0, stop: 9000 }])).toHaveLength(41);
  expect(lagsInSamples([], 1000, trial).at(-1)).toBe(100);
  expect(() => lagsInSamples([10, 150], 1000, trial)).toThrow(/150 ms is too long .* 200 ms/);
  expect(() => lagsInSamples([0], 1000, trial)).toThrow(/above 0/);
});
