import { describe, expect, test } from "vitest";
import { UsageError } from "../../../common/errors.ts";
import { correlation, extremes, mean, quantile } from "../../../common/math/statistics.ts";
import { addScaled, dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { rms } from "../../../native-workers/simulate/noise.ts";
import { simulatePhantom } from "../../../native-workers/simulate/phantom.ts";
import { simulateRhythmsAndArtifacts } from "../../../native-workers/simulate/hyvarinen.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import {
  coefficientAt,
  column,
  correlations,
  peakHz,
  regressOnMaps,
  residualOf,
  rowsOfType,
  samplesOf,
} from "../../support/simulations.ts";

const sizeOf = ({ recording: { header } }) => [header.channels.length, header.sampleCount, header.samplingRate];

/** Ordinary least squares on one map. */
function amountOf(simulation, source, rows) {
  const map = column(simulation.truth.mixing, source);
  const energy = rows.reduce((sum, row) => sum + map[row] ** 2, 0);
  const samples = samplesOf(simulation);
  const amount = new Float64Array(samples[0].length);
  for (const row of rows) addScaled(amount, map[row] / energy, samples[row]);
  return amount;
}

describe("Hyvärinen's simulations", () => {
  test("the first unmixes into rhythms of 10, 10 and 20 Hz and three heavy-tailed artifacts", () => {
    const simulation = findScenario("hyvarinen-1").simulate(1);
    expect(sizeOf(simulation)).toEqual([6, 10_000, 150]);
    const found = regressOnMaps(simulation, rowsOfType(simulation, "eeg"));
    expect(Math.min(...correlations(found, simulation.signals))).toBeGreaterThan(0.99999);
    expect(found.slice(0, 3).map((signal) => peakHz(signal, 150))).toEqual([10, 10, 20]);
    expect(Math.abs(correlation(found[0], found[1]))).toBeLessThan(0.2);
    function tailRatio(signals) {
      const kurtoses = signals.map((signal) => mean(signal.map((value) => value ** 4)));
      return Math.min(...kurtoses.slice(3)) / Math.max(...kurtoses.slice(0, 3));
    }
    expect(tailRatio(simulateRhythmsAndArtifacts(1, 0.1).signals)).toBeGreaterThan(5);
    // Noise of their own size dilutes the artifacts, which still lead in kurtosis as in the paper's fig. 3.
    expect(tailRatio(found)).toBeGreaterThan(1);
  });

  test("the second delays by 0 to 7 steps of 1/75 s, up to 93 ms", () => {
    const { simulate } = findScenario("hyvarinen-2");
    const steps = [1, 2, 3, 4, 5, 6, 7, 8]
      .flatMap((seed) => simulate(seed).truth.delays.flat())
      .map((delay) => delay * 75);
    expect([...new Set(steps.map((step) => Number(step.toFixed(9))))].sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });

  test("the second's complex maps turn the sources' Fourier coefficients into the channels'", () => {
    const simulation = findScenario("hyvarinen-2").simulate(1);
    expect(sizeOf(simulation)).toEqual([3, 10_000, 150]);
    const { mixing, mixingImag } = simulation.truth;
    const taper = (signal) => signal.map((value, t) => value * Math.sin((Math.PI * t) / signal.length) ** 2);
    for (const [hz, sources] of [
      [10, [0, 1]],
      [20, [2]],
    ]) {
      const parts = simulation.signals.map((signal) => coefficientAt(taper(signal), hz, 150));
      samplesOf(simulation).forEach((channel, c) => {
        let [real, imaginary] = coefficientAt(taper(channel), hz, 150);
        for (const k of sources) {
          real -= mixing[c][k] * parts[k][0] - mixingImag[c][k] * parts[k][1];
          imaginary -= mixing[c][k] * parts[k][1] + mixingImag[c][k] * parts[k][0];
        }
        const size = 10e-6 * Math.hypot(...sources.flatMap((k) => parts[k]));
        expect(Math.hypot(real, imaginary) / size).toBeLessThan(0.1);
      });
    }
  });

  test("the third has dipoles of 10, 19 and 10 Hz on the right, left and right, as strong as the noise", () => {
    const simulation = findScenario("hyvarinen-3").simulate(1);
    expect(sizeOf(simulation)).toEqual([306, 120 * 150, 150]);
    const { sources } = simulation.truth;
    expect(sources.map(({ position }) => Math.sign(position[0]))).toEqual([1, -1, 1]);
    expect(sources.map((_, k) => peakHz(amountOf(simulation, k, rowsOfType(simulation, "grad")), 150))).toEqual([
      10, 19, 10,
    ]);
    const [samples, noise] = [samplesOf(simulation), residualOf(simulation)];
    for (const type of ["mag", "grad"]) {
      const energy = (signals) => mean(rowsOfType(simulation, type).map((row) => dot(signals[row], signals[row])));
      expect(energy(samples) / energy(noise) - 1).toBeCloseTo(1, 1);
    }
  });
});

describe("the phantom", () => {
  test.each([1000, 200, 20])(
    "a dipole of %i nAm from peak to peak gives ten periods of 20 Hz every 1.5 s",
    (nanoAm) => {
      const simulation = simulatePhantom(0, nanoAm, { seconds: 15 });
      const { events } = simulation.recording.header;
      expect(events.map(({ onset, duration }) => [onset, duration])).toEqual(
        Array.from({ length: 10 }, (_, i) => [1 + 1.5 * i, 0.5]),
      );
      const amount = amountOf(simulation, 0, rowsOfType(simulation, "grad"));
      const peakToPeakFrom = (delay) => {
        const sines = events.map(
          ({ onset }) => -coefficientAt(amount.subarray((onset + delay) * 250).subarray(0, 125), 20, 250)[1],
        );
        return (4 * mean(sines) * simulation.truth.sources[0].moment * 1e9) / 125;
      };
      expect(Math.abs(peakToPeakFrom(0) - nanoAm)).toBeLessThan(2);
      for (const delay of [-1, -0.5]) expect(Math.abs(peakToPeakFrom(delay))).toBeLessThan(2);
    },
  );

  test("its sensors differ several times over in noise", () => {
    const simulation = simulatePhantom(1, 20, { seconds: 3 });
    const noise = residualOf(simulation);
    const sizes = rowsOfType(simulation, "grad").map((row) => rms(noise[row]));
    expect(quantile(sizes, 0.95) / quantile(sizes, 0.05)).toBeGreaterThan(4);
  });

  test("eight seeds in a row take the eight places, 34 to 64 mm from the centre", () => {
    const places = Array.from(
      { length: 8 },
      (_, i) => simulatePhantom(3 + i, 20, { seconds: 1 }).truth.sources[0].position,
    );
    expect(new Set(places.map(String)).size).toBe(8);
    const [nearest, farthest] = extremes(places.map(([x, y, z]) => Math.hypot(x, y, z - 0.04)));
    expect(maxAbs([nearest - 0.034, farthest - 0.064])).toBeLessThan(1e-9);
    expect(() => simulatePhantom(1, 20, { location: 8 })).toThrow(UsageError);
  });
});
