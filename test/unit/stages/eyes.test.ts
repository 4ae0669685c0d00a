import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean, peakToPeak } from "../../../common/math/statistics.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { canonicalElectrode } from "../../../common/model/standard-positions.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs, scaled } from "../../../native-workers/linalg/vectors.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { createHead, positionOf } from "../../../native-workers/simulate/dipoles.ts";
import { addShape, bell, ramp } from "../../../native-workers/simulate/physiology.ts";
import { tripleSensorHelmet } from "../../../native-workers/simulate/sensors.ts";
import { eyesRemoval } from "../../../native-workers/stages/eyes/removal.ts";
import { largestGap, readAll } from "../../support/in-memory.ts";
import { testTeam } from "../../support/team.ts";
import { alphaKept, signalToError } from "../../validate/cleaning/measures.ts";
import { difference, inBand, innerProduct } from "../../validate/cleaning/signals.ts";

const RATE = 100;

function clean(recording, edits = NO_EDITS, badSpans = []) {
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = JSON.parse(JSON.stringify(eyesRemoval.learn({ ...context, recording, badSpans })));
  const cleaned = eyesRemoval.apply(context, recording, learnt, edits);
  return { learnt, cleaned, events: eyesRemoval.events(learnt, edits) };
}

const changed = (recording, change) => recordingFromSamples(recording.header, readAll(recording).map(change));
const described = (recording, fields) => recordingFromSamples({ ...recording.header, ...fields }, readAll(recording));
const adding = (recording, map, signal) =>
  changed(recording, (samples, row) => samples.map((value, t) => value + map[row] * signal[t]));

/** The simulation without its faulty channel's noise, muscle and mains, and the same without the eyes too. */
function withTruth({ recording, truth, signals }) {
  const mapOf = (k) => truth.mixing.map((row) => row[k]);
  const less = (labels) =>
    truth.sources.reduce(
      (rest, { label }, k) => (labels.test(label) ? adding(rest, mapOf(k), scaled(signals[k], -1)) : rest),
      recording,
    );
  const [blinkMap, glanceMap] = truth.sources.flatMap(({ label }, k) => (label === "eye" ? [mapOf(k)] : []));
  return { recording: less(/channel|muscle|line/), truth: less(/channel|muscle|line|eye/), blinkMap, glanceMap };
}

const { recording, truth, blinkMap, glanceMap } = withTruth(
  simulateClinicalEeg(1, { seconds: 40, samplingRate: RATE }),
);
const { channels, sampleCount } = recording.header;
const rowOf = (name) => channels.findIndex((channel) => canonicalElectrode(channel.name) === name);
const channelOf = (one, name) => readAll(one, [rowOf(name)])[0];
const blinksOf = ({ events }) => events.filter(({ type }) => type === "blink");
const gainInDecibels = (wanted, input) => signalToError(wanted, clean(input).cleaned) - signalToError(wanted, input);

function train(times, shape, length = sampleCount) {
  const signal = new Float64Array(length);
  for (const at of times) addShape(signal, RATE, at, [-1, 5], shape);
  return signal;
}
const blink = (t) => bell(t, 0, t < 0 ? 0.06 : 0.11);
const every = (seconds, from = 1, to = 39) =>
  Array.from({ length: (to - from) / seconds }, (_, k) => from + k * seconds);

/** The field, with a peak of so many volts, of a dipole in the brain on the given sides. */
function brainMap(volts, sides, place, moment) {
  const head = createHead(recording.header);
  const onSide = (side, [x, y, z]) => [side * x, y, z];
  const map = sides
    .map((side) => head.field(positionOf(head, onSide(side, place)), onSide(side, moment)))
    .reduce((sum, field) => sum.map((value, row) => value + field[row]));
  return scaled(map, volts / maxAbs(map));
}

/** From peak to peak, the error at Fp1 within 0.2 s of a time. A blink there is 150 µV. */
function errorNear(cleaned, time) {
  const wanted = channelOf(truth, "Fp1");
  const error = channelOf(cleaned, "Fp1").map((value, t) => value - wanted[t]);
  return peakToPeak(error, Math.round((time - 0.2) * RATE), Math.round((time + 0.2) * RATE));
}

describe("the eyes are removed", () => {
  const electrodes = channels.flatMap(({ type }, row) => (type === "eeg" ? row : []));
  function averageOf(one) {
    const rows = readAll(one, electrodes);
    return rows[0].map((_, t) => mean(rows.map((row) => row[t])));
  }
  const againstAverage = (one) =>
    adding(
      one,
      channels.map(() => -1),
      averageOf(one),
    );
  const pairs = ["Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2"]
    .map((chain) => chain.split(" ").map(rowOf))
    .flatMap((chain) => chain.slice(1).map((row, k) => [chain[k], row]));
  function bipolar(one) {
    const rows = readAll(one);
    const derived = pairs.map(([plus, minus]) => ({
      ...channels[plus],
      name: `${channels[plus].name}-${channels[minus].name}`,
      bipolar: [channels[plus].position, channels[minus].position],
    }));
    const samples = pairs.map(([plus, minus]) => rows[plus].map((value, t) => value - rows[minus][t]));
    return recordingFromSamples({ ...one.header, channels: derived }, samples);
  }
  const asTrials = (one) =>
    described(one, { segments: every(2, 0, 40).map((onset) => ({ onset, sampleCount: 2 * RATE })) });
  const drifting = (one) =>
    changed(one, (samples, row) => samples.map((value, t) => value + (row - 9) * (5e-3 + 1e-8 * t)));

  test.each([
    ["against the ears", (one) => one],
    ["against the average", againstAverage],
    ["from a bipolar montage", bipolar],
    ["from trials", asTrials],
    ["despite offsets and drifts", drifting],
  ])("%s", (_, variant) => {
    expect(gainInDecibels(variant(truth), variant(recording))).toBeGreaterThan(9);
  });

  test("and an average reference is kept", () => {
    expect(maxAbs(averageOf(clean(againstAverage(recording)).cleaned))).toBeLessThan(1e-10);
  });

  test("from MEG without EOG", () => {
    const helmet = tripleSensorHelmet();
    const sensors = { ...helmet, channels: helmet.channels.filter(({ type }) => type === "mag") };
    const meg = withTruth(simulateClinicalMeg(1, { sensors, seconds: 30, samplingRate: RATE }));
    const marked = meg.recording.header.channels.map((channel) => ({ ...channel, bad: channel.type === "eog" }));
    expect(gainInDecibels(meg.truth, described(meg.recording, { channels: marked }))).toBeGreaterThan(6);
  });

  test("by the EOG alone where electrodes have no positions; without it a warning says why not", () => {
    const eeg = withTruth(simulateClinicalEeg(1, { seconds: 30, samplingRate: RATE, withEog: true }));
    const unplaced = (one) =>
      described(one, { channels: one.header.channels.map(({ type, unit }, row) => ({ name: `E${row}`, type, unit })) });
    expect(gainInDecibels(eeg.truth, unplaced(eeg.recording))).toBeGreaterThan(3);
    const input = unplaced(recording);
    const { learnt, cleaned } = clean(input);
    expect(cleaned).toBe(input);
    expect(eyesRemoval.warnings(learnt).map(({ code }) => code)).toEqual(["eyes-not-seen"]);
  });

  const random = createRandom(1);
  const jittered = (times, seconds) => times.map((at) => at + seconds * random.uniform());
  test.each([
    ["about once a second", jittered(every(1), 0.5), 1],
    ["in fast runs", every(6).flatMap((at) => every(1 / 3, at, at + 1.7)), 1],
    ["small", jittered(every(3), 2), 0.45],
  ])("when blinks are %s", (_, times, size) => {
    const { cleaned } = clean(adding(truth, blinkMap, scaled(train(times, blink), size)));
    for (const time of times) expect(errorNear(cleaned, time)).toBeLessThan(30e-6);
  });

  test("when they rove slowly from side to side", () => {
    const roving = adding(
      truth,
      glanceMap,
      Float64Array.from({ length: sampleCount }, (_, t) => 1.5 * Math.sin((Math.PI * t) / RATE / 2)),
    );
    const wanted = channelOf(truth, "F7");
    const errorPower = (one) => mean(channelOf(one, "F7").map((value, t) => (value - wanted[t]) ** 2));
    expect(errorPower(clean(roving).cleaned)).toBeLessThan(0.25 * errorPower(roving));
  });

  const manyTimes = jittered(every(4, 2, 398), 2);
  test("throughout a recording in which their field changes", () => {
    const length = 10 * sampleCount;
    const signal = train(manyTimes, blink, length);
    const header = { ...truth.header, sampleCount: length, segments: [{ onset: 0, sampleCount: length }] };
    const last = sampleCount - 1;
    const backAndForth = (samples) => signal.map((_, t) => samples[Math.abs(((t + last) % (2 * last)) - last)]);
    const calm = readAll(truth).map(backAndForth);
    const fp1 = rowOf("Fp1");
    const gainAt = (row, t) => (row === fp1 && t >= length / 2 ? 0.7 : 1);
    const input = calm.map((samples, row) =>
      samples.map((value, t) => value + gainAt(row, t) * blinkMap[row] * signal[t]),
    );
    const result = clean(recordingFromSamples(header, input));
    const output = channelOf(result.cleaned, "Fp1");
    const errors = manyTimes.map((at) => Math.round(at * RATE)).map((t) => output[t] - calm[fp1][t]);
    expect(blinksOf(result)).toHaveLength(manyTimes.length);
    for (const half of [errors.slice(0, 45), errors.slice(-45)]) expect(Math.abs(mean(half))).toBeLessThan(5e-6);
  });
});

describe("the brain is left", () => {
  const frontal = brainMap(150e-6, [-1, 1], [0.2, 0.6, 0.25], [0.2, 1, 0.4]);
  const temporal = brainMap(100e-6, [-1], [0.62, 0.3, 0.12], [1, 0.4, 0.1]);
  const triphasic = (t) => -0.3 * bell(t, -0.11, 0.035) + bell(t, 0, 0.065) - 0.45 * bell(t, 0.2, 0.11);
  const delta = (t) => ramp(t / 0.4) * ramp((3 - t) / 0.4) * Math.sin(2 * Math.PI * 1.7 * t);

  test.each([
    ["frontal rhythmic delta", frontal, train(every(7), delta)],
    ["temporal rhythmic delta", temporal, train(every(7), delta)],
    ["triphasic waves", frontal, train(every(0.9), triphasic)],
  ])("%s", (_, map, signal) => {
    expect(clean(adding(truth, map, signal)).events).toEqual([]);
  });

  test("periodic frontal waves of a blink's shape, which a warning names", () => {
    const { learnt, events } = clean(adding(truth, frontal, train(every(1.2), blink)));
    expect(events).toEqual([]);
    expect(eyesRemoval.warnings(learnt)).toMatchObject([{ code: "eyes-in-doubt", onset: expect.any(Number) }]);
  });

  const random = createRandom(2);
  const irregular = every(1.5).map((at) => at + 0.9 * random.uniform());

  test("alpha on four channels, though the person blinks often", () => {
    const rows = ["Fp1", "Fp2", "O1", "O2"].map(rowOf);
    const few = (one) =>
      recordingFromSamples({ ...one.header, channels: rows.map((row) => channels[row]) }, readAll(one, rows));
    const result = clean(few(adding(truth, blinkMap, train(irregular, blink))));
    expect(blinksOf(result)).toHaveLength(irregular.length);
    for (const kept of alphaKept(few(truth), result.cleaned)) expect(Math.abs(kept - 1)).toBeLessThan(0.15);
  });

  test.each([
    ["close together", every(1).map((at, k) => at + 0.2 * (k % 2))],
    ["steadily", every(2.6)],
  ])("frontal waves that come %s on four channels, which a warning names", (_, times) => {
    const rows = ["Fp1", "Fp2", "O1", "O2"].map(rowOf);
    const samples = readAll(adding(truth, frontal, train(times, blink)), rows);
    const header = { ...truth.header, channels: rows.map((row) => channels[row]) };
    const { learnt, events } = clean(recordingFromSamples(header, samples));
    expect(events).toEqual([]);
    expect(eyesRemoval.warnings(learnt).map(({ code }) => code)).toEqual(["eyes-held-back"]);
  });

  test("an episode of temporal delta in a person who blinks and looks about", () => {
    const episode = (t) => ramp(t / 0.4) * ramp((5 - t) / 0.4) * Math.sin(2 * Math.PI * 1.2 * t);
    const input = adding(recording, scaled(temporal, 0.6), train([20], episode));
    const added = (one, other) => difference(inBand(one, undefined, 1, 20), inBand(other, undefined, 1, 20));
    const [was, is] = [added(input, recording), added(clean(input).cleaned, clean(recording).cleaned)];
    expect(innerProduct(was, is) / innerProduct(was, was)).toBeGreaterThan(0.95);
  });

  test("or else a warning says so, where irregular frontal waves have a blink's shape", () => {
    const codes = (map) =>
      eyesRemoval.warnings(clean(adding(truth, map, train(irregular, blink))).learnt).map(({ code }) => code);
    expect(codes(frontal)).toEqual(["eyes-may-be-brain"]);
    expect(codes(blinkMap)).toEqual([]);
  });

  test("a temporal spike on a blink", () => {
    const times = blinksOf(clean(recording))
      .slice(0, 2)
      .map(({ time }) => time);
    const input = adding(
      recording,
      temporal,
      train(times, (t) => -bell(t, 0, 0.025)),
    );
    const [withSpikes, without] = [input, recording].map((one) => channelOf(clean(one).cleaned, "F7"));
    for (const at of times.map((time) => Math.round(time * RATE)))
      expect((without[at] - withSpikes[at]) / temporal[rowOf("F7")]).toBeGreaterThan(0.85);
  });

  test("outside the windows bit for bit, whichever range is read", () => {
    const { cleaned, events } = clean(recording);
    const outside = (samples) =>
      samples.filter((_, t) => events.every(({ onset, duration }) => t / RATE < onset || t / RATE > onset + duration));
    expect(outside(readAll(recording)[0]).length).toBeGreaterThan(sampleCount / 3);
    expect(largestGap(readAll(cleaned).map(outside), readAll(recording).map(outside))).toBe(0);
    const part = clean(recording).cleaned.read(1234, 3210, [2, 0]);
    expect(
      largestGap(
        part,
        readAll(cleaned, [2, 0]).map((samples) => samples.slice(1234, 3210)),
      ),
    ).toBe(0);
  });
});

describe("faults in the data", () => {
  test("missing samples stay where they are, a flat stretch stays flat, and the other channels are cleaned", () => {
    const blinks = blinksOf(clean(recording));
    const at = Math.round(blinks[1].time * RATE);
    const rows = readAll(recording);
    rows[rowOf("F3")].fill(NaN, at - 20, at + 20);
    rows[rowOf("Fz")].fill(1e-4, at - 100);
    const { cleaned } = clean(recordingFromSamples(recording.header, rows));
    const missing = (samples) => samples.filter(Number.isNaN).length;
    expect(readAll(cleaned).map(missing)).toEqual(rows.map(missing));
    expect(new Set(channelOf(cleaned, "Fz").subarray(at - 100))).toEqual(new Set([1e-4]));
    for (const { time } of blinks) expect(errorNear(cleaned, time)).toBeLessThan(30e-6);
  });

  test("a huge glitch beside a blink spreads to no other channel", () => {
    const at = Math.round((blinksOf(clean(recording))[1].time + 0.4) * RATE);
    const input = changed(recording, (samples, row) =>
      row === rowOf("Fp2") ? samples.fill(0.5, at, at + 1) : samples,
    );
    const taken = largestGap(...[input, clean(input).cleaned].map((one) => [channelOf(one, "Fp1")]));
    expect(taken).toBeGreaterThan(50e-6);
    expect(taken).toBeLessThan(250e-6);
  });

  test.each([0, NaN])("a recording that is %d throughout is left as it is", (value) => {
    const input = changed(recording, (samples) => samples.fill(value));
    expect(clean(input).cleaned).toBe(input);
  });

  test("nothing is learnt from bad spans", () => {
    expect(clean(recording, NO_EDITS, [{ onset: 0, duration: 40 }]).events).toEqual([]);
  });
});

describe("a reviewer's edits", () => {
  test("a struck blink stays, and the others go", () => {
    const [struck, other] = blinksOf(clean(recording));
    const { cleaned, events } = clean(recording, { struck: [struck.time], added: [] });
    expect(events.map(({ time }) => time)).not.toContain(struck.time);
    expect(errorNear(cleaned, struck.time)).toBeGreaterThan(0.9 * errorNear(recording, struck.time));
    expect(errorNear(cleaned, other.time)).toBeLessThan(30e-6);
  });

  test("an added time is cleaned, also where no blink was found", () => {
    const input = adding(
      truth,
      blinkMap,
      train([20], (t) => -blink(t)),
    );
    const edits = { struck: [], added: [20.05] };
    expect(clean(input).events).toEqual([]);
    const { learnt, cleaned } = clean(input, edits);
    expect(errorNear(cleaned, 20)).toBeLessThan(0.3 * errorNear(input, 20));
    expect(eyesRemoval.summary(learnt, edits)).toBe("1 blink");
  });
});
