import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { findHeartbeats } from "../../../native-workers/labellers/rules/heartbeats.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { between, pinkNoise, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import {
  addShape,
  bell,
  blinks,
  faultyChannel,
  lineNoise,
  muscleBursts,
  rhythm,
} from "../../../native-workers/simulate/physiology.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";

const SECONDS = 60;

/** R peaks with tall T waves, on an offset and in noise. */
function ecg(samplingRate, polarity, nextInterval) {
  const signal = pinkNoise(createRandom(1), SECONDS * samplingRate, samplingRate, 1).map((value) => 40 + 0.06 * value);
  const peaks = [];
  for (let at = 0.5; at < SECONDS - 0.5; at += nextInterval()) {
    addShape(signal, samplingRate, at, [-0.1, 0.5], (t) => polarity * (bell(t, 0, 0.015) + 0.7 * bell(t, 0.24, 0.06)));
    peaks.push(at);
  }
  return { signal, peaks };
}

test.each([
  [100, 1, 1.4, 0.03],
  [128, -1, 0.8, 0.03],
  [250, 1, 0.4, 0.02],
  [1000, -1, 0.9, 0.05],
  [250, 1, 0.75, 0.3],
])("every R peak is found at %d Hz with polarity %d, %d s apart give or take %d", (rate, polarity, interval, sway) => {
  const random = createRandom(2);
  const { signal, peaks } = ecg(rate, polarity, () => interval + between(random, -sway, sway));
  const beats = findHeartbeats(signal, rate);
  expect(beats.length).toBe(peaks.length);
  expect(Math.max(...beats.map((beat, k) => Math.abs(beat / rate - peaks[k])))).toBeLessThanOrEqual(0.011);
});

test("noise, rhythms, blinks, muscle, mains, pops and silence have no heartbeat", () => {
  const clock = { samplingRate: 250, sampleCount: 250 * SECONDS };
  for (let seed = 0; seed < 5; seed++) {
    const random = createRandom(seed);
    const floor = whiteNoise(random, clock.sampleCount);
    const signals = [
      floor,
      pinkNoise(random, clock.sampleCount, 250, 1),
      rhythm(random, clock, { hz: 10, swellSeconds: 1 }),
      blinks(random, clock, () => true).map((value, t) => value + 0.02 * floor[t]),
      muscleBursts(random, clock),
      lineNoise(random, clock, 50),
      faultyChannel(random, clock),
      new Float64Array(clock.sampleCount),
      new Float64Array(0),
    ];
    expect(signals.map((signal) => findHeartbeats(signal, 250).length)).toEqual(signals.map(() => 0));
  }
});

test.skipIf(!hasRecordings)("a real ECG has no missed or doubled beat, and the EEG beside it has none", async () => {
  const recording = await openRecording(recordingPath("arithmetic/Subject00_1.edf"));
  const { channels, sampleCount, samplingRate } = recording.header;
  const found = recording.read(0, sampleCount).map((signal) => findHeartbeats(signal, samplingRate));
  recording.close();
  expect(channels.filter((_, k) => found[k].length).map(({ type }) => type)).toEqual(["ecg"]);
  const beats = found.find(({ length }) => length);
  const intervals = beats.slice(1).map((beat, k) => (beat - beats[k]) / samplingRate);
  expect(beats.length).toBeGreaterThan(150);
  expect(Math.max(...intervals) / Math.min(...intervals)).toBeLessThan(1.9);
});
