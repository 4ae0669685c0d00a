import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError, UsageError } from "../../../common/errors.ts";
import { columnOf, identity, multiply, pickRows, rowOf, toRows } from "../../../common/math/matrix.ts";
import { defaultPipeline } from "../../../common/model/pipeline.ts";
import { correlation, mean } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { chooseFitData } from "../../../main/pipeline/fit/fit-data.ts";
import { toFitJson } from "../../../main/pipeline/fit/fit-file.ts";
import { withBatchedTrials } from "../../../main/pipeline/fit/batched-trials.ts";
import { projectionOf } from "../../../main/pipeline/projection.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { addScaled } from "../../../native-workers/linalg/vectors.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { latencyError } from "../../../native-workers/measures/latency-error.ts";
import { residualPowers } from "../../../native-workers/methods/trial-models/model.ts";
import { expectWithin } from "../../support/close-to.ts";
import { bell, evokedTrials, PARADIGM, recordingOfTrials } from "../../support/evoked-trials.ts";
import { analyseRecording, signalOf } from "../../support/in-memory.ts";
import { scratchFolder } from "../../support/scratch.ts";

const CHANNELS = 8;

/** Two responses among sensor noise, and three far stronger sources of slow, steady noise. */
function noisyTrials(options = {}) {
  const truth = evokedTrials({ dimensions: CHANNELS, trialCount: 60, noise: 0.02, ...options });
  const random = createRandom(9);
  for (let source = 0, level = 0; source < 3; source++) {
    const map = signalOf(CHANNELS, () => random.normal());
    for (const signals of truth.trials) {
      const noise = signalOf(100, () => (level = 0.97 * level + 0.3 * random.normal()));
      signals.forEach((signal, d) => addScaled(signal, map[d], noise));
    }
  }
  return truth;
}

async function fit(trials, separate, choices = {}, header = {}) {
  const pipeline = { paradigm: PARADIGM, separate: { fitHighpass: 0, ...separate }, ...choices };
  return decompose(await analyseRecording(recordingOfTrials(trials, header), pipeline));
}

function expectSoundPair({ mixing, unmixing }) {
  expectWithin(multiply(unmixing, mixing).data, identity(mixing.cols).data, 1e-6);
}

/** How much of the true maps lies outside the components' span. */
function outsideShare({ mixing, unmixing }, maps) {
  const inside = multiply(mixing, multiply(unmixing, maps)).data;
  return Math.hypot(...inside.map((value, at) => value - maps.data[at])) / Math.hypot(...maps.data);
}

const worstLatencyError = ({ trialModel }, truth) =>
  Math.max(
    ...[0, 1].map((k) =>
      Math.min(
        ...[0, 1].map((f) =>
          latencyError(
            columnOf(trialModel.latencies, f),
            columnOf(truth.latencies, k).map((samples) => samples / 100),
          ),
        ),
      ),
    ),
  );

const trialsFile = (count) => ({
  events: [],
  segments: Array.from({ length: count }, (_, j) => ({ onset: j, sampleCount: 100 })),
  trials: { tmin: -0.3, conditions: Array(count).fill("go") },
});

test("trials that are held in memory read as they do from the filter, also where they overlap", async () => {
  const choices = { paradigm: { ...PARADIGM, tmin: -1.2 }, separate: { method: "napca" } };
  const analysis = await analyseRecording(recordingOfTrials(noisyTrials().trials), choices);
  const plain = chooseFitData(analysis, [0, 2, 5], 0.5);
  const { recording } = withBatchedTrials(plain, true);
  for (const trial of [7, 0, 8, 58]) {
    const { start, stop } = plain.allRanges[trial];
    for (const from of [start, start + 120])
      expectWithin(recording.read(from, stop, [5, 0]), plain.recording.read(from, stop, [5, 0]), 1e-17);
  }
});

describe("NAPCA", () => {
  test("finds the evoked subspace and its dimension under noise that PCA follows", async () => {
    // The maps take up chance correlations with the slow noise, which fall with the root of the number of trials.
    const { trials, maps } = noisyTrials({ trialCount: 240 });
    const found = await fit(trials, { method: "napca" });
    expect(found.details).toMatchObject({ kind: "napca", suggestedDimension: 2, dimension: 2 });
    expect(found.warnings).toEqual([]);
    expectSoundPair(found);
    expect(outsideShare(found, maps)).toBeLessThan(0.3);
    expect(outsideShare(await fit(trials, { method: "pca", components: 2 }), maps)).toBeGreaterThan(0.6);
  });

  test("an eigenvalue is its component's power after the stimulus over that before", async () => {
    const { trials } = noisyTrials();
    const { unmixing, details } = await fit(trials, { method: "napca", components: 3 });
    const ratios = toRows(unmixing).map((filter) => {
      const part = (from, to) =>
        trials.flatMap((signals) => [
          ...signalOf(to - from, (t) => filter.reduce((sum, weight, d) => sum + weight * signals[d][from + t], 0)),
        ]);
      const power = (values) => mean(values.map((value) => (value - level) ** 2));
      const level = mean(part(0, 30));
      return power(part(30, 100)) / power(part(0, 30));
    });
    expectWithin(
      ratios.map((ratio, k) => ratio / details.eigenvalues[k]),
      [1, 1, 1],
      1e-4,
    );
  });

  test("copes with data of reduced rank", async () => {
    const trials = noisyTrials().trials.map((signals) => [...signals, signals[0]]);
    const found = await fit(trials, { method: "napca" }, { prepare: { reference: "average" } });
    expect([found.rank, found.details.eigenvalues.length, found.components.length]).toEqual([7, 7, 2]);
    expectSoundPair(found);
  });

  test("says so where there is no response", async () => {
    const found = await fit(noisyTrials({ shapes: [() => 0] }).trials, { method: "napca" });
    expect(found.details.suggestedDimension).toBe(0);
    expect(found.warnings.join()).toMatch(/No evoked response stands out/);
  });

  test("slow noise in a file of trials with a baseline does not pass for a response", async () => {
    const trials = noisyTrials().trials.map((signals) =>
      signals.map((signal) => signal.map((value) => value - mean(signal.subarray(0, 30)))),
    );
    const { details } = await fit(trials, { method: "napca" }, { paradigm: null }, trialsFile(60));
    expect(details.suggestedDimension).toBe(2);
    expect(details.eigenvalues[2]).toBeLessThan(1.5);
  });

  test.each(["picard", "jade", "pca", "sobi", "jdiag", "ssd", "fourier-ica"])(
    "as the first stage, keeps %s within the evoked subspace",
    async (method) => {
      const { trials } = noisyTrials();
      const parameters = method === "fourier-ica" ? { window: 0.5 } : {};
      const [found, subspace] = [
        await fit(trials, { method, parameters, firstStage: "napca" }),
        await fit(trials, { method: "napca" }),
      ];
      expect([found.method, found.components.length, found.evokedSpectrum.dimension]).toEqual([method, 2, 2]);
      expect(outsideShare(subspace, found.mixing)).toBeLessThan(1e-5);
      const projected = multiply(multiply(found.unmixing, subspace.mixing), subspace.unmixing);
      expectWithin(projected.data, found.unmixing.data, 1e-6 * Math.hypot(...found.unmixing.data));
      expect(found.components.some(({ suggested }) => suggested)).toBe(false);
    },
  );

  test("is refused before SMICA", async () => {
    await expect(fit(noisyTrials().trials, { method: "smica", firstStage: "napca" })).rejects.toThrow(UsageError);
  });
});

describe("trial models", () => {
  test.each(["tdsfa", "fdsfa"])(
    "%s separates overlapping responses, though the fit is set to continuous data",
    async (method) => {
      const truth = noisyTrials();
      const found = await fit(truth.trials, { method, fitOn: "continuous" });
      expect(found.warnings).toEqual([]);
      expect(found.details.starts.map(({ kind }) => kind)).toEqual([
        "ica",
        "innovation-ica",
        ...Array(4).fill("random"),
      ]);
      expect(amariIndex(found.unmixing, truth.maps)).toBeLessThan(0.02);
      expect(worstLatencyError(found, truth)).toBeLessThan(0.002);
      expectSoundPair(found);
      expect(found.components.every(({ suggested, isExempt }) => isExempt && !suggested)).toBe(true);
    },
  );

  test("a waveform times a trial's amplitude is what the filter gives in that trial", async () => {
    const recording = recordingOfTrials(noisyTrials({ maxShift: 0 }).trials);
    const analysis = await analyseRecording(recording, {
      paradigm: PARADIGM,
      separate: { method: "cp", fitHighpass: 0 },
    });
    const found = await decompose(analysis);
    const { waveforms, amplitudes } = found.trialModel;
    const sources = projectionOf(analysis.team, recording, [...Array(CHANNELS).keys()], found).sources(
      500,
      600,
      [0, 1],
    );
    sources.forEach((source, k) => {
      const differences = source.map((value, t) => value - rowOf(amplitudes, 5)[k] * rowOf(waveforms, k)[t]);
      const level = mean(differences);
      expect(Math.sqrt(mean(differences.map((value) => (value - level) ** 2)))).toBeLessThan(0.2);
      expect(mean(columnOf(amplitudes, k))).toBeCloseTo(1, 10);
    });
  });

  test("trials without any noise, whose prestimulus interval is flat, are separated", async () => {
    const truth = evokedTrials({ dimensions: CHANNELS });
    const found = await fit(truth.trials, { method: "fdsfa" });
    expect(amariIndex(found.unmixing, truth.maps)).toBeLessThan(1e-3);
    expect(worstLatencyError(found, truth)).toBeLessThan(1e-4);
  });

  test("keeping only the components denoises the trials, and rejecting one leaves the other response", async () => {
    const [noisy, pure] = [noisyTrials(), evokedTrials({ dimensions: CHANNELS, trialCount: 60 })];
    const { mixing, unmixing } = await fit(noisy.trials, { method: "tdsfa" });
    const errorBehind = (matrix) => Math.sqrt(mean(residualPowers(pure.trials, matrix, noisy.trials)));
    expect(errorBehind(multiply(mixing, unmixing))).toBeLessThan(0.3 * errorBehind(identity(CHANNELS)));
    const passed = multiply(pickRows(unmixing, [0]), noisy.maps).data.map(Math.abs);
    expect(Math.min(...passed) / Math.max(...passed)).toBeLessThan(0.03);
  });

  test("order 0 is CP", async () => {
    const { trials } = noisyTrials({ maxShift: 0 });
    const parameters = { tolerance: 1e-7 };
    const [taylor, plain] = [
      await fit(trials, { method: "tdsfa", parameters: { order: 0, ...parameters } }),
      await fit(trials, { method: "cp", parameters }),
    ];
    expect(taylor.unmixing).toEqual(plain.unmixing);
    expect(taylor.details).toMatchObject({ hasShifts: false, coreConsistency: expect.closeTo(100, 0) });
  });

  test("shifts that are too large for the order, or for the limit, are reported", async () => {
    const { trials } = noisyTrials({ maxShift: 8 });
    expect((await fit(trials, { method: "tdsfa", parameters: { order: 1, starts: 1 } })).warnings.join()).toMatch(
      /too large for order 1/,
    );
    expect((await fit(trials, { method: "fdsfa", parameters: { maxShift: 0.04, starts: 1 } })).warnings.join()).toMatch(
      /reach the limit of 40 ms/,
    );
  });

  test("a response above the highest frequency is reported", async () => {
    const { trials } = noisyTrials({ shapes: [(t) => bell(60, 10)(t) * Math.cos(1.5 * t)], maxShift: 0.1 });
    expect((await fit(trials, { method: "fdsfa", parameters: { high: 10 } })).warnings.join()).toMatch(
      /lies above 10 Hz/,
    );
  });

  test("selection leaves out spoilt trials and an artifact, and FIT.json has null for them and for a dropped trial", async () => {
    const truth = noisyTrials();
    const spoilt = [3, 10, 11, 25, 31, 40, 47, 52];
    for (const j of spoilt)
      truth.trials[j].forEach((signal, d) =>
        addScaled(signal, 2 * rowOf(truth.maps, d)[j % 2], signalOf(100, bell(35 + j, 3))),
      );
    const without = await fit(truth.trials, { method: "tdsfa", components: 2, parameters: { maxIterations: 10 } });
    expect(without.warnings.join()).toMatch(/Try trial selection/);

    addScaled(truth.trials[20][4], 100, signalOf(100, bell(80, 10)));
    const found = await fit(
      truth.trials,
      { method: "tdsfa", parameters: { selection: true } },
      { droppedTrials: [0.3] },
    );
    expect(amariIndex(found.unmixing, truth.maps)).toBeLessThan(0.02);
    const { latencies, amplitudes, trials, waveforms } = JSON.parse(
      JSON.stringify(toFitJson(found, defaultPipeline().review)),
    );
    const missing = (rows) => [...rows.keys()].filter((j) => rows[j] === null);
    expect(missing(latencies)).toEqual([0, 20, ...spoilt].sort((a, b) => a - b));
    expect(missing(amplitudes)).toEqual(missing(latencies));
    expect([trials[0].leftOut, trials[1].leftOut, trials[3].leftOut]).toEqual([
      "dropped by hand",
      null,
      expect.stringMatching(/does not fit/),
    ]);
    expect(waveforms).toMatchObject({ tmin: -0.3, samplingRate: 100 });
    const known = [0, 1].map((k) => latencies.flatMap((row, j) => (row ? [rowOf(truth.latencies, j)[k]] : [])));
    expect(
      Math.max(
        ...known.map((own) =>
          correlation(
            own,
            latencies.filter(Boolean).map(([first]) => first),
          ),
        ),
      ),
    ).toBeGreaterThan(0.99);
  });

  test("a file of trials needs no paradigm and no filter", async () => {
    const truth = noisyTrials();
    const found = await fit(truth.trials, { method: "tdsfa", fitHighpass: null }, { paradigm: null }, trialsFile(60));
    expect(worstLatencyError(found, truth)).toBeLessThan(0.002);
  });

  test("components are stable over new starts and resampled trials", async () => {
    const { components } = await fit(noisyTrials().trials, { method: "fdsfa", reliability: { runs: 3 } });
    expect(components.map(({ stability }) => stability > 0.5)).toEqual([true, true]);
  });

  test("latencies are scored against a truth file, trial by trial", async () => {
    const truth = noisyTrials();
    const recording = recordingOfTrials(truth.trials);
    const folder = scratchFolder();
    const facts = {
      ...{ version: 1, scenario: "test", seed: 1, mixing: toRows(truth.maps), stimuli: recording.header.events },
      channels: recording.header.channels.map(({ name }) => name),
      sources: ["a", "b"].map((name) => ({ name, label: "brain" })),
      latencies: toRows(truth.latencies).map((row) => row.map((samples) => samples / 100)),
    };
    writeFileSync(join(folder, "x.truth.json"), JSON.stringify(facts));
    const analysis = await analyseRecording(recording, {
      paradigm: PARADIGM,
      droppedTrials: [2.3],
      separate: { method: "fdsfa", fitHighpass: 0 },
    });
    const found = await decompose({ ...analysis, path: join(folder, "x.fif") });
    expect(Math.max(...found.score.latencyErrorSeconds)).toBeCloseTo(worstLatencyError(found, truth), 12);
  });

  test.each([
    ["no trials", {}, { paradigm: null }, /no trials yet. Choose a paradigm/],
    ["no prestimulus interval", {}, { paradigm: { ...PARADIGM, tmin: 0 } }, /prestimulus interval.*--tmin/],
    ["nothing after the stimulus", {}, { paradigm: { ...PARADIGM, tmax: 0 } }, /no response.*--tmax/],
    ["too few trials", {}, { prepare: { crop: { start: 0, stop: 4 } } }, /at least 5, but there are 4/],
    ["a shift in milliseconds", { parameters: { maxShift: 20 } }, {}, /Give it in seconds/],
  ])("%s: the message says what to do", async (_, separate, choices, message) => {
    const fitting = fit(noisyTrials().trials, { method: "tdsfa", ...separate }, choices);
    await expect(fitting).rejects.toThrow(InputError);
    await expect(fitting).rejects.toThrow(message);
  });
});
