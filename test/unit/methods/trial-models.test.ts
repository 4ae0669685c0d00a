import { describe, expect, test } from "vitest";
import { columnOf, fromRows, identity, matrixOf, multiply } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { invert, randomRotation } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { addScaled, dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { angularDeviation } from "../../../native-workers/measures/angular-deviation.ts";
import { latencyError } from "../../../native-workers/measures/latency-error.ts";
import { powerOf } from "../../../native-workers/methods/evoked-ica/ica.ts";
import { fitCp } from "../../../native-workers/methods/trial-models/cp.ts";
import {
  coreConsistency,
  degeneratePairs,
  overlapsOf,
} from "../../../native-workers/methods/trial-models/diagnostics.ts";
import { mixTrial, residualPowers } from "../../../native-workers/methods/trial-models/model.ts";
import { EXACT, holdTrials } from "../../../native-workers/methods/trial-models/passes.ts";
import { judge } from "../../../native-workers/methods/trial-models/selection.ts";
import { fitShifted } from "../../../native-workers/methods/trial-models/shifted.ts";
import { gridOf, onCircles } from "../../../native-workers/methods/trial-models/spectra.ts";
import { expectWithin } from "../../support/close-to.ts";
import { bell, evokedTrials, OVERLAPPING } from "../../support/evoked-trials.ts";
import { signalOf } from "../../support/in-memory.ts";
import { testTeam } from "../../support/team.ts";

const TIGHT = { tolerance: 1e-10, maxIterations: 1000 };

function randomStarts(size, count = 3) {
  const random = createRandom(7);
  return Array.from({ length: count }, () => randomRotation(size, random));
}

const shift = (trials, options, threads = 1) =>
  fitShifted(
    testTeam(threads),
    trials,
    randomStarts(trials[0].length),
    { order: EXACT, maxShift: 15, highest: 0.3, ...TIGHT, ...options },
    ignoreProgress,
  );

const cp = (trials, threads = 1, stopping = TIGHT) =>
  fitCp(testTeam(threads), trials, randomStarts(trials[0].length), stopping, ignoreProgress);

const unexplained = (trials, { maps, sources }) =>
  (trials.length * mean(residualPowers(trials, maps, sources))) / powerOf(trials.flat());

/** Of the worst source: the latencies' error in samples, and the amplitudes' once their scale is taken off. */
function errorsOf(fit, truth) {
  const { pairs } = angularDeviation(truth.maps, fit.maps);
  const worst = (error) =>
    Math.max(
      ...pairs.map(({ row, column }) => error((key) => [columnOf(fit[key], column), columnOf(truth[key], row)])),
    );
  return {
    unmixing: amariIndex(invert(fit.maps), truth.maps),
    latency: worst((both) => latencyError(...both("latencies"))),
    amplitude: worst((both) => {
      const [found, known] = both("amplitudes");
      return maxAbs(found.map((value, j) => value / mean(found) - known[j] / mean(known)));
    }),
  };
}

/** Eq. 5.69 as it is written, with the banded matrix applied sample by sample. */
const taylorShift = (order) => (waveform, latency) => {
  const sum = waveform.slice();
  for (let m = 1, term = waveform; m <= order; m++) {
    const at = (t) => term[t] ?? 0;
    const slope = (t) => (45 * (at(t + 1) - at(t - 1)) - 9 * (at(t + 2) - at(t - 2)) + at(t + 3) - at(t - 3)) / 60;
    term = waveform.map((_, t) => (-latency * slope(t)) / m);
    addScaled(sum, 1, term);
  }
  return sum;
};

describe("shifted factor analysis", () => {
  test.each([
    ["exact shifts", EXACT],
    ["order 10", 10],
    ["order 100", 100],
  ])("with %s recovers three overlapping sources, and latencies that are no whole samples", (_, order) => {
    const truth = evokedTrials({ shapes: OVERLAPPING });
    const fit = shift(truth.trials, { order });
    expect(fit.converged).toBe(true);
    expectWithin(Object.values(errorsOf(fit, truth)), [0, 0, 0], 2e-3);
  });

  test("the waveform, delayed by a trial's latency and scaled by its amplitude, is that trial's source", () => {
    const truth = evokedTrials({ shapes: [bell(50, 6)] });
    const { waveforms, amplitudes, latencies, maps } = shift(truth.trials);
    const centre = mean(truth.latencies.data);
    expectWithin(
      latencies.data,
      truth.latencies.data.map((latency) => latency - centre),
      1e-4,
    );
    const gain = (truth.maps.data[0] * truth.amplitudes.data[0]) / (maps.data[0] * amplitudes.data[0]);
    expectWithin(
      waveforms.data,
      signalOf(100, (t) => gain * bell(50 + centre, 6)(t)),
      1e-4,
    );
  });

  test("shifts wider than the response are found", () => {
    const truth = evokedTrials({ shapes: [bell(45, 3), (t) => bell(55, 3)(t) - bell(49, 3)(t)], maxShift: 11 });
    expectWithin(Object.values(errorsOf(shift(truth.trials, { highest: 0.45 }), truth)), [0, 0, 0], 2e-3);
  });

  test("a response that the trial's end cuts off keeps its latencies, and does not come round at the start", () => {
    const truth = evokedTrials({ shapes: [bell(96, 7)], maxShift: 4 });
    const fit = shift(truth.trials);
    expect(errorsOf(fit, truth).latency).toBeLessThan(0.1);
    const sizes = (from, to) => Math.max(...fit.sources.map(([source]) => maxAbs(source.subarray(from, to))));
    expect(sizes(0, 20) / sizes(80, 100)).toBeLessThan(0.01);
  });

  test("the Taylor model is that of the banded difference matrix, which exact shifts do not fit", () => {
    const { trials } = evokedTrials({ shapes: [bell(50, 4)], shifted: taylorShift(3), maxShift: 4 });
    expect(unexplained(trials, shift(trials, { order: 3, highest: 0.5 }))).toBeLessThan(1e-8);
    expect(unexplained(trials, shift(trials, { highest: 0.5 }))).toBeGreaterThan(1e-3);
  });

  test("at order 1, one update gives a trial's latencies and amplitudes exactly", () => {
    const shapes = [bell(45, 6), bell(55, 5)];
    const truth = evokedTrials({ shapes, shifted: taylorShift(1) });
    const grid = gridOf(100, 10, 0.5);
    const spectraOf = (trials) => multiply(onCircles(grid, trials), grid.analysis);
    const waveforms = spectraOf([shapes.map((shape) => signalOf(100, shape))]);
    const model = {
      maps: truth.maps,
      waveforms,
      amplitudes: matrixOf(30, 2, () => 1),
      latencies: matrixOf(30, 2, () => 0),
    };
    const [{ latencies, amplitudes }] = holdTrials(testTeam(1), grid, spectraOf(truth.trials), 2, 10, 1).pass([
      { model, action: "refine", order: 1 },
    ]);
    expectWithin([latencies.data, amplitudes.data], [truth.latencies.data, truth.amplitudes.data], 1e-8);
  });

  test("in noise, the residual is orthogonal to every change of a map, an amplitude or a latency", () => {
    const { trials } = evokedTrials({ noise: 0.05 });
    const { maps, sources } = shift(trials, { highest: 0.15 });
    const residuals = trials.map((signals, j) =>
      mixTrial(maps, sources[j]).map((model, d) => model.map((value, t) => signals[d][t] - value)),
    );
    const cosine = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
    const slopeOf = (source) => taylorShift(1)(source, 1).map((value, t) => (t < 3 || t > 96 ? 0 : source[t] - value));
    const seen = residuals.map((own) => mixTrial(fromRows([0, 1].map((k) => columnOf(maps, k))), own));
    const ofTrials = sources.flatMap((own, j) =>
      own.flatMap((source, k) => [cosine(seen[j][k], source), cosine(seen[j][k], slopeOf(source))]),
    );
    const joined = (signals, k) => Float64Array.from(signals.flatMap((own) => [...own[k]]));
    const ofMaps = [0, 1].flatMap((d) => [0, 1].map((k) => cosine(joined(residuals, d), joined(sources, k))));
    // Unrelated signals of these lengths would have cosines of about 0.1 and 0.02.
    expect(maxAbs(ofTrials)).toBeLessThan(5e-3);
    expect(maxAbs(ofMaps)).toBeLessThan(2e-4);
  });

  test("exact shifts change the latencies of too low an order, and not those of one that suffices", () => {
    const { trials } = evokedTrials({ maxShift: 6, noise: 0.01 });
    const change = (order) => Math.max(...shift(trials, { order, tolerance: 1e-6 }).measureTruncation().changes);
    expect(change(1)).toBeGreaterThan(0.3);
    expect(change(16)).toBeLessThan(0.02);
  });

  test("one thread and three give the same bits", () => {
    const { trials } = evokedTrials({ noise: 0.1, trialCount: 100 });
    const [one, three] = [1, 3].map((threads) => shift(trials, { order: 10, tolerance: 1e-6 }, threads));
    expect([three.maps, three.latencies, three.waveforms]).toEqual([one.maps, one.latencies, one.waveforms]);
  });
});

describe("CP", () => {
  test("recovers trilinear trials, whose core consistency is 100%", () => {
    const truth = evokedTrials({ shapes: OVERLAPPING, maxShift: 0 });
    const fit = cp(truth.trials);
    expect(fit.converged).toBe(true);
    expectWithin(Object.values(errorsOf(fit, truth)), [0, 0, 0], 1e-4);
    expect(coreConsistency(truth.trials, fit)).toBeCloseTo(100, 3);
    expect(degeneratePairs(overlapsOf(fit))).toEqual([]);
  });

  test("the loss that it reports is that of its factors, on any number of threads", () => {
    const { trials } = evokedTrials({ noise: 0.1, maxShift: 0, length: 99 });
    const fit = cp(trials);
    expect(1 - fit.starts[fit.bestStart].explainedShare).toBeCloseTo(unexplained(trials, fit), 9);
    expect(cp(trials, 3).maps).toEqual(fit.maps);
  });

  test("a tensor that has no best approximation of rank 2 gives a degenerate pair", () => {
    // a∘a∘b + a∘b∘a + b∘a∘a is the limit of the difference of two ever larger terms of rank 1.
    const trials = [
      [
        [0, 1],
        [1, 0],
      ],
      [
        [1, 0],
        [0, 0],
      ],
    ].map((signals) => signals.map((signal) => Float64Array.from(signal)));
    expect(degeneratePairs(overlapsOf(cp(trials, 1, { tolerance: 1e-8, maxIterations: 100 })))).toEqual([[0, 1]]);
  });

  test("an entry of the core off its diagonal lowers the core consistency by its square", () => {
    const trials = [
      [
        [1, 0.6],
        [0, 0],
      ],
      [
        [0, 0],
        [0, 1],
      ],
    ].map((signals) => signals.map((signal) => Float64Array.from(signal)));
    const unit = identity(2);
    expect(coreConsistency(trials, { maps: unit, waveforms: unit, amplitudes: unit })).toBeCloseTo(
      100 * (1 - 0.36 / 2),
      6,
    );
  });
});

test("trial selection finds misfits that are four trials in ten, and none among alike ones", () => {
  const random = createRandom(3);
  const alike = Array.from({ length: 60 }, () => Math.exp(0.15 * random.normal()));
  expect(judge(alike).kept).toHaveLength(60);
  expect(judge([...alike, ...Array(40).fill(5)]).kept).toEqual([...alike.keys()]);
});
