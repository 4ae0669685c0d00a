import { expect, test } from "vitest";
import { identity, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { correlation } from "../../../common/math/statistics.ts";
import { combineSignals } from "../../../native-workers/linalg/products.ts";
import { ssd } from "../../../native-workers/methods/ssd/method.ts";
import { spectralCovariances } from "../../support/spectral-covariances.ts";
import { fitSignals, gaussianMixture, matchMaps, streamOfSignals } from "../../support/gaussian-sources.ts";
import { gaussianMatrix, largestDifference, signalsOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

/** The rhythm of 10 Hz is the weakest of six sources by far. */
const WEAK_RHYTHM = {
  count: 6,
  seconds: 240,
  hz: (k) => [10, 3, 6, 14, 20, 30][k],
  gain: (k) => (k ? 3 : 0.3),
  widthHz: 2,
};

test.each(["flanks", "all"])("against %s, a single component is the weak rhythm of the band", (against) => {
  const team = testTeam();
  const { sources, signals } = gaussianMixture(team, 1, WEAK_RHYTHM);
  const found = fitSignals(team, ssd, signals, { against }, { components: 1 });
  expect(Math.abs(correlation(combineSignals(team, found.unmixing, signals)[0], sources[0]))).toBeGreaterThan(0.95);
  expect(found.warnings).toEqual([]);
});

test("the map of a rhythm in sensor noise is recovered", () => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { count: 1, channels: 12, widthHz: 1, noise: 2 });
  const { components, cosines } = matchMaps(mixing, fitSignals(team, ssd, signals).mixing);
  expect(components).toEqual([0]);
  expect(cosines[0]).toBeGreaterThan(0.99);
});

test("the filters make band and flanks diagonal, in the falling order of the ratios that are reported", () => {
  const team = testTeam();
  const { signals } = gaussianMixture(team, 1, WEAK_RHYTHM);
  const { unmixing, mixing, details } = fitSignals(team, ssd, signals);
  const stream = streamOfSignals(signals);
  const { covariances } = spectralCovariances(
    team,
    stream,
    stream.pieces,
    { edgesHz: [5, 7, 8, 12, 13, 15] },
    ignoreProgress,
  );
  const [below, , band, , above] = covariances.map((c) => multiply(multiply(unmixing, c), transpose(unmixing)).data);
  const flanks = below.map((value, at) => (value + above[at]) / 2);
  const scaled = (data) => matrixOf(6, 6, (i, j) => data[6 * i + j] / Math.sqrt(flanks[7 * i] * flanks[7 * j]));
  expect(largestDifference(scaled(flanks), identity(6))).toBeLessThan(1e-8);
  expect(
    largestDifference(
      scaled(band),
      matrixOf(6, 6, (i, j) => (i === j ? details.ratios[i] : 0)),
    ),
  ).toBeLessThan(1e-8);
  expect(details.ratios).toEqual(details.ratios.toSorted((a, b) => b - a));
  expect(largestDifference(multiply(unmixing, mixing), identity(6))).toBeLessThan(1e-9);
});

test("in white noise the best ratio lies near the level of chance, with a warning", () => {
  const { details, warnings } = fitSignals(testTeam(), ssd, signalsOf(gaussianMatrix(40, 8000, 1)));
  expect(details.ratios[0] / details.chanceRatio).toBeGreaterThan(0.8);
  expect(warnings).toEqual([expect.stringMatching(/No component stands out from 8 to 12 Hz/)]);
});

test.each([
  { low: 0, high: 3, hz: 1 },
  { low: 58, high: 64, hz: 61 },
])("a band from $low to $high Hz makes do with one flank", ({ low, high, hz }) => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { count: 3, hz: (k) => [hz, 20, 40][k], widthHz: 1 });
  const found = fitSignals(team, ssd, signals, { low, high }, { components: 1 });
  const { components, cosines } = matchMaps(found.mixing, mixing);
  expect(components).toEqual([0]);
  expect(cosines[0]).toBeGreaterThan(0.999);
});

test("short data narrow the search with a warning, and what cannot be done is refused", () => {
  const team = testTeam(1);
  const signals = signalsOf(gaussianMatrix(40, 1280, 1));
  const fit = (parameters, components) => fitSignals(team, ssd, signals, parameters, { components });
  expect(fit({}, 5).warnings[0]).toMatch(/Only the strongest \d+ of 40 directions/);
  expect(() => fit({}, 40)).toThrow(/too little data.*at most \d+ components/);
  expect(() => fit({ high: 70 }, 5)).toThrow(/passes 64 Hz/);
  expect(() => fit({ low: 1, high: 63 }, 5)).toThrow(/no room for flanks/);
});
