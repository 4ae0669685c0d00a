import { describe, expect, test } from "vitest";
import { CancelledError } from "../../../common/errors.ts";
import { fromRows, identity } from "../../../common/math/matrix.ts";
import { correlation } from "../../../common/math/statistics.ts";
import { multiplyComplex, scaleColumns } from "../../../native-workers/linalg/complex.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { displayTurn } from "../../../native-workers/methods/complex-infomax/arrange.ts";
import { defaultListedCount } from "../../../native-workers/methods/complex-infomax/cluster.ts";
import { createStft } from "../../../native-workers/signal/stft.ts";
import { largestDifference } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";
import {
  bursts,
  findRhythm,
  fitWaves,
  mixRhythms,
  projectWaves,
  randomMap,
  RATE,
  rejectRhythm,
  rhythm,
  travellingWaves,
} from "../../support/travelling-waves.ts";

const { rhythms, signals } = travellingWaves(1);
const TWO_BANDS = { frequencies: "10,30" };
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** A band's sources less their means, as lists of [re, im] over the frames of a default fit. */
function activationsOf(team, { hz, unmixing, unmixingImag }, hop = 8) {
  const options = { samplingRate: RATE, windowLength: 32, hop, frequencies: [hz], taper: "hann", removeMean: false };
  const { data, frameCount, width } = createStft(team, options)(signals);
  const part = (first) =>
    fromRows(signals.map((_, i) => Array.from({ length: frameCount }, (_, t) => data[2 * width * t + first + i])));
  const u = multiplyComplex({ ...unmixing, imag: unmixingImag?.data }, { ...part(0), imag: part(width).data });
  return Array.from({ length: u.rows }, (_, k) => {
    const [re, im] = [u.data, u.imag].map((values) => values.slice(k * frameCount, (k + 1) * frameCount));
    const [meanRe, meanIm] = [mean(re), mean(im)];
    return Array.from(re, (value, t) => [value - meanRe, im[t] - meanIm]);
  });
}

const meanProduct = (a, b) => [
  mean(a.map(([x, y], t) => x * b[t][0] + y * b[t][1])),
  mean(a.map(([x, y], t) => y * b[t][0] - x * b[t][1])),
];
const powerOf = (u) => u.map(([x, y]) => x * x + y * y);

describe("the separation of each band", () => {
  test("complex maps that differ by band come back", () => {
    const solution = fitWaves(testTeam(), signals, 3, TWO_BANDS);
    expect(solution.converged).toBe(true);
    for (const source of rhythms) expect(findRhythm(solution, source).cosine).toBeGreaterThan(0.98);
    for (const { mixing, mixingImag, unmixing, unmixingImag } of solution.spectral.bands) {
      const product = multiplyComplex({ ...unmixing, imag: unmixingImag.data }, { ...mixing, imag: mixingImag.data });
      expect(largestDifference(product, identity(3)) + maxAbs(product.imag)).toBeLessThan(1e-10);
    }
  });

  test("real maps come back under the real constraint", () => {
    const real = travellingWaves(2, { isReal: true });
    const solution = fitWaves(testTeam(), real.signals, 3, { ...TWO_BANDS, mixing: "real" });
    expect(solution.spectral.bands[0].mixingImag).toBeUndefined();
    for (const source of real.rhythms) expect(findRhythm(solution, source).cosine).toBeGreaterThan(0.98);
  });

  test.each(["complex", "real"])(
    "steady rhythms draw a warning, and the extended model parts them, with %s maps",
    (mixing) => {
      let count = 0;
      const envelope = (random, length) =>
        count++ === 0 ? bursts(random, length).map((value) => value / 3) : new Float64Array(length).fill(1);
      const steady = travellingWaves(1, { frequencies: [10], envelope, isReal: mixing === "real" });
      const fit = (extended) => fitWaves(testTeam(), steady.signals, 3, { frequencies: "10", mixing, extended });
      expect(fit(false).warnings.join()).toMatch(/steady amplitude prevail at 10 Hz/);
      const solution = fit(true);
      expect(solution).toMatchObject({ converged: true, warnings: [] });
      for (const source of steady.rhythms) expect(findRhythm(solution, source).cosine).toBeGreaterThan(0.98);
    },
  );

  test.each([
    ["complex", 8],
    ["real", 8],
    ["complex", 1],
  ])("the paper's gradient vanishes for %s maps at a step of %i", (mixing, step) => {
    const team = testTeam();
    const [band] = fitWaves(team, signals, 4, { frequencies: "10", mixing, step, tolerance: 1e-5 }).spectral.bands;
    // The result has a scale of its own. The likelihood's is the one at which E[v conj(u)] = 1.
    const sources = activationsOf(team, band, step).map((u) => {
      const moduli = u.map((z) => Math.hypot(...z));
      let gain = 1 / mean(moduli);
      for (let k = 0; k < 30; k++) gain /= Math.sqrt(mean(moduli.map((r) => gain * r * Math.tanh((gain * r) / 2))));
      return u.map(([x, y]) => [gain * x, gain * y]);
    });
    sources.forEach((u, i) => {
      const v = u.map((z) => z.map((part) => (part * Math.tanh(Math.hypot(...z) / 2)) / Math.hypot(...z)));
      sources.forEach((other, j) => {
        const [re, im] = meanProduct(v, other);
        expect(Math.hypot(re - Number(i === j), mixing === "real" ? 0 : im)).toBeLessThan(3e-5);
      });
    });
  });

  test("any number of threads gives the same bits", () => {
    const [one, three] = [1, 3].map((threads) => fitWaves(testTeam(threads), signals, 3, { ...TWO_BANDS, step: 2 }));
    expect(three).toEqual(one);
  });

  test("the bands at 0 Hz and at half the sampling rate have real maps", () => {
    const { spectral, converged } = fitWaves(testTeam(), signals, 2, { frequencies: "0,64" });
    expect(converged).toBe(true);
    expect(spectral.bands.map(({ mixingImag }) => maxAbs(mixingImag.data))).toEqual([0, 0]);
  });

  test("a fit that is cut short names its bands, and progress can cancel it", () => {
    const short = fitWaves(testTeam(), signals, 3, { ...TWO_BANDS, maxIterations: 2 });
    expect(short).toMatchObject({ converged: false, iterations: 2 });
    expect(short.warnings).toContain("The bands at 10, 30 Hz have not converged.");
    const onProgress = ({ iteration }) => {
      if (iteration === 3) throw new CancelledError();
    };
    expect(() => fitWaves(testTeam(), signals, 3, TWO_BANDS, { onProgress })).toThrow(CancelledError);
  });

  test.each([
    [{ frequencies: "10,70" }, {}, /70 Hz lies above 64 Hz/],
    [{ high: 65 }, {}, /half the sampling rate/],
    [{ window: 0.01 }, {}, /under 4 samples/],
    [{ step: 5000 }, {}, /Lower step/],
    [{}, { pieces: [{ start: 0, stop: 31 }] }, /too little data: 0 half-overlapping windows/],
  ])("%o on %o is refused", (parameters, changes, message) => {
    expect(() => fitWaves(testTeam(), signals, 3, parameters, changes)).toThrow(message);
  });
});

describe("components across bands", () => {
  test("rejecting a travelling rhythm removes it and leaves the other bands", () => {
    const team = testTeam();
    const solution = fitWaves(team, signals, 3, { ...TWO_BANDS, clusters: 6 });
    for (const source of rhythms) {
      const { removed, changed } = rejectRhythm(team, signals, solution, source);
      expect(removed).toBeGreaterThan(0.9);
      expect(changed).toBeLessThan(0.01);
    }
    const [source] = projectWaves(team, signals, solution).sources(0, signals[0].length, [0]);
    expect(dot(source, source) / source.length).toBeGreaterThan(0.5);
    expect(dot(source, source) / source.length).toBeLessThan(2);
  });

  test("a listed component has its own column, and no unrelated source in another band", () => {
    const { spectral, mixing, warnings } = fitWaves(testTeam(), signals, 3, { ...TWO_BANDS, clusters: 3 });
    expect(mixing.cols).toBe(3);
    const ids = spectral.bands.flatMap(({ componentIds }) => componentIds);
    expect(ids.filter(Boolean).sort()).toEqual([1, 2, 3]);
    expect(ids.every((id, at) => id === null || id === (at % 3) + 1)).toBe(true);
    expect(warnings.join()).toMatch(/belongs to no listed component/);
  });

  test("with two bands every source is in a component, and listing more leaves the first ones as they are", () => {
    const [all, few] = [{}, { clusters: 3 }].map((more) => fitWaves(testTeam(), signals, 3, { ...TWO_BANDS, ...more }));
    expect(all.spectral.bands.flatMap(({ componentIds }) => componentIds).sort()).toEqual([1, 2, 3, 4, 5, 6]);
    expect(all.warnings.join()).not.toMatch(/no listed component/);
    expect(all.unmixing.data.subarray(0, few.unmixing.data.length)).toEqual(few.unmixing.data);
  });

  test("with many bands the list reaches the last strong source", () => {
    const listed = (...shares) =>
      defaultListedCount(
        shares.map((share) => [{ share }]),
        2,
      );
    expect(listed(0.6, 0.5, 0.2, 0.3, 0.2, 0.1)).toBe(4);
    expect(listed(0.6, 0.2, 0.2, 0.2, 0.2, 0.1)).toBe(2);
  });

  test.each(["map", "activation"])("a rhythm at 10 and 20 Hz with the same %s is one component", (match) => {
    const random = createRandom(3);
    const draw = (hz, map = randomMap(random, 8), envelope = bursts(random, 120 * RATE)) =>
      rhythm(random, hz, map, envelope);
    const shared = match === "map" ? [randomMap(random, 8)] : [undefined, bursts(random, 120 * RATE)];
    const sources = [draw(10, ...shared), draw(20, ...shared), draw(10), draw(10), draw(20), draw(20)];
    const solution = fitWaves(testTeam(), mixRhythms(random, sources), 3, { frequencies: "10,20", match, clusters: 9 });
    const ids = sources.map((source) => findRhythm(solution, source).id);
    expect(ids[1]).toBe(ids[0]);
    expect(new Set(ids).size).toBe(5);
  });
});

describe("what is shown", () => {
  test.each(["complex", "real"])("dependence and kurtosis of %s maps follow their definitions", (mixing) => {
    const team = testTeam();
    const { spectral, details } = fitWaves(team, signals, 3, { ...TWO_BANDS, mixing, clusters: 6 });
    const [sources, upper] = spectral.bands.map((band) => activationsOf(team, band));
    const overPairs = (measure) =>
      mean(
        [
          [0, 1],
          [0, 2],
          [1, 2],
        ].map(([i, j]) => Math.abs(measure(sources[i], sources[j]))),
      );
    const { secondOrder, fourthOrder } = details.residuals.sources;
    expect(secondOrder[0]).toBeCloseTo(
      overPairs((a, b) => Math.hypot(...meanProduct(a, b)) / Math.sqrt(mean(powerOf(a)) * mean(powerOf(b)))),
      5,
    );
    expect(fourthOrder[0]).toBeCloseTo(
      overPairs((a, b) => correlation(powerOf(a), powerOf(b))),
      5,
    );
    const { column, kurtosis } = details.members.flat().find(({ band }) => band === 0);
    const u = sources[column];
    const square = Math.hypot(
      ...meanProduct(
        u,
        u.map(([x, y]) => [x, -y]),
      ),
    );
    expect(kurtosis).toBeCloseTo((mean(powerOf(u).map((p) => p * p)) - square ** 2) / mean(powerOf(u)) ** 2 - 2, 3);

    const orders = ["012", "021", "102", "120", "201", "210"];
    const distance = (order) =>
      mean(sources.map((a, i) => 1 - Math.abs(correlation(powerOf(a), powerOf(upper[order[i]])))));
    expect(details.distances.activation.data[1]).toBeCloseTo(Math.min(...orders.map(distance)), 4);
  });

  test("a map is turned so that its sum is positive, unless its entries cancel", () => {
    const map = { ...fromRows([[1], [2], [0]]), imag: Float64Array.of(1, -3, -1) };
    const turned = scaleColumns(map, [1], [displayTurn(map, 0)]);
    expect(mean(turned.imag)).toBeCloseTo(0, 12);
    expect(mean(turned.data)).toBeGreaterThan(0);
    expect(displayTurn({ ...fromRows([[1], [-1]]), imag: Float64Array.of(0.01, 0) }, 0)).toBe(0);
  });

  test("trial images show a burst at the reaction time, and its phase locked to the stimulus", () => {
    const random = createRandom(4);
    const kept = Array.from({ length: 60 }, (_, k) => ({
      id: k + 1,
      reactionTime: k === 7 ? null : 0.3 + 0.6 * random.uniform(),
    }));
    const burst = Float64Array.from({ length: 60 * 2 * RATE }, (_, at) => {
      const time = (at % (2 * RATE)) / RATE - 0.5;
      const size = Math.exp(-(((time - (kept[Math.floor(at / 2 / RATE)].reactionTime ?? 9)) / 0.1) ** 2));
      return 1e-5 * size * Math.cos(2 * Math.PI * 11 * time + 1);
    });
    const data = mixRhythms(random, [{ signals: [burst, burst] }]);
    const pieces = kept.map((_, k) => ({ start: 2 * RATE * k, stop: 2 * RATE * (k + 1) }));
    const { details } = fitWaves(
      testTeam(),
      data,
      1,
      { frequencies: "11", mixing: "real" },
      { pieces, trials: { tmin: -0.5, kept } },
    );
    const { times, reactionTimes, images } = details.trials;
    const [[{ power, phase, coherence }]] = images;
    expect(reactionTimes).toEqual(reactionTimes.toSorted((a, b) => a - b));
    // The last row holds the trial without a burst.
    reactionTimes.slice(0, -1).forEach((reactionTime, row) => {
      const own = power.subarray(row * times.length, (row + 1) * times.length);
      const peak = own.indexOf(Math.max(...own));
      expect(Math.abs(times[peak] - reactionTime)).toBeLessThan(0.05);
      expect(phase[row * times.length + peak]).toBeCloseTo(1, 1);
    });
    expect(coherence[times.findIndex((time) => time > 0.6)]).toBeGreaterThan(0.7);
    expect(coherence[0]).toBeLessThan(0.35);
  });
});
