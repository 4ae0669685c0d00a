import { expect, test } from "vitest";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { maxAbs } from "../../native-workers/linalg/vectors.ts";
import { butterworth } from "../../native-workers/signal/butterworth.ts";
import { whiteNoise } from "../../native-workers/simulate/noise.ts";
import { bell } from "../../native-workers/simulate/physiology.ts";
import { electrodeCap } from "../../native-workers/simulate/sensors.ts";
import { readAll, recordingOf } from "../support/in-memory.ts";
import { testTeam } from "../support/team.ts";
import { simulateKnownArtifacts } from "../validate/cleaning/known-artifacts.ts";
import {
  alphaKept,
  blinksLeft,
  changeBetweenBlinks,
  changeOfFinding,
  findBlinks,
  mainsLeft,
  powerKept,
  regressError,
  response,
  signalToError,
} from "../validate/cleaning/measures.ts";

const RATE = 200;
const names = electrodeCap(19).map(({ name }) => name);
const random = createRandom(1);
const noise = names.map(() => whiteNoise(random, 30 * RATE).map((value) => 8e-6 * value));
const recordingOfSignals = (signals, header) => recordingOf(signals, { names, samplingRate: RATE, ...header });
const changed = (change, header) =>
  recordingOfSignals(
    noise.map((signal, row) => signal.map((value, t) => change(value, t / RATE, names[row]))),
    header,
  );
const calm = changed((value) => value);

const BLINKS = [3, 9, 14, 22];
const bumps = (seconds, name, width) =>
  name.startsWith("Fp") ? BLINKS.reduce((sum, at) => sum + 200e-6 * bell(seconds, at, width), 0) : 0;
const blinking = changed((value, seconds, name) => value + bumps(seconds, name, 0.08));

test("blinks that are gone score the background, and a narrow spike left in their place stays visible", () => {
  expect(findBlinks(blinking).map((sample) => Math.round(sample / RATE))).toEqual(BLINKS);
  expect(blinksLeft(blinking, calm)).toEqual({ count: 4, left: expect.closeTo(1, 0.5), visible: 0 });
  const spiky = changed((value, seconds, name) => value + bumps(seconds, name, 0.008));
  expect(blinksLeft(blinking, spiky).visible).toBe(1);
  expect(blinksLeft(calm, calm)).toBeUndefined();
});

test("removing blinks is no change between them and little of a finding, but scaling by 0.7 is a change of 0.3", () => {
  const span = { onset: 5, duration: 10 };
  expect(changeBetweenBlinks(blinking, calm)).toBeLessThan(0.01);
  // The steep filter rings for seconds around a blink, so this span holds only one.
  expect(changeOfFinding(blinking, calm, { onset: 19, duration: 10 })).toBeLessThan(0.25);
  const weaker = changed((value) => 0.7 * value);
  expect(changeBetweenBlinks(calm, weaker)).toBeCloseTo(0.3, 6);
  expect(changeOfFinding(calm, weaker, span)).toBeCloseTo(0.3, 6);
  expect(powerKept(calm, weaker, 4, 30)).toBeCloseTo(0.49, 6);
  expect(alphaKept(calm, weaker)).toEqual(names.map(() => expect.closeTo(0.49, 6)));
  expect(signalToError(calm, weaker)).toBeCloseTo(-20 * Math.log10(0.3), 6);
});

test("a new reference does not change a finding", () => {
  const shifted = changed((value, seconds) => value + 1e-4 * Math.sin(20 * seconds));
  expect(changeOfFinding(calm, shifted, { onset: 5, duration: 10 })).toBeLessThan(1e-6);
});

test("mains are told from their clean removal and from a notch's hole", () => {
  const team = testTeam(1);
  const humming = changed((value, seconds) => value + 2e-5 * Math.sin(2 * Math.PI * 60 * seconds));
  const removed = mainsLeft(team, humming, calm);
  expect(removed.hz).toBe(60);
  expect(removed.was).toBeGreaterThan(25);
  expect(Math.max(removed.left, Math.abs(removed.atLine))).toBeLessThan(3);
  const notched = noise.map((signal) => {
    const band = butterworth(signal, RATE, { low: 58, high: 62 }, 32);
    return signal.map((value, t) => value - band[t]);
  });
  expect(mainsLeft(team, humming, recordingOfSignals(notched)).atLine).toBeLessThan(-6);
  expect(mainsLeft(team, calm, calm)).toBeUndefined();
});

test("a response has the mean and the standard error of its trials", () => {
  const events = [1, 2, 3].map((size) => ({ onset: 5 * size, duration: 0, label: "go" }));
  const steps = changed((_, seconds) => 7 + (seconds % 5 > 0.1 && seconds % 5 < 1 ? Math.floor(seconds / 5) : 0), {
    events,
  });
  expect(response(steps, "Pz", "go", [0.3, 0.5])).toEqual({ amplitude: 2, error: expect.closeTo(Math.sqrt(1 / 3), 9) });
});

test("the regression on known artifacts gives back the share of each that was left", () => {
  const { truth, parts, blinkOnsets, spikeOnsets } = simulateKnownArtifacts(calm, 1);
  const shares = { blinks: 0.1, saccades: 1, muscle: 0.5, heart: 0, mains: 0.25, spikes: -0.2 };
  const output = readAll(truth);
  for (const [name, share] of Object.entries(shares)) {
    readAll(parts[name]).forEach((signal, row) => signal.forEach((value, t) => (output[row][t] += share * value)));
  }
  const found = regressError(truth, recordingOfSignals(output), parts);
  for (const [name, share] of Object.entries(shares)) expect(found[name]).toBeCloseTo(share, 6);

  const onBlinks = spikeOnsets.filter((at) => blinkOnsets.some((blink) => Math.abs(blink - at) < 0.1));
  expect(3 * onBlinks.length).toBe(spikeOnsets.length);
  expect(Math.max(...readAll(parts.heart).map(maxAbs)) / 40e-6).toBeCloseTo(1, 0.3);
});
