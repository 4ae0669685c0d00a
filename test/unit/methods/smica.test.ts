import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError, UsageError } from "../../../common/errors.ts";
import { columnOf, identity, matrixOf, multiply, pickColumns, rowOf, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { correlation, mean, median } from "../../../common/math/statistics.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { cleanedRecording, sourcesOf } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { addScaled, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { smica, smicaPicard } from "../../../native-workers/methods/smica/method.ts";
import { simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { resonate, rms, slowNoise, toUnitPower, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { analyseFile } from "../../support/analysis.ts";
import { gaussianMatrix, largestDifference, signalsOf } from "../../support/known-mixture.ts";
import {
  fitStream,
  matchMaps,
  noisyMixture,
  RATE,
  rhythm,
  streamInput,
  streamOfData,
} from "../../support/noisy-mixture.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { testTeam } from "../../support/team.ts";

const SMALL = { sourceCount: 3, sensorCount: 12, noisyCount: 3 };
const leastCosine = (truth, found) => Math.min(...matchMaps(truth, found).map(({ cosine }) => cosine));

/** Two sources that come in bursts and have the same spectrum, and one that differs. */
function twins(random, length) {
  const bursts = () => {
    const envelope = slowNoise(random, length, RATE, 0.5);
    return toUnitPower(
      resonate(
        whiteNoise(random, length).map((value, t) => value * envelope[t] ** 2),
        20,
        10,
        RATE,
      ),
    );
  };
  return [bursts(), bursts(), rhythm(random, length, 45)];
}

async function writeEeg(data) {
  const channels = Array.from({ length: data.rows }, (_, i) => ({ name: `S${i + 1}`, type: "eeg", unit: "V" }));
  const read = (start, stop, wanted = [...channels.keys()]) => wanted.map((i) => rowOf(data, i).slice(start, stop));
  const path = join(scratchFolder(), "mixture.vhdr");
  await exportRecording(
    { header: simulatedHeader({ channels }, RATE, data.cols / RATE), read },
    path,
    { force: false },
    ignoreProgress,
  );
  return path;
}

test.each([1, 2, 3])("six sources come back from 32 sensors of which 8 are far noisier, seed %i", (seed) => {
  const { data, mixing, deviations } = noisyMixture(seed);
  const fit = fitStream(smica, streamInput(testTeam(1), data, 6));
  expect(fit.converged).toBe(true);
  expect(fit.warnings).toEqual([]);
  expect(leastCosine(mixing, fit.mixing)).toBeGreaterThan(0.98);
  expect(largestDifference(multiply(fit.unmixing, fit.mixing), identity(6))).toBeLessThan(1e-9);

  const { noisePower, sourcePower, misfit, edgesHz } = fit.details;
  deviations.forEach((deviation, i) =>
    expect((mean(rowOf(noisePower, i)) * RATE) / 2 / deviation ** 2).toBeCloseTo(1, 0.8),
  );
  signalsOf(sourcePower).forEach((density) => expect(mean(density) * (edgesHz[40] - edgesHz[0])).toBeCloseTo(1, 0.6));
  expect(median(misfit)).toBeGreaterThan(0.7);
  expect(median(misfit)).toBeLessThan(1.1);
});

test("too few sources show as a poor fit, and the held-out likelihood peaks at the true number", () => {
  const { data } = noisyMixture(4, SMALL);
  const { details, warnings } = fitStream(smica, streamInput(testTeam(1), data, 2), { heldOut: "6,2,3,1" });
  const { sourceCounts, heldOut, fitted } = details.curve;
  expect(sourceCounts).toEqual([1, 2, 3, 6]);
  expect(heldOut[2]).toBe(0);
  expect(fitted).toEqual(fitted.toSorted((a, b) => a - b));
  expect(warnings.join()).toMatch(/3 predict held-out data best/);
  expect(Math.max(...details.misfit)).toBeGreaterThan(3);
});

test("EM finds the same maps as the fast solver", () => {
  const input = streamInput(testTeam(1), noisyMixture(5, SMALL).data, 3);
  const [fast, em] = ["quasi-newton", "em"].map((solver) => fitStream(smica, input, { solver, bands: 10 }));
  expect(leastCosine(fast.mixing, em.mixing)).toBeGreaterThan(0.999);
});

test("sources with proportional spectra are named, and Picard then separates them", () => {
  const { data, mixing } = noisyMixture(6, { ...SMALL, sourcesOf: twins });
  const input = streamInput(testTeam(1), data, 3);
  expect(leastCosine(mixing, fitStream(smicaPicard, input).mixing)).toBeGreaterThan(0.99);

  const sourcesOfTwins = (random, length) => [20, 20, 45].map((hz) => rhythm(random, length, hz));
  const gaussian = noisyMixture(6, { ...SMALL, sourcesOf: sourcesOfTwins });
  const fit = fitStream(smica, streamInput(testTeam(1), gaussian.data, 3));
  const [distinct] = matchMaps(pickColumns(gaussian.mixing, [2]), fit.mixing);
  const ids = [1, 2, 3].filter((id) => id !== distinct.column + 1);
  expect(fit.details.proportional).toEqual([ids]);
  expect(fit.warnings.join()).toContain(ids.join(" and "));
});

test.each([
  ["one lost direction", 23],
  ["a third of the directions, as after SSS", 8],
])("maps come back from data with %s", (_, rank) => {
  const { data, mixing } = noisyMixture(7, { sourceCount: 3, sensorCount: 24, noisyCount: 2 });
  const directions = gaussianMatrix(24, rank, 1);
  const projector = multiply(
    multiply(directions, invert(multiply(transpose(directions), directions))),
    transpose(directions),
  );
  const fit = fitStream(smica, streamInput(testTeam(1), multiply(projector, data), 3, { rank }));
  expect(fit.converged).toBe(true);
  expect(leastCosine(multiply(projector, mixing), fit.mixing)).toBeGreaterThan(0.99);
});

test("data without any noise are separated", () => {
  const { sources } = noisyMixture(8, { ...SMALL, sourceCount: 4 });
  const mixing = gaussianMatrix(9, 4, 2);
  const fit = fitStream(smica, streamInput(testTeam(1), multiply(mixing, sources), 4, { rank: 4 }));
  expect(fit.converged).toBe(true);
  expect(leastCosine(mixing, fit.mixing)).toBeGreaterThan(0.999);
});

describe("an empty room", () => {
  const { data, mixing, deviations } = noisyMixture(9, SMALL);
  const mains = gaussianMatrix(data.rows, 1, 3);
  function withRoom(signals, seed, sensorNoise) {
    const random = createRandom(seed);
    const interference = rhythm(random, signals.cols, 50, 1);
    const sum = { ...signals, data: signals.data.slice() };
    signalsOf(sum).forEach((signal, i) => {
      addScaled(signal, 1e-4 * mains.data[i], interference);
      addScaled(signal, sensorNoise * deviations[i], whiteNoise(random, signals.cols));
    });
    return sum;
  }
  const recorded = withRoom(data, 1, 0);
  const roomOf = (seconds) =>
    withRoom(
      matrixOf(data.rows, seconds * RATE, () => 0),
      2,
      1,
    );
  const fitWith = (room, parameters) =>
    fitStream(smica, streamInput(testTeam(1), recorded, 3, { emptyRoom: room && streamOfData(room) }), parameters);

  test.each([60, 10])("of %i s keeps its interference from taking a source", (seconds) => {
    expect(leastCosine(mains, fitWith().mixing)).toBeGreaterThan(0.99);
    const fit = fitWith(roomOf(seconds));
    expect(fit.details.isNoiseFromEmptyRoom).toBe(true);
    expect(leastCosine(mixing, fit.mixing)).toBeGreaterThan(0.98);
  });

  test("is read from the file that the pipeline names", async () => {
    const separate = { method: "smica", components: 3, emptyRoom: await writeEeg(roomOf(30)) };
    const found = await decompose(await analyseFile(await writeEeg(recorded), { separate }, { threads: 1 }));
    expect(leastCosine(mixing, found.mixing)).toBeGreaterThan(0.98);
  });

  test("is refused when too short, with a flat channel, or with EM, and is named when too loud", () => {
    expect(() => fitWith(roomOf(4))).toThrow(/4 s of the empty room/);
    expect(() => fitWith(roomOf(20), { solver: "em" })).toThrow(UsageError);
    const room = roomOf(20);
    expect(fitWith({ ...room, data: room.data.map((value) => 3 * value) }).warnings.join()).toMatch(/times the power/);
    rowOf(room, 4).fill(0);
    expect(() => fitWith(room)).toThrow(/Channel 5 .* flat in the empty room/);
  });
});

test("impossible bands and too little data are errors that say what to change", () => {
  const input = streamInput(testTeam(1), noisyMixture(10, { ...SMALL, seconds: 5 }).data, 3);
  expect(() => fitStream(smica, input, { high: 90 })).toThrow(/passes 80 Hz/);
  expect(() => fitStream(smica, input, { low: 30, high: 20 })).toThrow(InputError);
  expect(() => fitStream(smica, input, { heldOut: "2,13" })).toThrow(/from 1 to 12/);
  let advised;
  try {
    fitStream(smica, input);
  } catch (error) {
    advised = /too little data for 40 bands.* (\d+) bands or fewer/.exec(error.message)[1];
  }
  expect(fitStream(smica, input, { bands: advised ?? 0 }).details.misfit).toHaveLength(Number(advised));
});

test.each([smica, smicaPicard])("$id gives the same bits on any number of threads", (method) => {
  const { data } = noisyMixture(11, { ...SMALL, seconds: 20 });
  const [one, three] = [1, 3].map((threads) => fitStream(method, streamInput(testTeam(threads), data, 3)));
  expect(three.mixing).toEqual(one.mixing);
  expect(three.spectral.bands[7].unmixing).toEqual(one.spectral.bands[7].unmixing);
});

describe("through the pipeline", () => {
  const { data, mixing, sources } = noisyMixture(12, { ...SMALL, sourcesOf: twins });
  const fitFile = async (path, separate, more = {}) => {
    const analysis = await analyseFile(path, { separate: { components: 3, ...separate }, ...more }, { threads: 1 });
    return { analysis, decomposition: await decompose(analysis) };
  };

  test("Wiener sources are nearer to the true ones than those of the pseudo-inverse", async () => {
    const path = await writeEeg(data);
    const agreement = {};
    for (const kind of ["wiener", "pseudo-inverse"]) {
      const { analysis, decomposition } = await fitFile(path, { method: "smica", parameters: { sources: kind } });
      const [{ column }] = matchMaps(pickColumns(mixing, [2]), decomposition.mixing);
      const [found] = sourcesOf(analysis, decomposition).read(0, data.cols, [column]);
      expect(rms(found)).toBeCloseTo(1, 1);
      agreement[kind] = Math.abs(correlation(found, rowOf(sources, 2)));
    }
    expect(agreement.wiener).toBeGreaterThan(0.97);
    expect(agreement.wiener).toBeGreaterThan(agreement["pseudo-inverse"] + 0.05);
  });

  test.each(["recorded", "average"])(
    "cleaning through both stages takes out one twin and leaves the rest, reference %s",
    async (reference) => {
      const path = await writeEeg(data);
      const prepare = { reference };
      const whole = { removal: "whole" };
      const { analysis, decomposition } = await fitFile(path, { method: "smica-picard" }, { prepare, review: whole });
      const rows = [...Array(data.rows).keys()];
      const before = analysis.prepared().recording.read(0, data.cols, rows);
      expect(cleanedRecording(analysis, decomposition).read(0, data.cols, rows)).toEqual(before);

      const twin = columnOf(mixing, 0);
      const map = twin.map((value) => value - (reference === "average" ? mean(twin) : 0));
      const [{ column }] = matchMaps({ rows: data.rows, cols: 1, data: map }, decomposition.mixing);
      const review = {
        ...whole,
        of: decomposition.fingerprint,
        decisions: [{ component: column + 1, rejected: true }],
      };
      const reviewed = await analyseFile(path, { prepare, review }, { threads: 1 });
      const row = map.findIndex((value) => Math.abs(value) === maxAbs(map));
      const [after] = cleanedRecording(reviewed, decomposition).read(0, data.cols, [row]);
      const error = after.map((value, t) => before[row][t] - value - map[row] * rowOf(sources, 0)[t]);
      expect(rms(error) / maxAbs(map)).toBeLessThan(0.3);
    },
  );
});
