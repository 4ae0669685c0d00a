import { describe, expect, test } from "vitest";
import { UsageError } from "../../../common/errors.ts";
import { correlation, extremes, fitLine, mean, median } from "../../../common/math/statistics.ts";
import { findTriggers } from "../../../main/formats/timing/triggers.ts";
import { symmetricEigen } from "../../../native-workers/linalg/dense.ts";
import { dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { simulateAudioVisual } from "../../../native-workers/simulate/audio-visual.ts";
import { simulateKohl } from "../../../native-workers/simulate/kohl.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import { column, covarianceOf, regressOnMaps, residualOf, rowsOfType, samplesOf } from "../../support/simulations.ts";

/** From 100 ms before each stimulus to 300 ms after it, or fewer samples. */
const trialsOf = ({ truth }, signal, length = 200) =>
  truth.stimuli.map(({ onset }) => signal.subarray(Math.round(onset * 500) - 50).subarray(0, length));
const joinedTrials = (simulation, signal, length) =>
  Float64Array.from(trialsOf(simulation, signal, length).flatMap((trial) => Array.from(trial)));

/** The best match of a waveform to a trial, over whole samples and then by a parabola. */
function match(trial, waveform) {
  const scores = Array.from({ length: 41 }, (_, k) =>
    waveform.reduce((sum, value, t) => sum + value * (trial[t + k - 20] ?? 0), 0),
  );
  const best = scores.indexOf(Math.max(...scores.slice(1, -1)));
  const [before, peak, after] = scores.slice(best - 1, best + 2);
  const offset = (before - after) / (2 * (before - 2 * peak + after));
  return {
    latency: (best - 20 + offset) / 500,
    amplitude: (peak - ((before - after) * offset) / 4) / dot(waveform, waveform),
  };
}

/** For each response that the truth lists: what it states, and what regression on its maps finds in the samples. */
function measureResponses(simulation) {
  const { latencies, amplitudes, waveforms } = simulation.truth;
  const prestimulus = (samples) => samples.map((channel) => joinedTrials(simulation, channel, 50));
  return regressOnMaps(simulation, rowsOfType(simulation, "mag"), prestimulus).flatMap((signal, k) =>
    trialsOf(simulation, signal).flatMap((trial, i) => {
      const stated = { latency: latencies[i][k], amplitude: amplitudes[i][k] };
      return stated.amplitude ? [{ stated, found: match(trial, waveforms.values[k]) }] : [];
    }),
  );
}

function expectStatedResponses(simulation, tolerances) {
  const responses = measureResponses(simulation);
  for (const [key, tolerance] of Object.entries(tolerances)) {
    const [stated, found] = ["stated", "found"].map((kind) => responses.map((response) => response[kind][key]));
    expect(median(found.map((value, i) => Math.abs(value - stated[i])))).toBeLessThan(tolerance);
    expect(Math.abs(fitLine(stated, found).slope - 1)).toBeLessThan(0.15);
  }
}

describe.each([
  [1, 0.001],
  [2, 0.005],
])("virtual experiment %i", (experiment, maxShift) => {
  const simulation = findScenario(`kohl-${experiment}`).simulate(1);
  const { truth, recording } = simulation;

  test("it has the thesis's channels, rate, trials, shifts and amplitudes", () => {
    const { channels, samplingRate, events } = recording.header;
    expect([channels.length, samplingRate, events.length]).toEqual([93, 500, 100]);
    expect(events).toMatchObject(truth.stimuli);
    expect(truth.sources.map(({ position }) => Math.sign(position[0]))).toEqual([-1, 1]);
    const gaps = events.slice(1).map(({ onset }, i) => onset - events[i].onset);
    for (const [values, low, high] of [
      [gaps, 0.8, 1.2],
      [truth.latencies.flat(), -maxShift, maxShift],
      [truth.amplitudes.flat(), 0.85, 1],
    ]) {
      const [least, most] = extremes(values.map((value) => (value - low) / (high - low)));
      expect(least).toBeGreaterThan(-1e-9);
      expect(most).toBeLessThan(1 + 1e-9);
      expect(most - least).toBeGreaterThan(0.9);
    }
    for (const signal of simulation.signals) expect(maxAbs(joinedTrials(simulation, signal, 70))).toBe(0);
  });

  test("with faint noise dipoles, regression on the maps gives the latencies to a twentieth of a sample", () => {
    const quiet = simulateKohl(1, experiment, { trialCount: 30, snrDb: 30 });
    expectStatedResponses(quiet, { latency: 0.0001, amplitude: 0.005 });
  });

  test("the responses are as strong as the 50 noise dipoles, and the sensor noise lies 30 dB below both", () => {
    const power = (signals) => mean(signals.map((signal) => dot(signal, signal) / signal.length));
    const samples = samplesOf(simulation);
    const noise = residualOf(simulation).map((channel) => joinedTrials(simulation, channel));
    const evoked = samples.map((channel, row) =>
      joinedTrials(simulation, channel).map((value, t) => value - noise[row][t]),
    );
    // Amplitudes of 0.85 to 1 take 0.7 dB off the responses.
    expect(Math.abs(10 * Math.log10(power(noise) / power(evoked)) - 0.7)).toBeLessThan(0.5);
    const floor = mean(symmetricEigen(covarianceOf(noise)).values.slice(50));
    expect(10 * Math.log10(power(samples) / floor)).toBeCloseTo(30, 0);
  });
});

test("the second experiment has smoother shapes and maps that overlap more than the first's", () => {
  const [first, second] = [1, 2].map((experiment) => {
    const truths = Array.from({ length: 10 }, (_, seed) => simulateKohl(seed, experiment, { trialCount: 1 }).truth);
    const roughness = (shape) =>
      shape.slice(1).reduce((sum, value, t) => sum + (value - shape[t]) ** 2, 0) / dot(shape, shape);
    return {
      overlap: mean(
        truths.map(({ mixing }) => correlation(column(mixing, 0).map(Math.abs), column(mixing, 1).map(Math.abs))),
      ),
      roughness: mean(truths.flatMap(({ waveforms }) => waveforms.values.map(roughness))),
    };
  });
  expect(first.overlap).toBeLessThan(0);
  expect(second.overlap).toBeGreaterThan(0.2);
  expect(second.roughness).toBeLessThan(first.roughness);
});

test("spoiling changes the listed trials and no others", () => {
  const [clean, spoilt] = [0, 0.2].map((spoiltShare) => simulateKohl(3, 2, { trialCount: 20, spoiltShare }));
  const [before, after] = [clean, spoilt].map((simulation) => trialsOf(simulation, simulation.signals[0]));
  const changed = after.flatMap((trial, i) => (trial.some((value, t) => value !== before[i][t]) ? [i] : []));
  expect(changed).toHaveLength(4);
  expect(spoilt.truth.spoiltTrials).toEqual(changed);
  for (const trial of changed) expect(maxAbs(after[trial])).toBeCloseTo(3, 6);
  expect(changed.flatMap((trial) => spoilt.truth.amplitudes[trial])).toEqual(Array(8).fill(0));
});

test.each([{ trialCount: 0 }, { spoiltShare: 20 }, { maxShiftSeconds: 5 }, { snrDb: NaN }])(
  "%o is refused",
  (options) => {
    expect(() => simulateKohl(1, 1, options)).toThrow(UsageError);
  },
);

describe("the audio-visual experiment", () => {
  const simulation = simulateAudioVisual(1, { trialsPerCondition: 18 });
  const { stimuli, amplitudes, latencies } = simulation.truth;

  test("the trigger channel holds the stimuli, with the appendix's codes", () => {
    const { events } = findTriggers(simulation.recording);
    expect(events.map(({ label }) => label)).toEqual(stimuli.map(({ label }) => label));
    expect(maxAbs(events.map(({ onset }, i) => onset - stimuli[i].onset))).toBeLessThan(1e-9);
    const counts = Object.entries(Object.groupBy(events, ({ label }) => label)).map(([code, group]) => [
      code,
      group.length,
    ]);
    expect(Object.fromEntries(counts)).toEqual({ 10: 18, 20: 18, 40: 10, 60: 2, 65: 2, 80: 2, 85: 2 });
  });

  test("each code evokes its own responses, with the tone's lag behind the checkerboard", () => {
    const lags = { 40: 0, 60: 0.017, 65: -0.017, 80: -0.008, 85: 0.008 };
    stimuli.forEach(({ label }, i) => {
      expect(amplitudes[i].map(Boolean)).toEqual([label !== "20", label !== "10"]);
      if (label in lags) expect(Math.abs(latencies[i][0] - latencies[i][1] - lags[label])).toBeLessThan(0.01);
    });
  });

  test("regression on the maps gives the stated latencies and amplitudes", () =>
    expectStatedResponses(simulation, { latency: 0.0005, amplitude: 0.02 }));
});
