import { expect, test } from "vitest";
import { fromRows, identity, matrixOf } from "../../../common/math/matrix.ts";
import { projectionOf } from "../../../main/pipeline/projection.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { testTeam } from "../../support/team.ts";

const RATE = 100;
const random = createRandom(2);
const noise = (count, length) => Array.from({ length: count }, () => Float64Array.from({ length }, random.normal));
const wave = (hz, phase = 0) =>
  Float64Array.from({ length: 2000 }, (_, t) => Math.cos((2 * Math.PI * hz * t) / RATE + phase));
const gap = (a, b) => Math.max(...a.map((samples, k) => maxAbs(samples.map((value, t) => value - b[k][t]))));
const randomMatrix = (rows, cols) => matrixOf(rows, cols, random.normal);
const randomPair = () => ({ mixing: randomMatrix(3, 2), unmixing: randomMatrix(2, 3) });
const complexBand = (low, high) => ({
  low,
  high,
  ...randomPair(),
  mixingImag: randomMatrix(3, 2),
  unmixingImag: randomMatrix(2, 3),
});

function project(signals, bands, { lengths = [signals[0].length], threads = 2, ...separation } = {}) {
  const recording = {
    header: { samplingRate: RATE, segments: lengths.map((sampleCount, k) => ({ onset: 100 * k, sampleCount })) },
    read: (start, stop, channels) => channels.map((channel) => signals[channel].slice(start, stop)),
  };
  const spectral = bands && { windowSeconds: 1, bands };
  const mean = new Float64Array(signals.length);
  return projectionOf(testTeam(threads), recording, [...signals.keys()], { mean, spectral, ...separation });
}

test("one real pair in all bands is the plain matrix product, offsets and short segments included", () => {
  const signals = noise(3, 900).map((samples, k) => samples.map((value) => value + 1000 * k));
  const pair = { ...randomPair(), mean: Float64Array.of(1, 2, 3), lengths: [1, 2, 30, 867] };
  const bands = Array.from({ length: 40 }, (_, k) => ({ ...pair, low: 1.3 * k, high: 1.3 * (k + 1) }));
  const [banded, plain] = [project(signals, bands, pair), project(signals, undefined, pair)];
  expect(gap(banded.sources(0, 900, [1, 0]), plain.sources(0, 900, [1, 0]))).toBeLessThan(1e-10);
  const [ours, theirs] = [banded, plain].map((projection) => projection.backProject(0, 900, [1], [2, 0, 1]));
  expect(gap(ours.projected, theirs.projected)).toBeLessThan(1e-10);
  expect(ours.data).toEqual(theirs.data);
});

test("a sample has the same bits in any range and on any number of threads", () => {
  const [signals, bands, lengths] = [noise(3, 1500), [complexBand(5, 12), complexBand(12, 30)], [700, 800]];
  const whole = project(signals, bands, { lengths, threads: 1 }).backProject(0, 1500, [0], [0, 1, 2]).projected;
  const projection = project(signals, bands, { lengths });
  for (const [start, stop] of [
    [0, 1],
    [33, 34],
    [40, 40],
    [100, 613],
    [690, 720],
    [1499, 1500],
  ]) {
    expect(projection.backProject(start, stop, [0], [2]).projected).toEqual([whole[2].slice(start, stop)]);
  }
});

test("nothing crosses a gap", () => {
  const signals = noise(3, 1000).map((samples) => samples.fill(0, 400));
  const [source] = project(signals, [complexBand(5, 30)], { lengths: [400, 600] }).sources(0, 1000, [0]);
  expect(maxAbs(source.subarray(390, 400))).toBeGreaterThan(0.1);
  expect(maxAbs(source.subarray(400))).toBe(0);
});

test("an offset reaches no band above 0 Hz", () => {
  const [signals, bands] = [noise(3, 600), [complexBand(0.5, 30)]];
  const shifted = signals.map((samples, k) => samples.map((value) => value + 1e6 * (k + 1)));
  const [without, withOffset] = [signals, shifted].map((data) => project(data, bands).sources(0, 600, [0, 1]));
  expect(gap(without, withOffset)).toBeLessThan(1e-7);
});

test("frequencies outside the bands are left alone, and those inside are taken whole", () => {
  const signals = [wave(3), wave(15.2), wave(32)];
  const sources = project(signals, [{ low: 5, high: 30, mixing: identity(3), unmixing: identity(3) }]).sources(
    200,
    1800,
    [0, 1, 2],
  );
  expect(Math.max(maxAbs(sources[0]), maxAbs(sources[2]))).toBeLessThan(1e-3);
  expect(gap([sources[1]], [signals[1].subarray(200)])).toBeLessThan(1e-4);
});

test("a map whose entry has a negative phase belongs to a wave that lags there", () => {
  // The map is (1, -i), and the filter (1, i) / 2.
  const band = {
    ...{ low: 5, high: 15, mixing: fromRows([[1], [0]]), mixingImag: fromRows([[0], [-1]]) },
    ...{ unmixing: fromRows([[0.5, 0]]), unmixingImag: fromRows([[0, 0.5]]) },
  };
  const [lagging, leading] = [-1, 1].map((sign) =>
    project([wave(10), wave(10, (sign * Math.PI) / 2)], [band]).backProject(200, 1800, [0], [0, 1]),
  );
  expect(gap(lagging.projected, lagging.data)).toBeLessThan(1e-3);
  expect(Math.max(...leading.projected.map(maxAbs))).toBeLessThan(1e-3);
});

test("a component is taken from the column that bears its id, and from no band that has none", () => {
  const pair = { mixing: identity(2), unmixing: identity(2) };
  const bands = [
    { ...pair, low: 5, high: 15, componentIds: [2, 1] },
    { ...pair, low: 15, high: 25, componentIds: [null, 2] },
  ];
  const both = wave(10).map((value, t) => value + Math.cos((2 * Math.PI * 20 * t) / RATE));
  const { projected } = project([both, both], bands).backProject(200, 1800, [0], [0, 1]);
  expect(maxAbs(projected[0])).toBe(0);
  expect(gap([projected[1]], [wave(10).subarray(200)])).toBeLessThan(1e-3);
});
