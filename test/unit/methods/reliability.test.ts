import { describe, expect, test } from "vitest";
import { CancelledError, InputError } from "../../../common/errors.ts";
import { fromRows, identity, matrixOf, pickColumns } from "../../../common/math/matrix.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { entryIndex } from "../../../native-workers/backend/layouts.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { tableMoments } from "../../../native-workers/linalg/sample-table.ts";
import { completeLinkage } from "../../../native-workers/methods/reliability/linkage.ts";
import { resampledInput } from "../../../native-workers/methods/reliability/resample.ts";
import { laneCount, repeatSideBySide } from "../../../native-workers/methods/reliability/side-by-side.ts";
import { holdStream, streamOfHeld } from "../../../native-workers/methods/reliability/shared-input.ts";
import { estimatesOf } from "../../../native-workers/methods/reliability/similarity.ts";
import { measureStability, stabilityIndices } from "../../../native-workers/methods/reliability/stability.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { eegOf, nearestComponent, withSavedRecording } from "../../support/fourier-runs.ts";
import { fitSignals, streamOfSignals } from "../../support/gaussian-sources.ts";
import { knownMixture, largestDifference, signalsOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";
import { RATE, travellingWaves } from "../../support/travelling-waves.ts";

const inputOf = (team, signals, options) =>
  fitSignals(team, { streams: true, parameters: [], fit: (input) => input }, signals, {}, options);
const pairOf = (rows) => ({ unmixing: fromRows(rows), mixing: invert(fromRows(rows)), converged: true });
const lengthOf = (pieces) => pieces.reduce((sum, { start, stop }) => sum + stop - start, 0);

test("complete linkage agrees with joining the most similar clusters one by one", () => {
  const random = createRandom(1);
  const size = 30;
  const table = Float32Array.from({ length: entryIndex(size, 0) }, () => random.uniform());
  const link = (a, b) => Math.min(...a.flatMap((i) => b.map((j) => table[entryIndex(i, j)])));
  let groups = Array.from({ length: size }, (_, item) => [item]);
  while (groups.length > 1) {
    const pairs = groups.flatMap((a, k) => groups.slice(0, k).map((b) => [a, b]));
    const best = pairs.reduce((most, pair) => (link(...pair) > link(...most) ? pair : most));
    groups = [...groups.filter((group) => !best.includes(group)), best.flat().sort((a, b) => a - b)];
    const clusters = completeLinkage(table, size, { clusterCount: groups.length, floor: -1 }, () => {});
    const found = Map.groupBy(clusters.keys(), (item) => clusters[item]).values();
    expect([...found].map(String).sort()).toEqual(groups.map(String).sort());
  }
});

describe("the index", () => {
  function indicesOf(...solutions) {
    const team = testTeam(1);
    const runs = solutions.map((solution) => estimatesOf(team, solution, identity(solution.unmixing.cols)));
    return stabilityIndices({ team, onProgress: ignoreProgress }, runs);
  }

  test("is the similarity within a cluster less that to the rest, whatever order, sign and scale", () => {
    const [c, s] = [Math.cos(0.3), Math.sin(0.3)];
    const found = indicesOf(
      pairOf([
        [1, 0],
        [0, 1],
      ]),
      pairOf([
        [5 * s, -5 * c],
        [c, s],
      ]),
    );
    for (const index of found) expect(index).toBeCloseTo(c - s / 2, 6);
  });

  test("falls with the share of runs that miss the component", () => {
    const picks = (...axes) => ({ unmixing: matrixOf(2, 5, (k, i) => Number(axes[k] === i)) });
    expect(indicesOf(picks(0, 1), picks(0, 2), picks(1, 0), picks(3, 0), picks(0, 4))).toEqual([1, 0.25]);
    expect(indicesOf(picks(0, 1), picks(0, 2))).toEqual([1, 0]);
  });

  test("tells apart components that have the same map in different bands", () => {
    const banded = (...owners) => ({
      unmixing: identity(2),
      spectral: {
        hasMapsPerBand: true,
        bands: owners.map((componentIds) => ({
          ...pairOf([
            [1, 0],
            [0, 1],
          ]),
          componentIds,
        })),
      },
    });
    expect(indicesOf(banded([1, null], [2, null]), banded([2, null], [1, null]))).toEqual([1, 1]);
    expect(indicesOf(banded([1, null], [2, null]), banded([1, null], [null, 2]))).toEqual([1, 0]);
  });
});

describe("a bootstrap sample", () => {
  const signals = signalsOf(knownMixture(3, 100 * RATE, 1).data).map((samples) => samples.map((value) => value + 1e-4));

  test("is as long as the data, crosses no break, and is white", () => {
    const team = testTeam(1);
    const pieces = [
      { start: 0, stop: 40 * RATE },
      { start: 60 * RATE, stop: 100 * RATE },
    ];
    const sample = resampledInput(inputOf(team, signals, { pieces }), 1, false, 0);
    const drawn = sample.stream.pieces;
    expect(lengthOf(drawn)).toBe(80 * RATE);
    expect(new Set(drawn).size).toBeLessThan(drawn.length);
    expect(drawn.filter(({ start, stop }) => start < 60 * RATE && stop > 40 * RATE)).toEqual([]);
    expect(sample.pieces.at(-1).stop).toBe(sample.whitened.sampleCount);
    const { mean, covariance } = tableMoments(team, sample.whitened);
    expect(Math.hypot(...mean)).toBeLessThan(1e-5);
    expect(largestDifference(covariance, identity(3))).toBeLessThan(1e-4);
  });

  test("keeps conditions apart, and each at its length", () => {
    const [first, second] = resampledInput(inputOf(testTeam(1), signals), 1, true, 0).conditions(["first", "second"]);
    expect(first.pieces.at(-1).stop).toBeLessThanOrEqual(50 * RATE);
    expect(second.pieces[0].start).toBeGreaterThanOrEqual(50 * RATE);
    expect(new Set(first.pieces).size).toBeLessThan(first.pieces.length);
    expect(lengthOf(first.pieces) / RATE).toBeCloseTo(50, 0);
  });

  test("takes trials whole, each with its own facts", () => {
    const pieces = Array.from({ length: 10 }, (_, k) => ({ start: 1200 * k, stop: 1200 * k + 1100 }));
    const trials = { tmin: 0, kept: pieces.map((_, id) => ({ id })) };
    const sample = resampledInput(inputOf(testTeam(1), signals, { pieces, trials }), 1, true, 0);
    expect(sample.stream.pieces).toEqual(sample.trials.kept.map(({ id }) => pieces[id]));
    expect(sample.stream.pieces).not.toEqual(pieces);
  });
});

describe("repeated fits", () => {
  const solution = pairOf([
    [1, 0],
    [0, 1],
  ]);
  function repeat(fit, vary, seconds = 60, more = {}) {
    const input = inputOf(testTeam(1), signalsOf(knownMixture(2, seconds * RATE, 1).data), more);
    const method = { name: "Test", streams: true, repeats: ["starts", "samples"], fit };
    return measureStability(method, input, {}, solution, { runs: 4, vary, seed: 7 });
  }

  test.each([
    ["starts", 3, 1],
    ["samples", 1, 3],
    ["both", 3, 3],
  ])("vary %s and nothing else, in the same memory", (vary, starts, samples) => {
    const seen = [];
    repeat(({ random, stream, team }) => {
      seen.push([random.uniform(), JSON.stringify(stream.pieces), team.float64(100).byteOffset]);
      return solution;
    }, vary);
    expect([0, 1, 2].map((k) => new Set(seen.map((run) => run[k])).size)).toEqual([starts, samples, 1]);
    expect(seen[0][0] === createRandom(7).uniform()).toBe(vary === "samples");
  });

  test("report failures, and give no index where nothing was repeated", () => {
    const failing = (error) => () => {
      throw error;
    };
    expect(repeat(failing(new InputError("Too short.")), "both")).toEqual({
      stability: [],
      warnings: [expect.stringMatching(/3 of the 3 .* Too short/)],
    });
    expect(() => repeat(failing(new CancelledError()), "both")).toThrow(CancelledError);
    const few = repeat(() => solution, "both", 60, { trials: { kept: [{}] } });
    expect(few).toEqual({ stability: [], warnings: [expect.stringMatching(/needs 8 trials/)] });
  });
});

describe("fits side by side", () => {
  const signals = signalsOf(knownMixture(3, 40 * RATE, 1).data);
  const repeatsOf = (varySamples) =>
    [1, 2, 3, 4, 5].map((seed) => ({ startSeed: seed, sampleSeed: varySamples ? seed : undefined }));
  const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

  /** With more than one thread, the leading one lingers in its second fit until runners have done the other three. */
  function outcomesOn(threads, id, choices, repeats, onProgress = ignoreProgress) {
    const method = findMethod(id);
    let [ownFits, fraction] = [0, 0];
    function fit(input, parameters) {
      ownFits++;
      if (threads > 1 && ownFits === 1) sleep(100);
      for (; threads > 1 && ownFits === 2 && fraction < 5 / 6; sleep(10)) input.onProgress({ stage: "Lingering" });
      return method.fit(input, parameters);
    }
    const options = { onProgress: (progress) => onProgress(progress, ownFits, (fraction = progress.fraction)) };
    const input = fitSignals(testTeam(threads), { ...method, fit: (input) => input }, signals, {}, options);
    const outcomes = repeatSideBySide({ ...method, fit }, input, resolveParameters(method, choices), repeats);
    return { outcomes, ownFits };
  }

  test.each([
    ["picard", "starts", {}],
    ["fourier-ica", "samples", {}],
    ["ajdc", "samples", { conditions: "first,second" }],
  ])("of %s with new %s have the bits of fits in a row", { timeout: 60_000 }, (id, vary, choices) => {
    const [alone, shared] = [1, 2].map((threads) => outcomesOn(threads, id, choices, repeatsOf(vary === "samples")));
    expect(alone.outcomes.every(({ estimates }) => estimates.componentCount === 3)).toBe(true);
    expect(shared.ownFits).toBeLessThanOrEqual(2);
    expect(shared.outcomes).toEqual(alone.outcomes);
  });

  test("can be cancelled while runners are at work", () => {
    function cancel(_, ownFits) {
      if (ownFits === 2) throw new CancelledError();
    }
    expect(() => outcomesOn(2, "picard", {}, repeatsOf(true), cancel)).toThrow(CancelledError);
  });

  test("are as many as threads, fits and memory allow", () => {
    expect([laneCount(8, 20, 1e6), laneCount(8, 3, 1e6), laneCount(8, 20, 4e8), laneCount(8, 20, 1e9)]).toEqual([
      8, 3, 3, 1,
    ]);
  });

  test("read held samples as the stream gives them, also where trials overlap", () => {
    const pieces = [10, 60, 400].map((start) => ({ start, stop: start + 100 }));
    const stream = streamOfSignals(signals, pieces);
    const held = streamOfHeld(holdStream(stream, ignoreProgress));
    for (const { start, stop } of [...pieces, { start: 70, stop: 110 }, { start: 59, stop: 61 }])
      expect(held.read(start, stop)).toEqual(stream.read(start, stop));
    expect(() => held.read(150, 170)).toThrow(/leading thread/);
  });
});

describe("through the pipeline", () => {
  const stabilitiesOf = (threads, signals, separate) =>
    withSavedRecording(testTeam(threads), eegOf(signals), async (analyse) => {
      const found = await decompose(await analyse({ separate: { ...separate, reliability: { runs: 6 } } }));
      return { found, stabilities: found.components.map(({ stability }) => stability) };
    });

  function expectOnlyKnownReliable({ found, stabilities }, maps) {
    const known = maps.map((map) => nearestComponent(map, found).index);
    for (const index of known) expect(stabilities[index]).toBeGreaterThan(0.9);
    const noise = stabilities.filter((_, k) => !known.includes(k));
    expect(noise.reduce((sum, value) => sum + value) / noise.length).toBeLessThan(0.75);
  }

  test("Picard's sources are reliable and Gaussian noise is not, with the same bits on any number of threads", async () => {
    const { data, mixing } = knownMixture(2, 60 * RATE, 2, 8);
    const random = createRandom(3);
    const signals = signalsOf(data).map((samples) => samples.map((value) => value + 1e-6 * random.normal()));
    const result = await stabilitiesOf(1, signals, { method: "picard" });
    expectOnlyKnownReliable(
      result,
      [0, 1].map((k) => pickColumns(mixing, [k])),
    );
    expect((await stabilitiesOf(3, signals, { method: "picard" })).stabilities).toEqual(result.stabilities);
  });

  test("travelling rhythms are reliable, and the best of Fourier-ICA's noise is not", async () => {
    const { signals, rhythms } = travellingWaves(4, { channelCount: 8, count: 1, frequencies: [10, 20], seconds: 60 });
    const result = await stabilitiesOf(1, signals, { method: "fourier-ica", components: 4 });
    expectOnlyKnownReliable(
      result,
      rhythms.map(({ map }) => map),
    );
  });
});
