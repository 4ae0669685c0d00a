import { expect, test } from "vitest";
import { signatureAlong } from "../../../common/model/details/second-order.ts";
import { fromRows, identity, multiply } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { ajdc, jdiag } from "../../../native-workers/methods/ajdc/method.ts";
import { nonDiagonality } from "../../../native-workers/methods/ajdc/solve.ts";
import { analyseFile } from "../../support/analysis.ts";
import { expectWithin } from "../../support/close-to.ts";
import { EYES_OPEN_AND_CLOSED, strongestAlpha } from "../../support/eyes-closed.ts";
import {
  DIFFERENCES,
  fitSignals,
  gaussianMixture,
  matchMaps,
  RATE,
  worstCosine,
} from "../../support/gaussian-sources.ts";
import { largestDifference } from "../../support/known-mixture.ts";
import { hasRecordings } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";

test.each([ajdc, jdiag])("$name recovers Gaussian sources whose spectra differ", (method) => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { ...DIFFERENCES.frequency, channels: 10, noise: 0.01 });
  const found = fitSignals(team, method, signals, {}, { components: 4 });
  expect(found).toMatchObject({ converged: true, warnings: [] });
  expect(worstCosine(mixing, found.mixing)).toBeGreaterThan(0.995);
  expect(largestDifference(multiply(found.unmixing, found.mixing), identity(4))).toBeLessThan(1e-9);
});

test.each([
  { difference: "condition", parameters: { conditions: "first,second" } },
  { difference: "condition", parameters: { conditions: "first,second", bands: 1 } },
  { difference: "time", parameters: { intervals: 20, bands: 1 } },
  { difference: "time", parameters: { intervals: 10, conditions: "first,second" } },
])("sources that differ only by $difference come apart with $parameters", ({ difference, parameters }) => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { ...DIFFERENCES[difference], seconds: 240 });
  const found = fitSignals(team, ajdc, signals, parameters);
  expect(worstCosine(mixing, found.mixing)).toBeGreaterThan(0.99);
  expect(found.warnings).toEqual([]);
  expect(worstCosine(mixing, fitSignals(team, ajdc, signals).mixing)).toBeLessThan(0.99);
});

test("sources with the same spectrum are named as twins, and no others", () => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, { hz: (k) => [10, 10, 20, 30][k] });
  const found = fitSignals(team, ajdc, signals);
  const { components } = matchMaps(mixing, found.mixing);
  expect(components.map((k) => found.details.twins[k])).toEqual([[components[1] + 1], [components[0] + 1], [], []]);
  expect(found.warnings).toEqual([expect.stringMatching(/Components \d and \d each have a twin/)]);
});

test("signatures give each component's peak, its change between conditions, and a variance of 1", () => {
  const team = testTeam();
  const { mixing, signals } = gaussianMixture(team, 1, {
    ...DIFFERENCES.condition,
    ...DIFFERENCES.frequency,
    seconds: 240,
  });
  const parameters = { conditions: "first,second", intervals: 2, low: 0, high: 64, bands: 32 };
  const { details, ...found } = fitSignals(team, ajdc, signals, parameters);
  matchMaps(mixing, found.mixing).components.forEach((component, k) => {
    const spectrum = signatureAlong(details, component, "frequency");
    const [first, second] = signatureAlong(details, component, "condition");
    expect(Math.abs(2 * spectrum.indexOf(Math.max(...spectrum)) + 1 - (5 + 7 * k))).toBeLessThanOrEqual(2);
    expect(Math.abs(Math.log(second / first / [0.4, 0.8, 1.5, 3][k] ** 2))).toBeLessThan(0.15);
    expect(Math.abs(64 * mean(spectrum) - 1)).toBeLessThan(0.06);
    expectWithin(signatureAlong(details, component, "time", 1), [second, second], 0.15 * second);
  });
});

test("in a fit on trials, intervals are parts of each trial", () => {
  const team = testTeam();
  const gain = (k, time) => (Math.floor(time * 120 * 4) % 4 === k ? 3 : 1);
  const { mixing, signals } = gaussianMixture(team, 1, { gain, seconds: 120 });
  const pieces = Array.from({ length: 120 }, (_, k) => ({ start: k * RATE, stop: (k + 1) * RATE }));
  const { details, ...found } = fitSignals(team, ajdc, signals, { intervals: 4 }, { pieces, trials: { tmin: -0.25 } });
  const { components, cosines } = matchMaps(mixing, found.mixing);
  expect(Math.min(...cosines)).toBeGreaterThan(0.99);
  expect(details.trialSeconds).toEqual([-0.25, 0.75]);
  const courses = components.map((k) => signatureAlong(details, k, "time"));
  expect(courses.map((course) => course.indexOf(Math.max(...course)))).toEqual([0, 1, 2, 3]);
});

test("a rare condition of short events keeps its data, and the set its bands", () => {
  const team = testTeam();
  const { signals } = gaussianMixture(team, 1, { ...DIFFERENCES.frequency, seconds: 240 });
  const events = Array.from({ length: 20 }, (_, k) => ({ start: k * RATE, stop: (k + 0.5) * RATE }));
  const conditions = () => [
    { name: "rest", pieces: [{ start: 20 * RATE, stop: 240 * RATE }] },
    { name: "task", pieces: events },
  ];
  const { details } = fitSignals(team, ajdc, signals, {}, { conditions });
  const [rest, task] = signatureAlong(details, 0, "condition");
  expect(details.edgesHz.length).toBeGreaterThan(10);
  expect(Math.abs(task / rest - 1)).toBeLessThan(0.4);
});

test("non-diagonality runs from 0 for a diagonal matrix to 1 for a uniform one", () => {
  const withOff = (off) => fromRows([0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 2 : off))));
  expect([0, 1, 2].map((off) => nonDiagonality(withOff(off)))).toEqual([0, 0.25, 1]);
});

test("bands of sensor noise get little weight, and a cut-off equals leaving bands out", () => {
  const team = testTeam();
  const { signals } = gaussianMixture(team, 1, { hz: (k) => 4 + 4 * k, channels: 8, noise: 1 });
  const fit = (parameters) =>
    fitSignals(team, ajdc, signals, { low: 2, tolerance: 1e-9, ...parameters }, { components: 4 });
  const { weights } = fit({ high: 62, bands: 15 }).details;
  expect(mean(weights)).toBeCloseTo(1, 5);
  expect(weights[14]).toBeLessThan(weights[1] / 10);
  const cut = fit({ high: 62, bands: 15, cutoff: 22 });
  expect([...cut.details.weights].map(Math.sign).join("")).toBe("111110000000000");
  expect(largestDifference(cut.mixing, fit({ high: 22, bands: 5 }).mixing)).toBeLessThan(1e-11);
});

test("the subspace is that of the chosen bands, where a strong source outside them takes no place", () => {
  const team = testTeam();
  const sources = { count: 3, channels: 8, hz: (k) => [6, 14, 50][k], gain: (k) => (k === 2 ? 3 : 1), widthHz: 1 };
  const { mixing, signals } = gaussianMixture(team, 1, sources);
  const leastCosine = (method) =>
    Math.min(...matchMaps(fitSignals(team, method, signals, { high: 20 }, { components: 2 }).mixing, mixing).cosines);
  expect(leastCosine(ajdc)).toBeGreaterThan(0.999);
  expect(leastCosine(jdiag)).toBeLessThan(0.99);
});

test("an offset, and an interval in which all channels are flat, do no harm", () => {
  const team = testTeam();
  const gain = (_, time) => (time < 0.25 ? 0 : 1);
  const { mixing, signals } = gaussianMixture(team, 1, { ...DIFFERENCES.frequency, gain });
  const shifted = signals.map((samples, k) => samples.map((value) => value + 1e-3 * k));
  const found = fitSignals(team, ajdc, shifted, { intervals: 4, low: 0, bands: 8 });
  expect(Math.max(...found.details.weights.subarray(0, 8))).toBe(0);
  expect(worstCosine(mixing, found.mixing)).toBeGreaterThan(0.99);
});

test("on defaults, short data get fewer bands and a low rate a lower top", () => {
  const team = testTeam();
  const { signals } = gaussianMixture(team, 1, { count: 16, hz: (k) => 3 + 3 * k, seconds: 6 });
  const { edgesHz } = fitSignals(team, jdiag, signals).details;
  expect(edgesHz.length).toBeLessThan(15);
  expect(edgesHz.at(-1)).toBeCloseTo(57.6);
});

test.each([
  [{ bands: 1 }, /One cospectrum cannot tell sources apart/],
  [{ high: 65 }, /passes 64 Hz/],
  [{ low: 20, high: 10 }, /low \(20 Hz\) must lie below high/],
  [{ bands: 40, intervals: 10 }, /too little data: 1 s in interval 1 of the data .* fewer bands, fewer intervals/],
  [{ bands: 200, conditions: "first,second" }, /5 s in the condition "first"/],
  [{ intervals: 500 }, /too short .* intervals/],
  [{ bands: 100, intervals: 100 }, /10000 cospectra/],
  [{ cutoff: 1.1 }, /Raise the cut-off/],
])("%o is refused with a remedy", (parameters, message) => {
  const team = testTeam(1);
  const { signals } = gaussianMixture(team, 1, { seconds: 10 });
  expect(() => fitSignals(team, ajdc, signals, parameters)).toThrow(message);
});

test.skipIf(!hasRecordings)(
  "joined runs yield an occipital alpha rhythm that is stronger with closed eyes",
  async () => {
    const decomposition = await decompose(await analyseFile(...EYES_OPEN_AND_CLOSED));
    expect(decomposition.details.conditions).toEqual(["open", "closed"]);
    const [{ peakChannel, peakHz, closedOverOpen }] = strongestAlpha(decomposition);
    expect(peakChannel).toMatch(/^(O|PO|I)/i);
    expect(Math.abs(peakHz - 10)).toBeLessThan(2);
    expect(closedOverOpen).toBeGreaterThan(5);
  },
);
