import { describe, expect, test } from "vitest";
import { fromRows, identity, multiply, toRows } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { correlation, mean, standardDeviation } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { icaOfTrials } from "../../../native-workers/methods/evoked-ica/ica.ts";
import { innovationIca } from "../../../native-workers/methods/evoked-ica/innovation.ts";
import { singleChannelLatencies } from "../../../native-workers/methods/evoked-ica/single-channel-latency.ts";
import { subbandIca } from "../../../native-workers/methods/evoked-ica/subband.ts";
import {
  butterworthHighpass,
  chebyshevBandpass,
  filterEachTrial,
} from "../../../native-workers/methods/evoked-ica/trial-filter.ts";
import { bump, evokedRecording, RATE } from "../../support/evoked-recording.ts";
import { analyseRecording, largestGap, signalOf } from "../../support/in-memory.ts";
import { testTeam } from "../../support/team.ts";

const contextOf = (seed = 0) => ({ team: testTeam(1), random: createRandom(seed), onProgress: ignoreProgress });
const MIXING = fromRows([
  [1, 0.6],
  [-0.4, 1],
]);
const mixed = (trials, mixing = MIXING) =>
  trials.map((sources) => toRows(multiply(mixing, fromRows(sources))).map((row) => Float64Array.from(row)));

/** Two sources with a strong slow part in common, and fast bursts of their own. */
function dependentTrials() {
  const random = createRandom(3);
  return Array.from({ length: 60 }, () => {
    const slow = [bump(0.2, 0.05), bump(0.22, 0.06)];
    const shared = 20 * (1 + random.uniform());
    return slow.map((shape) => {
      const bursts = [0, 1].map(() => ({ at: 0.5 * random.uniform(), size: random.normal() }));
      const fast = (t) => bursts.reduce((sum, { at, size }) => sum + size * bump(at, 0.004)(t), 0);
      return signalOf(126, (t) => shared * shape(t / RATE) + fast(t / RATE) + 0.01 * random.normal());
    });
  });
}

describe("filters within a trial", () => {
  test("have half the power at their edges, and the stated slope and stop band", () => {
    const band = chebyshevBandpass(0.04, 0.048);
    for (const gain of [butterworthHighpass(0.16)(0.16), band(0.04), band(0.048), chebyshevBandpass(0, 0.01)(0.01)])
      expect(gain).toBeCloseTo(Math.SQRT1_2, 9);
    expect(butterworthHighpass(0.01)(0.005) * 2 ** 12).toBeCloseTo(1, 1);
    expect(band(0.044)).toBeCloseTo(1, 6);
    for (const frequency of [0.01, 0.03, 0.06, 0.1, 0.4]) expect(band(frequency)).toBeLessThanOrEqual(10 ** -4.5);
  });

  test("scale a sine by their gain without delay, and ignore an offset and a slope", () => {
    const wave = signalOf(101, (t) => Math.sin(2 * Math.PI * 0.15 * t));
    const gain = butterworthHighpass(0.16);
    const [filtered] = filterEachTrial(contextOf(), [[wave, wave.map((value, t) => value + 7 - t)]], gain);
    const expected = wave.map((value) => gain(0.15) * value);
    expect(largestGap(filtered, [expected, expected])).toBeLessThan(1e-10);
  });
});

describe("sources that share a slow part", () => {
  const trials = mixed(dependentTrials());
  const subbands = (context, chosenBy) =>
    subbandIca(context, trials, { samplingRate: RATE, high: 80, bandCount: 4, chosenBy });

  test("are mixed by plain ICA", () => {
    expect(amariIndex(icaOfTrials(contextOf(), trials).unmixing, MIXING)).toBeGreaterThan(0.26);
  });

  test.each([
    ["a high-pass", (context) => icaOfTrials(context, filterEachTrial(context, trials, butterworthHighpass(0.12)))],
    ["the bands that agree", (context) => subbands(context, "agreement")],
    ["the band of least information", (context) => subbands(context, "information")],
  ])("come back from %s", (_, run) => {
    const { unmixing, converged } = run(contextOf());
    expect(converged).toBe(true);
    expect(amariIndex(unmixing, MIXING)).toBeLessThan(0.05);
  });

  test("make the lowest band the worst by either choice", () => {
    for (const chosenBy of ["agreement", "information"]) {
      const { bands, chosen } = subbands(contextOf(), chosenBy).subbands;
      const scores = bands.map(({ score }) => score);
      expect(scores[0]).toBe(Math.max(...scores));
      expect(scores[chosen]).toBe(Math.min(...scores));
    }
  });

  test("give innovation ICA the same sources however they are mixed", () => {
    const other = fromRows([
      [0.1, 3],
      [2, 1],
    ]);
    const first = innovationIca(contextOf(), trials).unmixing;
    const second = innovationIca(contextOf(1), mixed(trials, other)).unmixing;
    expect(amariIndex(multiply(second, other), invert(first))).toBeLessThan(1e-3);
  });

  test("give no ICA where one dimension copies another", () => {
    expect(
      innovationIca(
        contextOf(),
        trials.map(([first]) => [first, first]),
      ),
    ).toBeUndefined();
  });
});

test("sources that drive each other come back from their innovations, though not from plain ICA", () => {
  const random = createRandom(4);
  const shock = () => Math.log(random.uniform() / random.uniform());
  const trials = mixed(
    Array.from({ length: 60 }, () => {
      const [a, b] = [new Float64Array(126), new Float64Array(126)];
      for (let t = 2; t < 126; t++) {
        a[t] = 0.95 * a[t - 1] + shock();
        b[t] = 0.5 * b[t - 1] + 0.8 * a[t - 2] + shock();
      }
      return [a, b];
    }),
  );
  expect(amariIndex(icaOfTrials(contextOf(), trials).unmixing, MIXING)).toBeGreaterThan(0.26);
  expect(amariIndex(innovationIca(contextOf(), trials).unmixing, MIXING)).toBeLessThan(0.05);
});

describe("the methods", () => {
  const focal = {
    channelCount: 64,
    mapEntry: (i, k) => bump([15, 45][k], 3)(i),
    trialsEach: 60,
    noise: 0.01,
    jitter: 0.15,
  };
  const sharp = [bump(0.19, 0.005), bump(0.2, 0.006)];
  async function fit(method, parameters = {}, { waveforms = sharp, threads = 1, components = 2, ...options } = {}) {
    const { recording, paradigm, mixing } = evokedRecording(waveforms, { ...focal, ...options });
    const separate = { method, parameters, components, fitHighpass: 0 };
    return { mixing, found: await decompose(await analyseRecording(recording, { paradigm, separate }, { threads })) };
  }

  test.each([
    ["spatial-ica", {}],
    ["highpass-ica", {}],
    ["innovation-ica", {}],
    ["subband-ica", { bands: 3, high: 90 }],
    ["subband-ica", { bands: 3, high: 90, choice: "information" }],
  ])(
    "%s %j finds the maps of sharp responses of scattered latency, with filters that invert them",
    async (method, parameters) => {
      const { mixing, found } = await fit(method, parameters);
      expect(amariIndex(found.unmixing, mixing)).toBeLessThan(0.1);
      expect(largestGap(toRows(multiply(found.unmixing, found.mixing)), toRows(identity(2)))).toBeLessThan(1e-9);
      expect(found.evokedSpectrum.suggestedDimension).toBe(2);
    },
  );

  test("spatial ICA parts slow sources of nearly one course, and warns of few channels", async () => {
    const waveforms = [bump(0.15, 0.04), bump(0.16, 0.04)];
    const { mixing, found } = await fit("spatial-ica", {}, { waveforms, channelCount: 60, jitter: 0.01 });
    expect(amariIndex(found.unmixing, mixing)).toBeLessThan(0.1);
    expect(found.warnings.join()).toMatch(/60 channels are the only samples/);
  });

  test("the same bits come on one thread and on two", async () => {
    const [one, two] = [await fit("subband-ica"), await fit("subband-ica", {}, { threads: 2 })];
    expect(two.found.unmixing).toEqual(one.found.unmixing);
  });

  test("the default edge follows a low sampling rate, and one that is too high is refused", async () => {
    expect((await fit("highpass-ica")).found.details.fittedOn).toMatch(/above 40 Hz/);
    await expect(fit("highpass-ica", { low: 125 })).rejects.toThrow(/250 Hz allows less than 12\d Hz/);
  });

  test("an autoregression that is too large is refused", async () => {
    await expect(fit("innovation-ica", { order: 20 }, { components: 21 })).rejects.toThrow(/product is at most 400/);
  });

  test("bands narrower than a trial resolves are widened, or refused", async () => {
    expect((await fit("subband-ica", { bands: 50, high: 10 })).found.warnings.join()).toMatch(/so there are 10/);
    await expect(fit("subband-ica", { high: 1 })).rejects.toThrow(/holds no two bands/);
  });
});

describe("single-channel latencies", () => {
  const shape = (t) => bump(0.2, 0.02)(t) - 0.5 * bump(0.26, 0.03)(t);
  function estimate(noiseOf) {
    const random = createRandom(5);
    const truth = Array.from({ length: 80 }, () => ({
      latency: 0.02 * (2 * random.uniform() - 1),
      amplitude: 0.5 + random.uniform(),
    }));
    const trials = truth.map(({ latency, amplitude }) => {
      const noise = noiseOf(random);
      return signalOf(126, (t) => amplitude * shape(t / RATE - latency) + noise(t / RATE));
    });
    const found = singleChannelLatencies(contextOf(), trials, RATE, 0.06);
    return {
      truth,
      trials,
      found,
      error: standardDeviation(found.latencies.map((value, j) => value - truth[j].latency)),
    };
  }

  test("are exact to a small part of a sample without noise, with later ones positive", () => {
    const { truth, found, error } = estimate(() => () => 0);
    expect(error * RATE).toBeLessThan(0.02);
    expect(mean(found.latencies)).toBeCloseTo(0, 12);
    expect(
      correlation(
        found.amplitudes,
        truth.map(({ amplitude }) => amplitude),
      ),
    ).toBeGreaterThan(0.999);
  });

  test("come near the Cramér-Rao bound in white noise", () => {
    const { truth, error } = estimate((random) => () => 0.1 * random.normal());
    const slopes = signalOf(126, (t) => (shape(t / RATE + 1e-6) - shape(t / RATE - 1e-6)) / 2e-6);
    const information = slopes.reduce((sum, slope) => sum + slope ** 2, 0) / 0.1 ** 2;
    const bound = Math.sqrt(mean(truth.map(({ amplitude }) => 1 / (amplitude ** 2 * information))));
    expect(error / bound).toBeLessThan(1.3);
  });

  test("see through a rhythm as large as the response", () => {
    const { error } = estimate((random) => {
      const phase = 2 * Math.PI * random.uniform();
      return (t) => Math.sin(2 * Math.PI * 10.3 * t + phase) + 0.02 * random.normal();
    });
    expect(error).toBeLessThan(0.003);
  });

  test("are not numbers for flat trials or a single one", () => {
    const flat = [0, 1, 2].map(() => new Float64Array(50));
    for (const trials of [flat, [signalOf(126, (t) => shape(t / RATE))]])
      expect(singleChannelLatencies(contextOf(), trials, RATE, 0.05).latencies.every(Number.isNaN)).toBe(true);
  });
});
