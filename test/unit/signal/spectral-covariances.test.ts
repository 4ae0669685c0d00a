import { expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { blockLength } from "../../../common/model/timeline.ts";
import { spectralCovariances } from "../../support/spectral-covariances.ts";
import { evenEdges, planSpectra } from "../../../native-workers/signal/spectral-plan.ts";
import { expectWithin } from "../../support/close-to.ts";
import { RATE, streamOfSignals } from "../../support/gaussian-sources.ts";
import { gaussianMatrix, signalsOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const noise = (channels, samples, seed = 1) => signalsOf(gaussianMatrix(channels, samples, seed));
const measure = (team, stream, options) => spectralCovariances(team, stream, stream.pieces, options, ignoreProgress);
const trials = (count, length) =>
  Array.from({ length: count }, (_, k) => ({ start: k * length, stop: (k + 1) * length }));

/** Welch's estimate from its definition. */
function byDefinition(signals, pieces, { taper, size, firstBins }, band) {
  const products = [];
  for (const { start, stop } of pieces) {
    for (let from = start; from + taper.length <= stop; from += taper.length / 2) {
      const parts = signals.map((samples) => samples.subarray(from, from + taper.length));
      const windows = parts.map((part) => part.map((value, t) => (value - mean(part)) * taper[t]));
      for (let bin = firstBins[band]; bin < firstBins[band + 1]; bin++) {
        const [re, im] = [Math.cos, Math.sin].map((wave) =>
          windows.map((values) =>
            values.reduce((sum, value, t) => sum + value * wave((2 * Math.PI * bin * t) / size), 0),
          ),
        );
        products.push(re.flatMap((_, i) => re.map((_, j) => re[i] * re[j] + im[i] * im[j])));
      }
    }
  }
  const energy = taper.reduce((sum, value) => sum + value * value, 0);
  return products[0].map((_, at) => (2 * mean(products.map((values) => values[at]))) / (RATE * energy));
}

test.each([
  { channels: 3, windowSeconds: 0.25 },
  { channels: 9, windowSeconds: 0.2 },
  { channels: 13, windowSeconds: undefined },
])(
  "cospectra of $channels channels equal their definition, with no window across a break",
  ({ channels, windowSeconds }) => {
    const signals = noise(channels, 700).map((samples, k) => samples.map((value) => value + 100 * k));
    const pieces = [
      { start: 3, stop: 300 },
      { start: 310, stop: 315 },
      { start: 333, stop: 700 },
    ];
    const options = { edgesHz: [0, 9, 20, 64], windowSeconds };
    const { covariances } = measure(testTeam(), streamOfSignals(signals, pieces), options);
    const plan = planSpectra(RATE, pieces, options);
    covariances.forEach(({ data }, band) => expectWithin(data, byDefinition(signals, pieces, plan, band), 1e-12));
  },
);

test("a sine's power lies in its band, and waves a quarter turn apart have no cospectrum", () => {
  const waves = [Math.sin, Math.cos].map((wave) =>
    Float64Array.from({ length: 20 * RATE }, (_, t) => 3 * wave((2 * Math.PI * 10.2 * t) / RATE)),
  );
  const { covariances } = measure(testTeam(), streamOfSignals(waves), { edgesHz: [4, 8, 12, 16], windowSeconds: 2 });
  const powers = covariances.map(({ data }) => data.map((density) => 4 * density));
  expectWithin(
    powers,
    [
      [0, 0, 0, 0],
      [4.5, 0, 0, 4.5],
      [0, 0, 0, 0],
    ],
    1e-3,
  );
});

test.each([
  { name: "continuous data", pieces: trials(1, 4000) },
  { name: "short trials", pieces: trials(100, 40) },
])("degrees of freedom predict the scatter of the power of white noise in $name", ({ pieces }) => {
  const stream = streamOfSignals(noise(100, 4000), pieces);
  const { covariances, counts } = measure(testTeam(), stream, { edgesHz: evenEdges(8, 56, 24) });
  const scatter = covariances.flatMap(({ data }, band) =>
    Array.from({ length: 100 }, (_, i) => (((data[101 * i] * RATE) / 2 - 1) ** 2 * counts[band]) / 2),
  );
  expect(mean(scatter)).toBeCloseTo(1, 0.6);
});

test("long data are read in bounded blocks, and give the same bits on any number of threads", () => {
  const [cycle] = noise(1, 64);
  let longest = 0;
  const read = (start, stop) => {
    longest = Math.max(longest, stop - start);
    const samples = Float64Array.from({ length: stop - start }, (_, t) => cycle[(start + t) % 64]);
    return Array.from({ length: 32 }, () => samples);
  };
  const over = (threads, stop) =>
    measure(
      testTeam(threads),
      { samplingRate: RATE, channelCount: 32, pieces: [{ start: 0, stop }], read },
      { edgesHz: [2, 6, 10], windowSeconds: 1 },
    ).covariances.map(({ data }) => data);
  const long = over(1, 200_000);
  expect(longest).toBeLessThan(blockLength(32) + 2 * RATE);
  expect(over(3, 200_000)).toEqual(long);
  expectWithin(long, over(1, 1280), 1e-12);
});

test("bands past the Nyquist frequency, and stretches too short for a spectrum, are refused", () => {
  const team = testTeam(1);
  expect(() => measure(team, streamOfSignals(noise(2, 500)), { edgesHz: [1, 70] })).toThrow(/at most 64 Hz/);
  expect(() => measure(team, streamOfSignals(noise(2, 500), trials(100, 5)), { edgesHz: [1, 40] })).toThrow(
    /5 samples are too short/,
  );
});
