import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { UsageError } from "../../../common/errors.ts";
import { fromRows, multiply } from "../../../common/math/matrix.ts";
import { correlation, mean } from "../../../common/math/statistics.ts";
import { truthSchema } from "../../../common/model/truth.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { distance, norm } from "../../../common/math/vec3.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { simulateAudioVisual } from "../../../native-workers/simulate/audio-visual.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { simulateKohl } from "../../../native-workers/simulate/kohl.ts";
import { pinkNoise, rms, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { simulatePhantom } from "../../../native-workers/simulate/phantom.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import { column, powerAt, rowsOfType, samplesOf } from "../../support/simulations.ts";

const short = {
  "clinical-eeg": (seed) => simulateClinicalEeg(seed, { seconds: 4 }),
  "clinical-meg": (seed) => simulateClinicalMeg(seed, { seconds: 2 }),
  "hyvarinen-1": findScenario("hyvarinen-1").simulate,
  "hyvarinen-2": findScenario("hyvarinen-2").simulate,
  "hyvarinen-3": findScenario("hyvarinen-3").simulate,
  "kohl-1": (seed) => simulateKohl(seed, 1, { trialCount: 3 }),
  "kohl-2": (seed) => simulateKohl(seed, 2, { trialCount: 3, spoiltShare: 0.4, sourceCount: 3 }),
  "audio-visual": (seed) => simulateAudioVisual(seed, { trialsPerCondition: 1 }),
  "phantom-20": (seed) => simulatePhantom(seed, 20, { seconds: 3 }),
};

function bitsOf(simulation) {
  const hash = createHash("sha1");
  for (const channel of samplesOf(simulation)) hash.update(channel);
  return hash.digest("hex");
}

describe.each(Object.entries(short))("%s", (id, simulate) => {
  const simulation = simulate(5);
  const { truth, recording } = simulation;

  test("the same seed gives the same bits, and another seed does not", () => {
    const again = simulate(5);
    expect(bitsOf(again)).toBe(bitsOf(simulation));
    expect(again.truth).toEqual(truth);
    expect(bitsOf(simulate(6))).not.toBe(bitsOf(simulation));
  });

  test("it says that it is simulated, and its samples and its truth are finite", () => {
    expect(recording.header.subject).toEqual({ id: "simulated" });
    expect(samplesOf(simulation).filter((channel) => !(maxAbs(channel) > 0 && maxAbs(channel) < Infinity))).toEqual([]);
    expect(truthSchema.parse(JSON.parse(JSON.stringify(truth)))).toMatchObject({ scenario: id, seed: 5 });
    expect(truth.channels).toEqual(recording.header.channels.map(({ name }) => name));
  });

  if (!truth.sources.some(({ position }) => position)) return;

  test("each map is the field of the stated dipole", () => {
    const model = createHeadModel(recording.header, truth.channels);
    truth.sources.forEach(({ position, orientation, moment }, k) => {
      if (!position) return;
      expect(distance(position, model.sphere.centre)).toBeLessThan(model.brainRadius);
      expect(norm(orientation)).toBeCloseTo(1, 12);
      const field = multiply(model.leadField(position), fromRows(orientation.map((part) => [part * moment]))).data;
      const map = column(truth.mixing, k);
      for (const type of ["eeg", "mag", "grad"]) {
        const rows = rowsOfType(simulation, type);
        const errors = rows.map((row) => map[row] - field[row]);
        const reference = type === "eeg" ? mean(errors) : 0;
        const size = maxAbs(rows.map((row) => field[row]));
        expect(maxAbs(errors.map((error) => error - reference))).toBeLessThanOrEqual(1e-9 * size);
      }
    });
  });
});

test("an unknown scenario is wrong usage, and the message lists the known ones", () => {
  expect(() => findScenario("kohl")).toThrow(UsageError);
  expect(() => findScenario("kohl")).toThrow(/"kohl".*clinical-eeg, .*kohl-2, .*phantom-20\./);
});

test("a truth whose tables do not fit its channels or sources is refused", () => {
  const { truth } = short["kohl-1"](1);
  expect(truthSchema.safeParse({ ...truth, mixing: truth.mixing.slice(1) }).success).toBe(false);
  expect(truthSchema.safeParse({ ...truth, amplitudes: truth.amplitudes.map(([first]) => [first]) }).success).toBe(
    false,
  );
});

test("white noise is Gaussian and uncorrelated, with itself and with the next draw", () => {
  const random = createRandom(1);
  const [noise, next] = [whiteNoise(random, 200_000), whiteNoise(random, 200_000)];
  expect(Math.abs(mean(noise))).toBeLessThan(0.01);
  expect(Math.abs(rms(noise) - 1)).toBeLessThan(0.01);
  expect(Math.abs(mean(noise.map((value) => value ** 4)) - 3)).toBeLessThan(0.15);
  expect(Math.abs(correlation(noise, next))).toBeLessThan(0.01);
  for (const lag of [1, 2, 3, 16, 256, 1024, 65536]) {
    expect(Math.abs(correlation(noise.subarray(lag), noise.subarray(0, -lag)))).toBeLessThan(0.012);
  }
});

test.each([1, 1.5])("the spectrum of pink noise falls with the exponent %f", (exponent) => {
  const noise = pinkNoise(createRandom(2), 500 * 400, 500, exponent);
  expect(Math.abs(Math.log10(powerAt(noise, 4, 500) / powerAt(noise, 40, 500)) - exponent)).toBeLessThan(0.15);
});
