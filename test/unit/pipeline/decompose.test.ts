import { describe, expect, test } from "vitest";
import { CancelledError } from "../../../common/errors.ts";
import { columnOf, multiply } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { averageTrials } from "../../../main/pipeline/trials/average.ts";
import { cutTrials } from "../../../main/pipeline/trials/cut.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import {
  analyseRecording,
  largestGap,
  readAll,
  recordingOf,
  rejecting,
  signalOf,
  sine,
} from "../../support/in-memory.ts";
import { gaussianMatrix, knownMixture, signalsOf } from "../../support/known-mixture.ts";

const mixture = (sources, samples = 6000, seed = 1, channels = sources) =>
  signalsOf(knownMixture(sources, samples, seed, channels).data);
const fit = async (recording, choices, options) => decompose(await analyseRecording(recording, choices, options));
const rankOf = async (recording, prepare = {}) => fit(recording, { prepare, separate: { method: "pca" } });
const clean = async (recording, decomposition, choices) =>
  readAll(cleanedRecording(await analyseRecording(recording, choices), decomposition));

function averageReferenced(signals) {
  const average = signalOf(signals[0].length, (t) => mean(signals.map((signal) => signal[t])));
  return signals.map((signal) => signal.map((value, t) => value - average[t]));
}

describe("rank", () => {
  test.each([1, 1e6])(
    "a copy, an interpolated channel and an average reference leave 13 of 16, in float32 times %i",
    async (factor) => {
      const signals = mixture(16);
      signals[5] = signals[2];
      signals[9] = signalOf(6000, (t) => 0.3 * signals[0][t] + 0.5 * signals[1][t] + 0.2 * signals[3][t]);
      const stored = averageReferenced(signals).map((signal) => Float32Array.from(signal, (value) => value * factor));
      const { rank, rankNote, components } = await rankOf(recordingOf(stored));
      expect([rank, components.length]).toEqual([13, 13]);
      expect(rankNote).toMatch(
        /16 channels; E6 is a copy of E3; the EEG has an average reference.*; 1 direction holds only rounding/,
      );
    },
  );

  test("rounding to a file's integers does not hide an average reference", async () => {
    const recording = recordingOf(
      averageReferenced(mixture(8)).map((signal) => signal.map((value) => Math.round(value / 1e-7) * 1e-7)),
    );
    for (const channel of recording.header.channels) channel.resolution = 1e-7;
    expect((await rankOf(recording)).rank).toBe(7);
  });

  test("one channel that is ten thousand times larger does not lower it", async () => {
    const signals = mixture(8);
    signals[0] = signals[0].map((value) => value * 1e4);
    expect((await rankOf(recordingOf(signals))).rank).toBe(8);
  });

  test.each([
    [{ reference: "average" }, 7, 8],
    [{ reference: "average", badChannels: ["E1"] }, 6, 7],
    [{ reference: ["E1"] }, 7, 7],
    [{ reference: ["E1", "E2"] }, 7, 8],
  ])("it follows %o", async (prepare, rank, channelCount) => {
    const found = await rankOf(recordingOf(mixture(8)), prepare);
    expect([found.rank, found.channels.length]).toEqual([rank, channelCount]);
  });

  test("the rank that SSS states caps it", async () => {
    const recording = recordingOf(mixture(12), { types: new Array(12).fill("mag"), meg: { sssRank: 5 } });
    expect(await rankOf(recording)).toMatchObject({ rank: 5, rankNote: expect.stringMatching(/SSS leaves 5/) });
  });
});

describe("cleaning", () => {
  const types = ["mag", "mag", "mag", "grad", "grad", "grad", "eeg", "eeg", "eeg"];
  const sizes = types.map((type) => ({ mag: 1e-8, grad: 1e-6, eeg: 1 })[type]);

  test("sensor types of very different size weigh alike, and come back at their own", async () => {
    const signals = mixture(4, 6000, 2, 9).map((signal, k) => signal.map((value) => value * sizes[k]));
    const recording = recordingOf(signals, { types });
    const decomposition = await fit(recording, { separate: { fitHighpass: 0 } });
    expect(decomposition.rank).toBe(4);
    expect(await clean(recording, decomposition, { review: rejecting() })).toEqual(signals);
    const left = await clean(recording, decomposition, { review: rejecting(1, 2, 3, 4) });
    left.forEach((signal, k) =>
      expect(maxAbs(signal.map((value) => value - mean(signals[k]))) / maxAbs(signals[k])).toBeLessThan(1e-5),
    );
    for (const type of ["mag", "grad", "eeg"]) {
      expect(decomposition.components.reduce((sum, { variance }) => sum + variance[type], 0)).toBeCloseTo(1, 1);
    }
  });

  test("removing one of 10 components from 32 channels leaves rank 31", async () => {
    const recording = recordingOf(mixture(32));
    const decomposition = await fit(recording, { separate: { components: 10 } });
    expect((await rankOf(recordingOf(await clean(recording, decomposition, { review: rejecting(3) })))).rank).toBe(31);
  });

  test("what is removed and what is kept add up to the data", async () => {
    const recording = recordingOf(mixture(5));
    const decomposition = await fit(recording);
    const without = await clean(recording, decomposition, { review: rejecting(2, 4) });
    const only = readAll(
      cleanedRecording(await analyseRecording(recording, { review: rejecting(1, 3, 5) }), decomposition, true),
    );
    expect(
      largestGap(
        without.map((signal, k) => signal.map((value, t) => value + only[k][t])),
        readAll(recording),
      ),
    ).toBeLessThan(1e-18);
  });

  test.each([
    ["where they are", {}],
    ["as whole components", { removal: "whole" }],
  ])("a slow response and its baseline survive, over a large drift, the removal of blinks %s", async (_, review) => {
    const random = createRandom(3);
    const length = 30000;
    const events = Array.from({ length: 95 }, (_, k) => ({ onset: 5 + 3 * k, duration: 0, label: "go" }));
    const bumps = (times, width) =>
      signalOf(length, (t) =>
        times.reduce(
          (sum, time) => sum + (Math.abs(t / 100 - time) < 1 ? Math.exp(-(((t / 100 - time) / width) ** 2)) : 0),
          0,
        ),
      );
    const response = bumps(
      events.map(({ onset }) => onset + 0.6),
      0.25,
    );
    const blinks = bumps(
      Array.from({ length: 90 }, () => 300 * random.uniform()),
      0.07,
    );
    const names = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"];
    const [blinkMap, responseMap] = [
      [150, 140, 50, 45, 15, 14, 5, 4],
      [0, 0, 2, 2, 7, 7, 10, 10],
    ];
    const background = signalsOf(multiply(gaussianMatrix(8, 7, 4), knownMixture(7, length, 5).sources));
    const quiet = names.map((_, k) =>
      signalOf(
        length,
        (t) => 1e-6 * (responseMap[k] * response[t] + background[k][t] + 300 * Math.sin(0.001 * Math.PI * t + k)),
      ),
    );
    const withBlinks = quiet.map((signal, k) => signal.map((value, t) => value + 1e-6 * blinkMap[k] * blinks[t]));
    const paradigm = { conditions: [{ name: "go", events: ["go"] }], tmin: -0.2, tmax: 1.2, baseline: [null, 0] };

    async function averageOf(signals, isCleaned) {
      const analysis = await analyseRecording(recordingOf(signals, { names, events }), { paradigm, review });
      const recording = cleanedRecording(analysis, isCleaned ? await decompose(analysis) : null);
      const layout = analysis.trials();
      return readAll(
        averageTrials(
          analysis,
          cutTrials(analysis.team, recording, layout, layout.trials, analysis.pipeline.paradigm),
          layout,
        ),
      );
    }
    const [truth, spoilt, cleaned] = [
      await averageOf(quiet),
      await averageOf(withBlinks),
      await averageOf(withBlinks, true),
    ];
    expect(largestGap([spoilt[0]], [truth[0]])).toBeGreaterThan(5e-6);
    expect(cleaned[6][80] / truth[6][80]).toBeCloseTo(1, 1);
    for (const signal of cleaned) expect(Math.abs(mean(signal.subarray(0, 21)))).toBeLessThan(1e-18);
  });
});

describe("applying a decomposition to other data", () => {
  const signals = mixture(8);
  const names = signals.map((_, k) => `E${k + 1}`);

  test("channels are matched by name", async () => {
    const decomposition = await fit(recordingOf(signals));
    const choices = { review: rejecting(2) };
    const reordered = await clean(
      recordingOf(signals.toReversed(), { names: names.toReversed() }),
      decomposition,
      choices,
    );
    expect(reordered.toReversed()).toEqual(await clean(recordingOf(signals), decomposition, choices));
  });

  test.each([
    ["a channel that is now bad", signals, { prepare: { badChannels: ["E3"] } }, /uses E3, now marked bad/],
    [
      "another reference",
      signals,
      { prepare: { reference: "average" } },
      /fitted with the reference of the recording, and the data have the average of 8/,
    ],
    ["a missing channel", signals.slice(0, 7), {}, /uses E8, which the recording lacks/],
    [
      "decisions on another fit",
      signals,
      { review: { ...rejecting(1), of: "other" } },
      /made on another decomposition/,
    ],
    ["an unknown component", signals, { review: rejecting(9) }, /no component 9.*1 to 8/],
  ])("%s is explained", async (_, data, choices, message) => {
    await expect(clean(recordingOf(data), await fit(recordingOf(signals)), choices)).rejects.toThrow(message);
  });
});

describe("the fit", () => {
  test("a seed gives the same bits on 1, 2 and 4 threads, and another seed the same components in the same order", async () => {
    const recording = recordingOf(mixture(9, 30000));
    const [one, two, four] = [
      await fit(recording),
      await fit(recording, {}, { threads: 2 }),
      await fit(recording, {}, { threads: 4 }),
    ];
    for (const other of [two, four]) expect({ ...other, seconds: 0 }).toEqual({ ...one, seconds: 0 });
    const reseeded = await fit(recording, { separate: { seed: 1 } });
    expect(reseeded.fingerprint).not.toBe(one.fingerprint);
    expect(largestGap([reseeded.mixing.data], [one.mixing.data]) / maxAbs(one.mixing.data)).toBeLessThan(1e-3);
    for (let k = 0; k < 9; k++) expect(columnOf(one.mixing, k)).toContain(maxAbs(columnOf(one.mixing, k)));
  });

  test("one that is stopped early says so", async () => {
    const { converged, iterations, history, warnings } = await fit(recordingOf(mixture(6)), {
      separate: { parameters: { maxIterations: 2 } },
    });
    expect([converged, iterations, history.length]).toEqual([false, 2, 3]);
    expect(warnings[0]).toMatch(/has not converged/);
  });

  test("nothing in a bad span or a bad channel reaches it, even through a filter", async () => {
    const { data, mixing } = knownMixture(5, 8000, 6);
    const signals = [...signalsOf(data), signalOf(8000, () => NaN)];
    const choices = {
      prepare: { badChannels: ["E6"], badSpans: [{ onset: 20, duration: 2 }], filters: { highpass: 0.5 } },
    };
    const before = await fit(recordingOf(signals), choices);
    signals[1].fill(NaN, 2000, 2100).fill(5, 2100, 2200);
    expect((await fit(recordingOf(signals), choices)).unmixing).toEqual(before.unmixing);
    expect(before.sampleCount).toBe(7800);
    expect(amariIndex(before.unmixing, mixing)).toBeLessThan(0.04);
  });

  test("a flat channel is left out unasked, and a noisy one is only warned of", async () => {
    const signals = mixture(4, 6000, 7, 10).map((signal, k) =>
      signal.map((value, t) => value + 1e-6 * Math.sin(t * t * (k + 1))),
    );
    signals[0].fill(3e-3);
    signals[4] = signalsOf(gaussianMatrix(1, 6000, 8))[0].map((value) => value * 1e-3);
    const { channels, warnings } = await fit(recordingOf(signals), { separate: { method: "pca" } });
    expect(channels).toEqual(["E2", "E3", "E4", "E5", "E6", "E7", "E8", "E9", "E10"]);
    expect(warnings).toContainEqual(expect.stringMatching(/^E5 looks bad and was not left out/));
  });

  test("on request it measures mutual information, and gives each rhythm its own band", async () => {
    const noise = mixture(2, 6000, 3);
    const [slow, alpha] = [6, 10.3].map((hz, k) => sine(6000, hz, 100, 1e-3).map((value, t) => value + noise[k][t]));
    const recording = recordingOf([
      slow.map((value, t) => value + 0.6 * alpha[t]),
      alpha.map((value, t) => 0.7 * value + 0.5 * slow[t]),
    ]);
    const measure = async (method) =>
      decompose(await analyseRecording(recording, { separate: { method } }), { measures: true });
    const [ica, pca] = [await measure("picard"), await measure("pca")];
    expect(ica.information.reduction.against).toBe("channels");
    expect(ica.information.reduction.bitsPerSample).toBeGreaterThan(pca.information.reduction.bitsPerSample + 0.3);
    expect(ica.information.pairwiseBits).toBeLessThan(pca.information.pairwiseBits / 5);
    const shares = ica.components.map(({ bandVariance }) =>
      bandVariance.slice(1, 3).map((band) => +band.shares.eeg.toFixed(1)),
    );
    expect(shares).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test("it stops when it is cancelled", async () => {
    function onProgress({ iteration }) {
      if (iteration === 3) throw new CancelledError();
    }
    await expect(fit(recordingOf(mixture(6)), {}, { onProgress })).rejects.toThrow(CancelledError);
  });

  test("without positions there are no suggestions and no dipoles, with a note, and all else works", async () => {
    const { components, warnings, head } = await decompose(await analyseRecording(recordingOf(mixture(8))), {
      dipoles: true,
    });
    expect(head.missing).toMatch(/--electrodes/);
    expect(components.filter(({ suggested }) => suggested)).toEqual([]);
    expect(warnings).toContainEqual(expect.stringMatching(/Add electrode positions/));
  });

  const withNaN = mixture(4).map((signal, k) => (k === 2 ? signal.fill(NaN, 3000, 3001) : signal));
  test.each([
    [
      "too many components",
      mixture(4),
      { components: 5 },
      /Asked for 5 components, but the data have rank 4.*Ask for 4 or fewer/,
    ],
    ["less data than the filter", mixture(4, 200), {}, /too little data: the recording lasts 2 s/],
    ["too few samples", mixture(30, 400), {}, /400 samples cannot determine 30 components.*20 components or fewer/],
    ["a sample that is no number", withNaN, {}, /E3 has samples that are not numbers.*after 28\.[34] s/],
    ["one channel", mixture(1), {}, /at least 2 good channels/],
    ["an unknown parameter", mixture(4), { parameters: { speed: 1 } }, /no parameter "speed". It has extended/],
  ])("%s is refused with the cause", async (_, signals, separate, message) => {
    await expect(fit(recordingOf(signals), { separate })).rejects.toThrow(message);
  });
});
