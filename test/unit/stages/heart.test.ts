import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { inner } from "../../../common/math/vec3.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { goodSensors } from "../../../native-workers/recording/channels.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";
import { simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { createHead, positionOf, randomDipoleMap } from "../../../native-workers/simulate/dipoles.ts";
import { mix, simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { pinkNoise } from "../../../native-workers/simulate/noise.ts";
import { addShape, bell } from "../../../native-workers/simulate/physiology.ts";
import { electrodeCap, tripleSensorHelmet } from "../../../native-workers/simulate/sensors.ts";
import { heartRemoval } from "../../../native-workers/stages/heart/removal.ts";
import { largestGap, readAll } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";

const RATE = 200;
const SECONDS = 50;
const HEADER = simulatedHeader({ channels: electrodeCap(19) }, RATE, SECONDS);
const head = createHead(HEADER);

const background = (() => {
  const random = createRandom(1);
  const sources = Array.from({ length: 60 }, () => ({
    map: randomDipoleMap(random, head, 16e-9),
    signal: pinkNoise(random, HEADER.sampleCount, RATE, 1.4),
  }));
  return mix(HEADER, sources).map((signal) => Float64Array.from(signal, (value) => value + 1e-6 * random.normal()));
})();

function timesEvery(pause) {
  const random = createRandom(2);
  const times = [];
  for (let at = 0.6; at < SECONDS - 0.6; at += pause(random.uniform(), times.length)) times.push(at);
  return times;
}
const SINUS = timesEvery((chance) => 0.82 + 0.06 * chance);
const FIBRILLATION = timesEvery((chance) => 0.5 + 0.55 * chance);

const qrst = (t) => bell(t, 0, 0.014) - 0.25 * bell(t, 0.03, 0.013) + 0.25 * bell(t, 0.25, 0.06);
const ventricular = (t) => -1.2 * bell(t, 0, 0.025) + 0.8 * bell(t, 0.05, 0.025) + 0.3 * bell(t, 0.25, 0.07);
const spikeAndWave = (t) => -bell(t, 0, 0.014) + 0.3 * bell(t, 0.05, 0.03) - 0.3 * bell(t, 0.22, 0.08);
const sharpWave = (t) => bell(t, 0, 0.045) - 0.6 * bell(t, 0.13, 0.07);

function train(times, shape) {
  const signal = new Float64Array(HEADER.sampleCount);
  for (const at of times) addShape(signal, RATE, at, [-0.3, 0.5], shape);
  return signal;
}

function spread(map, volts, signal) {
  const factor = volts / maxAbs(map);
  return Array.from(map, (gain) => signal.map((value) => value * gain * factor));
}

const gradient = (axis) => Float64Array.from(HEADER.channels, ({ position }) => inner(position, axis));
const HEART_MAP = gradient([-0.7, -0.6, -0.3]);
const FOCUS_MAP = head.field(positionOf(head, [-0.66, 0.2, 0.1]), [-1, 0.3, 0.1]);
const sum = (a, b) => a.map((signal, row) => signal.map((value, t) => value + b[row][t]));
const heartAt = (times) => spread(HEART_MAP, 40e-6, train(times, qrst));
const HEART = heartAt(SINUS);

function recordingWith(part, { ecg, ...changes } = {}) {
  const signals = [...sum(background, part), ...(ecg ? [ecg] : [])];
  const channels = [...HEADER.channels, ...(ecg ? [{ name: "ECG", type: "ecg", unit: "V" }] : [])];
  return recordingFromSamples({ ...HEADER, channels, ...changes }, signals);
}

function clean(recording, { edits = NO_EDITS, badSpans = [] } = {}) {
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = JSON.parse(JSON.stringify(heartRemoval.learn({ ...context, recording, badSpans })));
  const cleaned = heartRemoval.apply(context, recording, learnt, edits);
  const sensors = goodSensors(recording.header);
  const after = readAll(cleaned, sensors);
  const taken = readAll(recording, sensors).map((signal, row) => signal.map((value, t) => value - after[row][t]));
  return { learnt, cleaned, taken, times: heartRemoval.events(learnt, edits).map(({ time }) => time) };
}

const energy = (signals, rate = RATE, band = { low: 1, high: 70 }) =>
  signals.map((signal) => butterworth(signal, rate, band)).reduce((total, signal) => total + dot(signal, signal), 0);

/** The norm of what was taken less the true artifact, over the norm of that artifact. */
function errorOf(taken, artifact) {
  const errors = taken.map((signal, row) => signal.map((value, t) => value - artifact[row][t]));
  return Math.sqrt(energy(errors) / energy(artifact));
}

const hasTimeNear = (times, time) => times.some((other) => Math.abs(other - time) < 0.04);

describe("with an ECG channel", () => {
  const lead = train(SINUS, qrst).map((value) => 1e-3 * value);
  const random = createRandom(3);
  test.each([
    ["clean", lead, "ECG"],
    ["inverted, on an offset", lead.map((value) => 0.05 - value), "ECG"],
    ["full of mains", lead.map((value, t) => value + 0.02 * Math.sin((2 * Math.PI * 60.03 * t) / RATE)), "ECG"],
    ["noisy", lead.map((value) => value + 1e-4 * random.normal()), "ECG"],
    ["paced", train(SINUS, (t) => 1e-3 * (3 * bell(t, -0.05, 0.003) + ventricular(t))), "ECG"],
    ["dead", lead.map(() => 0), undefined],
    ["only noise", lead.map(() => 1e-4 * random.normal()), undefined],
    ["lost halfway", lead.map((value, t) => (t < lead.length / 2 ? value : 0)), undefined],
  ])("the heartbeat goes when the lead is %s", (_, ecg, used) => {
    const { learnt, taken, cleaned } = clean(recordingWith(HEART, { ecg }));
    expect(learnt.groups.map((group) => group.ecg)).toEqual([used]);
    expect(errorOf(taken, HEART)).toBeLessThan(0.3);
    expect(largestGap(readAll(cleaned, [19]), [ecg])).toBe(0);
  });

  test("ectopic beats get a template of their own", () => {
    const times = timesEvery((_, count) => (count % 2 ? 0.62 : 1.1));
    const [usual, ectopic] = [0, 1].map((kind) => times.filter((_, k) => k % 2 === kind));
    const heart = sum(heartAt(usual), spread(gradient([0.5, -0.5, 0.5]), 60e-6, train(ectopic, ventricular)));
    const [ecg] = sum([train(usual, qrst)], [train(ectopic, ventricular)]);
    const { learnt, taken } = clean(recordingWith(heart, { ecg: ecg.map((value) => 1e-3 * value) }));
    expect(learnt.groups).toHaveLength(2);
    expect(errorOf(taken, heart)).toBeLessThan(0.3);
  });

  test("nothing is removed where nothing is locked to the beats", () => {
    const recording = recordingWith(spread(FOCUS_MAP, 100e-6, train(FIBRILLATION, spikeAndWave)), { ecg: lead });
    const { learnt, cleaned } = clean(recording);
    expect(cleaned).toBe(recording);
    expect(heartRemoval.summary(learnt, NO_EDITS)).toBeNull();
  });

  test("a loose lead that picks up periodic discharges is not believed", () => {
    const discharges = train(SINUS, spikeAndWave);
    const ecg = discharges.map((value) => 100e-6 * value);
    expect(clean(recordingWith(spread(FOCUS_MAP, 150e-6, discharges), { ecg })).times).toEqual([]);
  });

  test("trials of 1 s are cleaned", () => {
    const segments = Array.from({ length: SECONDS }, (_, onset) => ({ onset, sampleCount: RATE }));
    const trials = { tmin: -0.2, conditions: segments.map(() => "tone") };
    expect(errorOf(clean(recordingWith(HEART, { ecg: lead, segments, trials })).taken, HEART)).toBeLessThan(0.5);
  });
});

describe("without an ECG channel", () => {
  test.each([
    ["sinus rhythm", SINUS],
    ["atrial fibrillation", FIBRILLATION],
  ])("every beat of %s is found and removed", (_, beats) => {
    const heart = heartAt(beats);
    const { taken, times } = clean(recordingWith(heart));
    expect(times.map((time, k) => Math.abs(time - beats[k]) < 0.01)).toEqual(beats.map(() => true));
    expect(errorOf(taken, heart)).toBeLessThan(0.3);
  });

  test("spikes between the beats are not taken for beats", () => {
    const onsets = SINUS.filter((_, k) => k % 4 === 1).map((time) => time + 0.4);
    const { times } = clean(recordingWith(sum(HEART, spread(FOCUS_MAP, 100e-6, train(onsets, spikeAndWave)))));
    expect(SINUS.filter((time) => !hasTimeNear(times, time))).toEqual([]);
    expect(onsets.filter((time) => hasTimeNear(times, time))).toEqual([]);
  });

  test.each([
    ["spikes from a focus", FOCUS_MAP, spikeAndWave],
    ["sharp waves with the field of a heart", HEART_MAP, sharpWave],
    ["blinks", gradient([0, 1, 0]).map((y) => Math.exp(40 * y)), (t) => bell(t, 0, 0.07)],
  ])("regular %s stay, without a warning", (_, map, shape) => {
    const { learnt, times } = clean(recordingWith(spread(map, 120e-6, train(SINUS, shape))));
    expect(times).toEqual([]);
    expect(heartRemoval.warnings(learnt)).toEqual([]);
  });

  test.each([
    [
      "follow stimuli",
      { events: SINUS.map((time) => ({ onset: time - 0.1, duration: 0, label: "flash" })) },
      "stimuli",
    ],
    ["have no known field", { channels: HEADER.channels.map((c) => ({ ...c, position: undefined })) }, "field"],
  ])("peaks that %s stay, with a warning", (_, changes, reason) => {
    const common = HEART_MAP.map((value) => value + 0.1);
    const { learnt, times } = clean(recordingWith(spread(common, 100e-6, train(SINUS, qrst)), changes));
    expect(times).toEqual([]);
    expect(heartRemoval.warnings(learnt)).toMatchObject([
      { code: "possible-heartbeat", text: expect.stringContaining(reason) },
    ]);
  });

  test("a few seconds of gross movement do not spoil the rest", () => {
    const random = createRandom(4);
    const isMoving = (t) => t >= 20 * RATE && t < 23 * RATE;
    const jolts = HEART.map((signal) => signal.map((_, t) => (isMoving(t) ? 2e-3 * random.normal() : 0)));
    const calm = (signals) => signals.map((signal) => signal.filter((_, t) => !isMoving(t)));
    expect(errorOf(calm(clean(recordingWith(sum(HEART, jolts))).taken), calm(HEART))).toBeLessThan(0.35);
  });

  test("the heart in MEG goes", () => {
    const helmet = tripleSensorHelmet();
    const sensors = { ...helmet, channels: helmet.channels.filter(({ type }) => type === "mag") };
    const { recording, truth, signals } = simulateClinicalMeg(1, { sensors, seconds: 40, samplingRate: RATE });
    const channels = recording.header.channels.map((channel) => ({ ...channel, bad: channel.type === "ecg" }));
    const source = truth.sources.findIndex(({ label }) => label === "heart");
    const heart = goodSensors({ channels }).map((row) => signals[source].map((x) => x * truth.mixing[row][source]));
    const { taken } = clean({ ...recording, header: { ...recording.header, channels } });
    expect(errorOf(taken, heart)).toBeLessThan(0.2);
  });
});

describe("the subtraction", () => {
  const meanOf = (signals) => signals[0].map((_, t) => signals.reduce((total, x) => total + x[t], 0) / signals.length);

  test("changes only the events' windows, whatever range is read, and keeps an average reference", () => {
    const signals = sum(background, HEART);
    const average = meanOf(signals);
    const referenced = signals.map((signal) => signal.map((value, t) => value - average[t]));
    const { learnt, cleaned, taken } = clean(recordingFromSamples(HEADER, referenced));
    const events = heartRemoval.events(learnt, NO_EDITS);
    expect(events).toHaveLength(SINUS.length);
    const isOutside = (t) => !events.some(({ onset, duration }) => t / RATE >= onset && t / RATE <= onset + duration);
    expect(maxAbs(taken[0].filter((_, t) => isOutside(t)))).toBe(0);
    expect(cleaned.read(4000, 4200, [3])[0]).toEqual(readAll(cleaned)[3].slice(4000, 4200));
    expect(maxAbs(meanOf(taken))).toBeLessThan(1e-7);
  });

  test("puts nothing into a dead stretch, and does not spread missing samples", () => {
    const signals = sum(background, HEART);
    const random = createRandom(5);
    signals[0].fill(0, 30 * RATE);
    signals[1].fill(NaN, 10 * RATE, 11 * RATE);
    for (let t = 30 * RATE; t < signals[2].length; t++) signals[2][t] = 1e-8 * random.normal();
    const { taken, times } = clean(recordingFromSamples(HEADER, signals));
    expect(times).toHaveLength(SINUS.length);
    expect(maxAbs(taken[0].subarray(30 * RATE))).toBe(0);
    expect(maxAbs(taken[2].subarray(31 * RATE))).toBe(0);
    expect(taken.map((signal) => signal.filter(Number.isNaN).length)).toEqual(
      taken.map((_, k) => (k === 1 ? RATE : 0)),
    );
  });

  test("leaves a struck beat, and finds the beat near an added time", () => {
    const recording = recordingWith(HEART);
    const { times, taken } = clean(recording);
    const around = (signals) => signals.map((x) => x.subarray((times[9] - 0.2) * RATE, (times[9] + 0.4) * RATE));
    const struck = clean(recording, { edits: { struck: [times[9]], added: [] } });
    expect(struck.times).toEqual(times.toSpliced(9, 1));
    expect(Math.max(...around(struck.taken).map(maxAbs))).toBe(0);
    const added = clean(recording, { edits: { struck: [times[9]], added: [times[9] + 0.06, times[20] + 0.02] } });
    expect(added.times).toHaveLength(times.length);
    expect(largestGap(around(added.taken), around(taken))).toBeLessThan(8e-6);
  });

  test("follows a heart whose field changes, across a gap and the border of two epochs", () => {
    const parts = [1, 1, -1, -1].map((sign) => HEART.map((signal) => signal.map((value) => sign * value)));
    const join = (pieces) => pieces[0].map((_, row) => Float64Array.from(pieces.flatMap((piece) => [...piece[row]])));
    const { sampleCount } = HEADER;
    const segments = [
      { onset: 0, sampleCount },
      { onset: 70, sampleCount: 3 * sampleCount },
    ];
    const header = { ...HEADER, sampleCount: 4 * sampleCount, segments };
    const { taken, times } = clean(recordingFromSamples(header, join(parts.map((part) => sum(background, part)))));
    expect(times).toHaveLength(4 * SINUS.length);
    expect(errorOf(taken, join(parts))).toBeLessThan(0.3);
  });

  test("learns nothing when all the time is marked bad", () => {
    expect(clean(recordingWith(HEART), { badSpans: [{ onset: 0, duration: SECONDS }] }).times).toEqual([]);
  });
});

describe.skipIf(!hasRecordings)("on public recordings", () => {
  async function open(name, { withEcg = true } = {}) {
    const file = await openRecording(recordingPath(name));
    const channels = file.header.channels.map((channel) => ({ ...channel, bad: channel.type === "ecg" && !withEcg }));
    const recording = recordingFromSamples({ ...file.header, channels }, readAll(file));
    file.close();
    return recording;
  }

  test("a heartbeat of over 100 µV goes without an ECG", async () => {
    const recording = await open("../corpus/motor/S003R01.edf");
    const { cleaned, times } = clean(recording);
    const samples = times.map((time) => Math.round(time * 160));
    const atBeats = (source) =>
      Float64Array.from(readAll(source), (signal) => {
        const sharp = butterworth(signal, 160, { low: 4 });
        return samples.reduce((total, sample) => total + sharp[sample], 0) / samples.length;
      });
    expect(times.length).toBeGreaterThanOrEqual(60);
    expect(maxAbs(atBeats(cleaned))).toBeLessThan(0.2 * maxAbs(atBeats(recording)));
  });

  test.each(["gpd-1", "lpd-1", "short-01", "short-09"])("the discharges of %s stay without its ECG", async (name) => {
    expect(clean(await open(`../corpus/patients/${name}_raw.fif`, { withEcg: false })).times).toEqual([]);
  });

  test("a recording that is already clean keeps its power", async () => {
    const recording = await open("../corpus/arithmetic/Subject03_2.edf");
    const [before, after] = [recording, clean(recording).cleaned].map((source) =>
      energy(readAll(source, goodSensors(source.header)), 500, { low: 4, high: 30 }),
    );
    expect(Math.abs(after / before - 1)).toBeLessThan(0.01);
  });
});
