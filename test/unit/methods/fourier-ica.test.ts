import { describe, expect, test } from "vitest";
import { fromRows, identity, matrixOf, rowOf } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { cleanedRecording, sourcesOf } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { multiplyComplex } from "../../../native-workers/linalg/complex.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { productMagnitudes } from "../../../native-workers/measures/inner-products.ts";
import { complexCumulants } from "../../../native-workers/methods/fourier-ica/jade.ts";
import { fourierIca } from "../../../native-workers/methods/fourier-ica/method.ts";
import { simulateDelayedRhythms, simulateRhythmsAndArtifacts } from "../../../native-workers/simulate/hyvarinen.ts";
import { rms } from "../../../native-workers/simulate/noise.ts";
import {
  coefficientsOf,
  dominantColumns,
  eegOf,
  filtersOf,
  fitSimulation,
  mapsOf,
  nearestComponent,
  rejectThroughPipeline,
  separatedSources,
  sourceCorrelations,
  withSavedRecording,
} from "../../support/fourier-runs.ts";
import { fitSignals } from "../../support/gaussian-sources.ts";
import { centred, largestDifference, signalsOf, tableOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";
import { RATE, travellingWaves } from "../../support/travelling-waves.ts";

const SECONDS = 240;
const { rhythms, signals } = travellingWaves(1, { channelCount: 7, count: 2, frequencies: [10, 20], seconds: SECONDS });
const fit = (parameters = {}, options = {}, data = signals) =>
  fitSignals(testTeam(1), fourierIca, data, parameters, options);
const worstCosine = (solution, known = rhythms) =>
  Math.min(...known.map(({ map }) => nearestComponent(map, solution).cosine));

test.each(["log", "kurtosis", "jade"])("with %s, the best components are the travelling rhythms", (contrast) => {
  const solution = fit({ contrast }, { components: 4 });
  expect(solution.converged).toBe(true);
  expect(worstCosine(solution)).toBeGreaterThan(0.97);
  expect(largestDifference(productMagnitudes(filtersOf(solution), mapsOf(solution)), identity(4))).toBeLessThan(1e-7);
  const { objective, spectra, frequenciesHz } = solution.details;
  expect(objective).toEqual(objective.toSorted((a, b) => b - a));
  for (const { map, hz } of rhythms) {
    const shares = spectra[nearestComponent(map, solution).index];
    expect(frequenciesHz[shares.indexOf(Math.max(...shares))]).toBe(hz);
  }
});

test.each(["log", "jade"])("with %s, real mixing gives real maps", (contrast) => {
  const standing = travellingWaves(2, { count: 2, frequencies: [10, 20], seconds: 90, isReal: true });
  const solution = fit({ mixing: "real", contrast }, {}, standing.signals);
  expect(solution.mixingImag).toBeUndefined();
  expect(worstCosine(solution, standing.rhythms)).toBeGreaterThan(0.98);
});

test("a travelling rhythm comes back once, not again with the conjugate map of its negative frequency", () => {
  const { objective, gaussianObjective } = fit().details;
  for (const value of objective.slice(rhythms.length)) expect(value).toBeCloseTo(gaussianObjective, 1);
});

test("the objective is eq. 3 of the sources, and no rotation of a pair raises it", () => {
  const solution = fit({ dropOutliers: false });
  const sources = multiplyComplex(filtersOf(solution), coefficientsOf(testTeam(1), signals, RATE));
  // 26 of 128 coefficients and their mirror images make a signal of unit variance.
  const unit = (data) => centred({ ...sources, data: data.map((value) => value * Math.sqrt(52 / RATE)) });
  const [re, im] = [sources.data, sources.imag].map((data) => signalsOf(unit(data)));
  const objectiveOf = (x, y) => -mean(x.map((value, t) => Math.log1p(value ** 2 + y[t] ** 2)));
  solution.details.objective.forEach((value, k) => expect(objectiveOf(re[k], im[k])).toBeCloseTo(value, 6));
  const blend = (a, b, angle) => a.map((value, t) => value * Math.cos(angle) + b[t] * Math.sin(angle));
  const turned = (i, j, angle) =>
    objectiveOf(blend(re[i], re[j], angle), blend(im[i], im[j], angle)) +
    objectiveOf(blend(re[j], re[i], -angle), blend(im[j], im[i], -angle));
  for (let j = 1; j < re.length; j++) {
    for (const angle of [-1e-3, 1e-3]) expect(turned(j - 1, j, angle)).toBeLessThan(turned(j - 1, j, 0));
  }
});

test("the cumulants of a Gaussian mixture vanish, even where its phases are not uniform", () => {
  const team = testTeam(1);
  const random = createRandom(3);
  const parts = matrixOf(4, 200_000, () => random.normal());
  const mixed = multiplyComplex(
    matrixOf(4, 4, (i, j) => [0.7, 0.3, -0.4, 0.2][(i + 2 * j + i * j) % 4]),
    parts,
  );
  const { data } = complexCumulants(team, tableOf(team, mixed), ignoreProgress);
  expect(Math.max(...data.map(Math.abs))).toBeLessThan(0.15);
  const single = fromRows([
    [1, 0, -1, 0],
    [0, 1, 0, -1],
  ]);
  expect(complexCumulants(team, tableOf(team, single), ignoreProgress).data[0]).toBeCloseTo(-1, 12);
});

test("asking for fewer components gives the best of the same space, with the same bits on any number of threads", () => {
  const all = fit();
  const few = fitSignals(testTeam(3), fourierIca, signals, {}, { components: 2 });
  expect(few.details.dimensions).toBe(7);
  expect(rowOf(few.unmixingImag, 1)).toEqual(rowOf(all.unmixingImag, 1));
});

test("asked for three components, it returns the rhythms and not the artifacts", () => {
  const simulation = simulateRhythmsAndArtifacts(1);
  const filters = filtersOf(fitSimulation(testTeam(1), simulation, {}, 3));
  expect(separatedSources(filters, fromRows(simulation.truth.mixing)).sort()).toEqual([0, 1, 2]);
});

test("rhythms are separated from artifacts that hold little noise, and their spectra rank them first", () => {
  const simulation = simulateRhythmsAndArtifacts(1, 0.1);
  const found = (...choices) =>
    separatedSources(filtersOf(fitSimulation(testTeam(1), simulation, ...choices)), fromRows(simulation.truth.mixing));
  expect(found({}, 6)).toHaveLength(6);
  expect(found({ ranking: "spectrum" }, 3).sort()).toEqual([0, 1, 2]);
});

test("a warning says when artifacts take the place of rhythms, and only then", () => {
  const warningsOf = (noise, ...choices) =>
    fitSimulation(testTeam(1), simulateRhythmsAndArtifacts(1, noise), ...choices).warnings.join();
  expect(warningsOf(0.1, {}, 3)).toMatch(
    /no clear rhythm .* above one at [12]0 Hz, which is left out.* ranking to spectrum/,
  );
  expect(warningsOf(0.1, {}, 6)).toMatch(/above one at [12]0 Hz\./);
  expect(warningsOf(0.1, { ranking: "spectrum" }, 3)).toBe("");
  for (const components of [2, 3, 6]) expect(warningsOf(1, {}, components)).toBe("");
});

test("delayed rhythms need complex mixing, by the paper's count of correlations", () => {
  const team = testTeam(1);
  const simulations = Array.from({ length: 10 }, (_, k) => simulateDelayedRhythms(k + 1));
  const separatedShare = (mixing) =>
    simulations.flatMap((simulation) =>
      dominantColumns(sourceCorrelations(team, simulation, fitSimulation(team, simulation, { mixing }))),
    ).length / 30;
  expect(separatedShare("complex")).toBeGreaterThanOrEqual(0.93);
  expect(separatedShare("real")).toBeLessThan(0.5);
});

test("the windows of a huge event and of silence are left out, and show as gaps in the envelopes", () => {
  const spoilt = signals.map((samples, i) =>
    samples
      .slice()
      .fill(0, 0, 3 * RATE)
      .fill(1e-2 * Math.sin(i), 40.25 * RATE, 40.375 * RATE),
  );
  const solution = fit({}, {}, spoilt);
  const { outlierCount, envelopes, seconds } = solution.details;
  expect(outlierCount).toBe(5 + 2);
  expect([...seconds].filter((_, column) => Number.isNaN(envelopes[0][column]))).toEqual([40, 40.5]);
  expect(worstCosine(solution)).toBeGreaterThan(0.97);
});

test("windows shrink to fit short trials", () => {
  const pieces = Array.from({ length: 110 }, (_, k) => ({ start: 100 * k, stop: 100 * k + 77 }));
  const solution = fit({}, { pieces });
  expect(solution.warnings.join()).toMatch(/shortened from 1 s to 0.602 s/);
  expect(worstCosine(solution)).toBeGreaterThan(0.95);
});

test("a bad band, too little data and too large a space say what to change", () => {
  expect(() => fit({ high: 70 })).toThrow(/at most 64 Hz/);
  expect(() => fit({ low: 31 })).toThrow(/low below high/);
  expect(() => fit({ low: 10.2, high: 10.4 })).toThrow(/Widen the band/);
  expect(() => fit({}, { pieces: [{ start: 0, stop: 3 * RATE }] })).toThrow(/needs 8 windows, and these data hold 5/);
  expect(() => fit({ low: 9, high: 11 }, { pieces: [{ start: 0, stop: 6 * RATE }] })).toThrow(
    /dimensions to 3 or fewer/,
  );
  expect(() => fit({ contrast: "jade", dimensions: 50 }, { rank: 60 })).toThrow(/at most 40 dimensions/);
  expect(fit({ dimensions: 4 }).warnings.join()).toMatch(/4 components, not 7/);
});

describe("through the pipeline", () => {
  test("rejecting a travelling rhythm removes it, and leaves other bands", async () => {
    const { removed, changeIn } = await rejectThroughPipeline(testTeam(1), signals, rhythms[0]);
    expect(removed).toBeGreaterThan(0.9);
    for (const band of [
      [1, 4],
      [17, 23],
      [35, 60],
    ])
      expect(changeIn(...band)).toBeLessThan(0.01);
  });

  test("under an average reference, sources have unit variance and rejecting nothing returns the input", async () => {
    const referenced = signals.map((samples) =>
      samples.map((value, t) => value - mean(signals.map((other) => other[t]))),
    );
    const recording = eegOf(referenced);
    await withSavedRecording(testTeam(1), recording, async (analyse) => {
      const analysis = await analyse({ separate: { method: "fourier-ica" }, review: { automatic: false } });
      const decomposition = await decompose(analysis);
      expect(decomposition.components).toHaveLength(6);
      // Mirrored at the ends of the data, a rhythm travels backwards, and so reaches the other components.
      for (const source of sourcesOf(analysis, decomposition).read(RATE, (SECONDS - 1) * RATE))
        expect(rms(source)).toBeCloseTo(1, 1);
      const whole = (data) => fromRows(data.read(0, SECONDS * RATE));
      expect(largestDifference(whole(cleanedRecording(analysis, decomposition)), whole(recording))).toBe(0);
    });
  });
});
