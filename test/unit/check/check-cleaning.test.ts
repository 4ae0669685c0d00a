import { expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { checkCleaning } from "../../../native-workers/check/check-cleaning.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { withHeader } from "../../../native-workers/recording/channels.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { pinkNoise } from "../../../native-workers/simulate/noise.ts";
import { bell } from "../../../native-workers/simulate/physiology.ts";
import { axialHelmet, electrodeCap } from "../../../native-workers/simulate/sensors.ts";
import { readAll, recordingOf } from "../../support/in-memory.ts";
import { testTeam } from "../../support/team.ts";
import { simulateKnownArtifacts } from "../../validate/cleaning/known-artifacts.ts";

const RATE = 200;
const names = electrodeCap(19).map(({ name }) => name);
const random = createRandom(1);
const calm = recordingOf(
  names.map(() => pinkNoise(random, 40 * RATE, RATE, 1.5).map((value) => 1e-5 * value)),
  { names, samplingRate: RATE },
);
const known = simulateKnownArtifacts(calm, 1);

const check = (before, after, badSpans = []) =>
  checkCleaning({ team: testTeam(1), onProgress: ignoreProgress }, { before, after, badSpans });
const codesOf = (warnings) => warnings.map(({ code }) => code);

/** The recording with each sample replaced by change(value, seconds, channel name). */
function changed(recording, change) {
  const { header } = recording;
  const samples = readAll(recording).map((signal, row) =>
    signal.map((value, t) => change(value, t / header.samplingRate, header.channels[row].name)),
  );
  return recordingFromSamples(header, samples);
}

function plus(recording, part, gain = 1) {
  const added = readAll(part);
  return recordingFromSamples(
    recording.header,
    readAll(recording).map((signal, row) => signal.map((value, t) => value + gain * added[row][t])),
  );
}

/** A simulation less the sources whose label or name matches, with its faulty channel marked bad. */
function without({ recording: { header, read }, truth, signals }, pattern) {
  const gone = [...signals.keys()].filter((k) => pattern.test(`${truth.sources[k].label} ${truth.sources[k].name}`));
  const channels = header.channels.map((channel) => ({ ...channel, bad: truth.badChannels.includes(channel.name) }));
  const samples = read(0, header.sampleCount).map((signal, row) =>
    signal.map((value, t) => gone.reduce((rest, k) => rest - truth.mixing[row][k] * signals[k][t], value)),
  );
  return recordingFromSamples({ ...header, channels }, samples);
}

function bipolar(recording) {
  const pairs = ["Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"]
    .map((chain) => chain.split(" "))
    .flatMap((chain) => chain.slice(1).map((name, k) => [chain[k], name]));
  const signals = pairs.map((pair) =>
    readAll(
      recording,
      pair.map((name) => names.indexOf(name)),
    ),
  );
  return recordingOf(
    signals.map(([a, b]) => a.map((value, t) => value - b[t])),
    { names: pairs.map((pair) => pair.join("-")), samplingRate: RATE },
  );
}

const FOUR = ["Fp1", "Fp2", "T7", "T8"];
const fourChannels = (recording) =>
  recordingOf(
    readAll(
      recording,
      FOUR.map((name) => names.indexOf(name)),
    ),
    { names: FOUR, samplingRate: RATE },
  );

const inSegments = (sampleCount, spacing) => (recording) =>
  withHeader(recording, {
    segments: Array.from({ length: (40 * RATE) / sampleCount }, (_, k) => ({ onset: k * spacing, sampleCount })),
  });

const LAYOUTS = {
  "against the ears": (recording) => recording,
  bipolar,
  "on four channels": fourChannels,
  "in trials": inSegments(0.8 * RATE, 0.8),
  "with a gap": inSegments(20 * RATE, 100),
};

test.each([
  ["blinks", "blinks-left", /^Fp/],
  ["heart", "heartbeat-left", /^(T|F7|F8|P7|P8)/],
  ["muscle", "muscle-left", /^(T|F7|F8)/],
  ["mains", "mains-left", /./],
])("%s alone are reported as %s, at their channel", (part, code, channel) => {
  expect(check(known.recording, plus(known.truth, known.parts[part]))).toEqual({
    left: [expect.objectContaining({ code, channel: expect.stringMatching(channel) })],
    harmed: [],
  });
});

test.each(Object.keys(LAYOUTS))("%s, a perfect cleaning gets no warning, and none at all gets no harm", (layout) => {
  const [before, truth] = [known.recording, known.truth].map(LAYOUTS[layout]);
  expect(check(before, truth)).toEqual({ left: [], harmed: [] });
  const untouched = check(before, before);
  expect(codesOf(untouched.left)).toEqual(expect.arrayContaining(["blinks-left", "muscle-left", "mains-left"]));
  expect(untouched.harmed).toEqual([]);
});

test.each(Object.keys(LAYOUTS))("%s, a channel that lost three quarters of its power is named", (layout) => {
  const before = LAYOUTS[layout](calm);
  const channel = before.header.channels[2].name;
  const after = changed(before, (value, _, name) => (name === channel ? value / 2 : value));
  expect(check(before, after).harmed).toEqual([
    expect.objectContaining({ code: "power-lost", channel, text: expect.stringContaining("lost 75%") }),
  ]);
  expect(codesOf(check(after, before).harmed)).toContain("power-gained");
});

test("spikes that went with the artifacts are reported at the time of one", () => {
  const { harmed } = check(known.recording, plus(known.truth, known.parts.spikes, -1));
  expect(codesOf(harmed)).toEqual(["spikes-taken"]);
  const [{ onset, duration }] = harmed;
  expect(known.spikeOnsets.filter((at) => at > onset && at < onset + duration)).toHaveLength(1);
});

test("spikes that all shrank by a third are reported, and by a tenth are not", () => {
  const shrunk = (share) => codesOf(check(known.recording, plus(known.truth, known.parts.spikes, -share)).harmed);
  expect(shrunk(1 / 3)).toEqual(["spikes-taken"]);
  expect(shrunk(0.1)).toEqual([]);
});

test("a flurry of blinks that was removed is no rhythm of the brain", () => {
  const sizes = { Fp1: 1, Fp2: 1, F3: 0.3, Fz: 0.3, F4: 0.3, F7: 0.35, F8: 0.35, C3: 0.1, Cz: 0.1, C4: 0.1 };
  const blinks = (seconds) => (seconds > 10 && seconds < 19 ? 2e-4 * bell(seconds % 0.6, 0.3, 0.06) : 0);
  const blinking = changed(calm, (value, seconds, name) => value + (sizes[name] ?? 0) * blinks(seconds));
  expect(check(blinking, calm).harmed).toEqual([]);
});

test("beats are told from the spikes that fall beside them", () => {
  const before = plus(plus(known.truth, known.parts.heart), known.parts.spikes);
  expect(check(before, plus(known.truth, known.parts.spikes)).harmed).toEqual([]);
  expect(codesOf(check(before, plus(known.truth, known.parts.spikes, -1)).harmed)).toEqual(["spikes-taken"]);
});

test("a noisy electrode is named as one, without the dots of its name, and not as muscle", () => {
  const noisy = changed(calm, (value, _, name) => (name === "C3" ? 4 * value + 3e-5 * random.normal() : value));
  const channels = noisy.header.channels.map((channel) => ({ ...channel, name: `${channel.name}..` }));
  const dotted = withHeader(noisy, { channels });
  expect(check(dotted, dotted).left).toEqual([
    expect.objectContaining({ code: "noisy-channel", channel: "C3..", text: expect.stringMatching(/^C3 looks like/) }),
  ]);
});

test("fast activity is called muscle only where it exceeds the EEG under it", () => {
  const muscle = butterworth(
    Array.from({ length: 40 * RATE }, () => 2.5e-5 * random.normal()),
    RATE,
    { low: 15 },
  );
  const leftWith = (gain) => {
    const tense = changed(
      calm,
      (value, seconds, name) => gain * value + (name === "T7" ? muscle[Math.round(seconds * RATE)] : 0),
    );
    return codesOf(check(tense, tense).left);
  };
  expect(leftWith(1)).toEqual(["muscle-left"]);
  expect(leftWith(5)).toEqual([]);
});

test("a spike that cleaning made is timed on the clock, after a gap too, unless it lies in a bad span", () => {
  const after = changed(calm, (value, seconds, name) => value + (name === "C3" ? 3e-4 * bell(seconds, 25, 0.012) : 0));
  const withGap = [calm, after].map(LAYOUTS["with a gap"]);
  expect(check(...withGap).harmed).toEqual([
    { code: "new-transients", channel: "C3", onset: 104.75, duration: 0.5, text: expect.stringContaining("105.0 s") },
  ]);
  expect(check(...withGap, [{ onset: 104, duration: 2 }]).harmed).toEqual([]);
});

test("a burst of frontal delta is no blink, and its removal is harm", () => {
  const sizes = { Fp1: 1, Fp2: 1, F3: 0.9, Fz: 1, F4: 0.9, F7: 0.6, F8: 0.6, C3: 0.4, Cz: 0.4, C4: 0.4 };
  const delta = (seconds) => 1e-4 * bell(seconds, 20, 2.5) * Math.sin(4 * Math.PI * seconds);
  const patient = changed(calm, (value, seconds, name) => value + (sizes[name] ?? 0) * delta(seconds));
  expect(check(patient, patient)).toEqual({ left: [], harmed: [] });
  expect(check(patient, calm).harmed).toEqual([
    expect.objectContaining({ code: "rhythm-taken", text: expect.stringContaining("2 Hz") }),
  ]);
});

test.each([1, 2, 3])(
  "periodic discharges are no heartbeat without an ECG, and their removal is harm (seed %i)",
  (seed) => {
    const simulation = simulateClinicalEeg(seed, { seconds: 40, discharges: "periodic" });
    const [patient, erased] = [/^(eye|heart|muscle|line)/, /^(eye|heart|muscle|line)|Epileptic/]
      .map((pattern) => without(simulation, pattern))
      .map((recording) => withHeader(recording, { channels: recording.header.channels.slice(0, -1) }));
    expect(check(patient, patient).left).toEqual([]);
    expect(codesOf(check(patient, erased).harmed)).toContain("spikes-taken");
  },
);

test("simulated MEG is checked in its own units", () => {
  const simulation = simulateClinicalMeg(1, { sensors: axialHelmet(40), seconds: 30 });
  const [before, truth, noAlpha] = [/^$/, /^(eye|heart|muscle|line)/, /alpha/].map((pattern) =>
    without(simulation, pattern),
  );
  const { left } = check(before, before);
  expect(left).toContainEqual(
    expect.objectContaining({ code: "heartbeat-left", text: expect.stringContaining(" fT") }),
  );
  expect(codesOf(left)).toContain("blinks-left");
  expect(check(before, truth)).toEqual({ left: [], harmed: [] });
  expect(codesOf(check(before, noAlpha).harmed)).toContain("power-lost");
});

test("missing samples are harm only where they spread", () => {
  const holed = (channels) =>
    changed(calm, (value, seconds, name) => (channels.test(name) && seconds >= 10 && seconds < 12 ? NaN : value));
  expect(check(holed(/F3/), holed(/F3/))).toEqual({ left: [], harmed: [] });
  expect(check(holed(/F3/), holed(/F3|O1/)).harmed).toEqual([
    expect.objectContaining({ code: "power-lost", channel: "O1", onset: 10, duration: 2 }),
  ]);
});

test("a signal put into a dead stretch is named with it", () => {
  const dying = changed(calm, (value, seconds, name) => (name === "F3" && seconds >= 30 ? 0 : value));
  expect(check(dying, dying).harmed).toEqual([]);
  expect(check(dying, calm).harmed).toEqual([
    expect.objectContaining({ code: "power-gained", channel: "F3", onset: 30, duration: 10 }),
  ]);
});

test("a long recording is read once, in pieces, and gives one warning of a code", () => {
  const [length, count] = [40 * RATE, 8];
  const repeated = (recording, reads) => {
    const { header, read } = fourChannels(recording);
    const sampleCount = count * length;
    const signals = read(0, length);
    return {
      header: { ...header, sampleCount, segments: [{ onset: 0, sampleCount }] },
      read(start, stop, channels) {
        reads.push([start, stop]);
        return channels.map((row) => new Float64Array(stop - start).map((_, t) => signals[row][(start + t) % length]));
      },
    };
  };
  const reads = [];
  const humming = plus(calm, known.parts.mains);
  const { left } = check(repeated(humming, []), repeated(humming, reads));
  expect(left).toEqual([
    expect.objectContaining({ code: "mains-left", text: expect.stringContaining("4 other places") }),
  ]);
  expect(reads.map(([start]) => start)).toEqual([0, ...reads.slice(0, -1).map(([, stop]) => stop)]);
  expect(reads.at(-1)[1]).toBe(count * length);
  expect(Math.max(...reads.map(([start, stop]) => stop - start))).toBeLessThanOrEqual(75 * RATE);
});

test("recordings of different lengths are refused", () => {
  expect(() => check(calm, withHeader(calm, { sampleCount: 10 }))).toThrow("cannot have given 10");
});

test("blinks are named on a cap that has Fp1 and lacks Fp2", () => {
  const { recording } = simulateClinicalEeg(1, { channelCount: 12, seconds: 60, samplingRate: 128 });
  expect(recording.header.channels.map(({ name }) => name).filter((name) => /^Fp/.test(name))).toEqual(["Fp1"]);
  expect(codesOf(check(recording, recording).left)).toContain("blinks-left");
});
