import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { median } from "../../../common/math/statistics.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";
import { createWelch, windowLength } from "../../../native-workers/signal/welch.ts";
import { pinkNoise, rms } from "../../../native-workers/simulate/noise.ts";
import { createRealFourier } from "../../../native-workers/signal/real-fourier.ts";
import { mainsRemoval } from "../../../native-workers/stages/mains/removal.ts";
import { largestGap, readAll, recordingOf, signalOf, sine } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";

const plus = (a, b, factor = 1) => a.map((value, t) => value + factor * b[t]);

/** Four channels of 10 µV. */
function background(rate, seconds) {
  const random = createRandom(1);
  return [0, 1, 2, 3].map(() => pinkNoise(random, Math.round(rate * seconds), rate, 1).map((value) => value * 1e-5));
}

/** A harmonic of mains whose frequency wanders by 0.03 Hz. `size` is its amplitude at a time. */
function hum(rate, seconds, hz, size, harmonic = 1) {
  return signalOf(Math.round(rate * seconds), (t) => {
    const phase = (2 * Math.PI * hz * t) / rate + Math.sin((0.19 * t) / rate);
    return size(t / rate) * Math.cos(harmonic * phase + 1);
  });
}

function clean(recording) {
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = JSON.parse(JSON.stringify(mainsRemoval.learn({ ...context, recording, badSpans: [] })));
  const cleaned = mainsRemoval.apply(context, recording, learnt, NO_EDITS);
  return { learnt, cleaned, output: readAll(cleaned), summary: mainsRemoval.summary(learnt, NO_EDITS) };
}

/** The highest power within 0.5 Hz over the median 1.5 to 5 Hz away, in dB, of the median channel. */
function peakDecibels(signals, rate, hz) {
  const welch = createWelch(testTeam(1), signals.length, windowLength(rate, 2, signals[0].length), rate);
  welch.add(signals);
  const { power, binHz } = welch.result();
  const within = (bins, near, far) =>
    bins.filter((_, bin) => Math.abs(bin * binHz - hz) >= near && Math.abs(bin * binHz - hz) <= far);
  return 10 * Math.log10(median(power.map((bins) => Math.max(...within(bins, 0, 0.5)) / median(within(bins, 1.5, 5)))));
}

/** The share of a waveform that a signal holds. */
const shareOf = (wave, signal) =>
  wave.reduce((sum, value, t) => sum + value * signal[t], 0) / wave.length / rms(wave) ** 2;

test("the Fourier transform finds a sinusoid's bin, and gains of 1 give the signal back", () => {
  const fourier = createRealFourier(64);
  const wave = sine(64, 5, 64, 1);
  expect(fourier.analyse(wave)[5]).toBeCloseTo(32 ** 2, 9);
  const [noise] = background(64, 1);
  fourier.analyse(plus(noise, sine(64, 5, 64)));
  expect(largestGap([fourier.synthesise(new Float64Array(33).fill(1))], [plus(noise, sine(64, 5, 64))])).toBeLessThan(
    1e-18,
  );
});

test.each([
  ["weak", 250, 60, 50, () => 3e-6],
  ["of 5 mV", 200, 60, 60, () => 5e-3],
  ["in a clip of 10 s", 200, 10, 60, () => 2e-4],
  ["that swell twice a second", 256, 60, 50, (t) => 1e-4 * (1 + 0.3 * Math.sin(4 * Math.PI * t))],
  ["on a clock that is 2.4% off", 250, 40, 58.6, () => 5e-5],
  ["near half the sampling rate", 128, 60, 60, () => 5e-5],
  ["at 5000 Hz", 5000, 10, 50, () => 1e-4],
])("mains %s go without a hole, up to the ends, and nothing changes at 1-20 Hz", (_, rate, seconds, hz, size) => {
  const truth = background(rate, seconds);
  const mains = hum(rate, seconds, hz, size);
  const input = truth.map((signal) => plus(signal, mains).map((value) => value + 0.02));
  const output = clean(recordingOf(input, { samplingRate: rate })).output.map((signal) =>
    signal.map((value) => value - 0.02),
  );
  expect(peakDecibels(input, rate, hz)).toBeGreaterThan(10);
  expect(Math.abs(peakDecibels(output, rate, hz))).toBeLessThan(6);
  const error = plus(output[0], truth[0], -1);
  expect(Math.abs(shareOf(mains, error))).toBeLessThan(0.25);
  expect(largestGap([output[0]], [truth[0]])).toBeLessThan(1e-5 + 0.002 * size(0));
  expect(rms(butterworth(error, rate, { low: 1, high: 20 }, 8))).toBeLessThan(1e-7);
});

test("data without a line, or with a notch, come back as they are", () => {
  const plain = background(250, 60);
  const notched = plain.map((signal) => plus(signal, butterworth(signal, 250, { low: 48, high: 52 }, 4), -1));
  for (const signals of [plain, notched, background(200, 10), background(250, 0.1)]) {
    const recording = recordingOf(signals, { samplingRate: 250 });
    const { cleaned, summary } = clean(recording);
    expect([cleaned === recording, summary]).toEqual([true, null]);
  }
});

test("strong mains in one channel are taken from it, and a trigger channel is left alone", () => {
  const truth = background(250, 60);
  const mains = hum(250, 60, 50, () => 1e-3);
  const input = [plus(truth[0], mains), truth[1], truth[2], mains];
  const { output } = clean(recordingOf(input, { samplingRate: 250, types: ["eeg", "eeg", "eeg", "stim"] }));
  expect(rms(plus(output[0], truth[0], -1))).toBeLessThan(2e-6);
  expect(largestGap(output.slice(1), input.slice(1))).toBe(0);
});

test("harmonics go, and an alias that follows the fundamental; steady responses stay, also where an alias could lie", () => {
  const [rate, seconds] = [256, 60];
  const lines = [1, 2, 3].map((harmonic) => hum(rate, seconds, 60, () => 1e-4 / harmonic ** 2, harmonic));
  // The fifth harmonic would fold to 44 Hz, and the fourth to 16 Hz.
  const responses = [16, 40, 44, 56].map((hz) => sine(rate * seconds, hz, rate, 3e-6));
  const input = background(rate, seconds).map((signal) =>
    [...lines, ...responses].reduce((a, b) => plus(a, b), signal),
  );
  const { output, summary } = clean(recordingOf(input, { samplingRate: rate }));
  expect(summary).toBe("60 Hz, 1 harmonic and 1 alias");
  for (const line of lines) expect(Math.abs(shareOf(line, output[0]))).toBeLessThan(0.1);
  for (const response of responses) expect(shareOf(response, plus(input[0], output[0], -1))).toBeCloseTo(0, 1);
});

test("an alias among the brain's rhythms is named and left in", () => {
  const [mains, alias] = [1, 3].map((harmonic) => hum(200, 50, 60, () => 1e-4 / harmonic, harmonic));
  const input = background(200, 50).map((signal) => plus(plus(signal, mains), alias));
  const { learnt, output } = clean(recordingOf(input, { samplingRate: 200 }));
  expect(mainsRemoval.warnings(learnt)).toMatchObject([
    { code: "mains-alias-kept", text: expect.stringContaining("20.0 Hz") },
  ]);
  expect(shareOf(alias, output[0])).toBeCloseTo(1, 1);
});

test("trials are cleaned one by one, though the phase jumps between them", () => {
  const truth = background(250, 40);
  const mains = signalOf(10000, (t) => 5e-5 * Math.cos((2 * Math.PI * 50 * t) / 250 + Math.floor(t / 250) ** 2));
  const segments = Array.from({ length: 40 }, (_, onset) => ({ onset, sampleCount: 250 }));
  const { output } = clean(
    recordingOf(
      truth.map((signal) => plus(signal, mains)),
      { samplingRate: 250, segments },
    ),
  );
  expect(rms(plus(output[0], truth[0], -1))).toBeLessThan(3e-6);
});

test("missing samples and a dead stretch stay as they are, and a glitch does not ring", () => {
  const truth = background(250, 60);
  const input = truth.map((signal) =>
    plus(
      signal,
      hum(250, 60, 50, () => 1e-4),
    ),
  );
  for (const signals of [truth, input]) {
    signals[0].fill(NaN, 5000, 5100).fill(NaN, 9000, 9001);
    signals[1].fill(0, 7000, 9000);
    signals[2][6000] += 0.1;
  }
  const { output } = clean(recordingOf(input, { samplingRate: 250 }));
  expect(output.map((signal) => signal.filter(Number.isNaN).length)).toEqual([101, 0, 0, 0]);
  expect(output[1].subarray(7000, 9000).every((value) => value === 0)).toBe(true);
  const worst = output.map((signal, row) =>
    Math.max(...plus(signal, truth[row], -1).map((error) => Math.abs(error) || 0)),
  );
  expect(Math.max(worst[0], worst[1], worst[3])).toBeLessThan(1e-5);
  // Beside the glitch the mains may stay, but nothing larger than they may appear.
  expect(worst[2]).toBeLessThan(1.5e-4);
});

test("an average reference is kept, and samples do not depend on the range that is read", () => {
  const signals = background(250, 80).map((signal, row) =>
    plus(
      signal,
      hum(250, 80, 50, () => 2e-5 * row),
    ),
  );
  const total = signals.reduce((a, b) => plus(a, b));
  const recording = recordingOf(
    signals.map((signal) => plus(signal, total, -1 / 4)),
    { samplingRate: 250 },
  );
  const { output } = clean(recording);
  expect(rms(output.reduce((a, b) => plus(a, b)))).toBeLessThan(1e-18);
  expect(clean(recording).cleaned.read(16000, 17001, [2])[0]).toEqual(output[2].slice(16000, 17001));
});

describe.skipIf(!hasRecordings)("on public recordings", () => {
  test.each([
    "attention/eeglab_data.set",
    "../cases/mains-8-channels/openbci-mains.edf",
    "../corpus/patients/gpd-1_raw.fif",
    "../corpus/patients/other-1_raw.fif",
  ])("%s is left within 6 dB of its background at 60 Hz, and keeps its alpha", async (name) => {
    const recording = await openRecording(recordingPath(name));
    const rate = recording.header.samplingRate;
    const [input, { output }] = [readAll(recording), clean(recording)];
    recording.close();
    expect(peakDecibels(input, rate, 60)).toBeGreaterThan(15);
    expect(Math.abs(peakDecibels(output, rate, 60))).toBeLessThan(6);
    const alpha = (signal) => rms(butterworth(signal, rate, { low: 8, high: 13 }, 4).subarray(2 * rate, -2 * rate));
    input.forEach((signal, row) => expect(alpha(output[row]) / alpha(signal)).toBeCloseTo(1, 2));
  });
});
