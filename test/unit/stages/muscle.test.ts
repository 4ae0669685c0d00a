import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";
import { pinkNoise, toUnitPower, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { bell, ramp } from "../../../native-workers/simulate/physiology.ts";
import { muscleRemoval } from "../../../native-workers/stages/muscle/removal.ts";
import { largestGap, readAll, recordingOf, signalOf } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";
import { powerKept } from "../../validate/cleaning/measures.ts";
import { difference, energy, innerProduct } from "../../validate/cleaning/signals.ts";

const sum = (...parts) => parts.reduce((a, b) => a.map((signal, row) => signal.map((value, t) => value + b[row][t])));
const during = (onset, duration) => (t) => ramp((t - onset) / 0.1) * ramp((onset + duration - t) / 0.1);
/** The share of `part` that some signals hold. */
const shareOf = (part, signals) => innerProduct(part, signals) / energy(part);

/** A row of electrodes with a calm brain under it, and two muscles at its first end. */
function scene({ channels = 12, rate = 250, seconds = 30 } = {}) {
  const random = createRandom(1);
  const length = rate * seconds;
  const rows = [...Array(channels).keys()];
  const overTime = (value) => signalOf(length, (t) => value(t / rate, t));
  const field = (centre, width, signal) => rows.map((row) => signal.map((value) => value * bell(row, centre, width)));
  const noise = (low, high, order) => toUnitPower(butterworth(whiteNoise(random, length), rate, { low, high }, order));
  const brain = sum(
    rows.map(() => whiteNoise(random, length).map((value) => 1e-6 * value)),
    ...[0, 0.3, 0.6, 1].map((place) =>
      field(
        place * channels,
        channels / 3,
        pinkNoise(random, length, rate, 1.8).map((value) => 2e-5 * value),
      ),
    ),
  );
  const muscle = (tension, volts = 3e-5) =>
    sum(
      ...[0, 1].map((centre) => {
        const firing = noise(20, 150);
        return field(
          centre,
          1,
          overTime((t, k) => volts * tension(t) * firing[k]),
        );
      }),
    );
  return { brain, muscle, field, noise, overTime, rate };
}

function clean(signals, header, edits = NO_EDITS) {
  const recording = Array.isArray(signals) ? recordingOf(signals, { samplingRate: 250, ...header }) : signals;
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = JSON.parse(JSON.stringify(muscleRemoval.learn({ ...context, recording, badSpans: [] })));
  const cleaned = muscleRemoval.apply(context, recording, learnt, edits);
  const [events, summary] = [muscleRemoval.events(learnt, edits), muscleRemoval.summary(learnt, edits)];
  return { learnt, cleaned, output: readAll(cleaned), events, summary };
}

test.each([
  ["12 channels", {}],
  ["4 channels", { channels: 4 }],
  ["a clip of 10 s", { seconds: 10 }],
  ["100 Hz", { rate: 100 }],
  ["2000 Hz", { rate: 2000, channels: 4, seconds: 10 }],
])("a burst is removed, and samples outside it stay bit for bit: %s", (_, options) => {
  const { brain, muscle, rate } = scene(options);
  const burst = muscle(during(4, 2));
  const input = sum(brain, burst).map((signal) => signal.map((value) => value + 0.01));
  const { output, events } = clean(input, { samplingRate: rate });
  expect(events).toMatchObject([{ type: "muscle burst", time: expect.closeTo(5, 0) }]);
  expect(shareOf(burst, difference(input, output))).toBeGreaterThan(0.8);
  const [{ onset, duration }] = events;
  const outside = (signals) =>
    signals.map((signal) => signal.filter((_, t) => t / rate < onset || t / rate > onset + duration));
  expect(largestGap(outside(output), outside(input))).toBe(0);
  const slow = (signals) => signals.map((signal) => butterworth(signal, rate, { low: 1, high: 12 }, 4));
  expect(energy(slow(difference(output, input))) / energy(slow(brain))).toBeLessThan(1e-3);
});

test.each([
  ["a minute", 60],
  ["a clip of 10 s", 10],
])("steady muscle is removed from %s, without events", (_, seconds) => {
  const { brain, muscle } = scene({ seconds });
  const tone = muscle(() => 1, 1.2e-5);
  const { output, events, summary } = clean(sum(brain, tone));
  expect(shareOf(tone, difference(output, brain))).toBeLessThan(0.2);
  expect([events, summary]).toEqual([[], expect.stringMatching(/^steady muscle near E[12]/)]);
});

test("the removal follows a muscle that moves, and does not pause where two epochs meet", () => {
  const { brain, muscle } = scene({ channels: 6, rate: 128, seconds: 260 });
  const tone = muscle(() => 1, 1.2e-5);
  const moving = sum(muscle(during(50, 2)), muscle(during(200, 2)).reverse());
  const { output, learnt } = clean(sum(brain, tone, moving), { samplingRate: 128 });
  expect(learnt.epochs.map(({ to }) => to)).toEqual([130, 261]);
  const error = difference(output, brain);
  const atJoin = (signals) => signals.map((signal) => signal.subarray(129.8 * 128, 130.2 * 128));
  expect(shareOf(atJoin(tone), atJoin(error))).toBeLessThan(0.3);
  expect(shareOf(moving, error)).toBeLessThan(0.2);
});

describe("the brain's fast activity", () => {
  const { brain, muscle, field, noise, overTime } = scene();
  const spike = (t, width) => 1e-4 * (bell(t, 0, t < 0 ? width : 1.5 * width) - 0.35 * bell(t, 4 * width, 2 * width));
  const wave = (t, hz) => Math.sin(2 * Math.PI * hz * t);
  const fast = noise(25, 40, 4);
  const FINDINGS = {
    spike: overTime((t) => spike(t - 5, 0.015)),
    spindle: overTime((t) => 3e-5 * during(4.5, 1)(t) * wave(t, 14)),
    "beta rhythm": noise(18, 28, 4).map((value) => 1e-5 * value),
    "breach rhythm": noise(8, 28).map((value) => 2.5e-5 * value),
    "run of polyspikes": overTime((t) => during(4, 3)(t) * spike((t % 0.08) - 0.03, 0.009)),
    "seizure that slows from 45 Hz": overTime((t) => 2e-5 * during(4, 6)(t) * wave(t - 4, 45 - 2 * (t - 4))),
    "seizure at 70 Hz": overTime((t) => 1e-5 * during(4, 3)(t) * wave(t, 70)),
    "stretch of low-voltage fast activity": overTime((t, k) => 1e-5 * during(4, 4)(t) * fast[k]),
    "steady response at 40 Hz": overTime((t) => 3e-6 * wave(t, 40)),
  };

  test.each(Object.keys(FINDINGS))("a %s is not muscle", (name) => {
    expect(clean(sum(brain, field(1, 2, FINDINGS[name]))).summary).toBeNull();
  });

  test.each(["spike", "spindle", "beta rhythm", "breach rhythm"])("a %s stays under a burst of muscle", (name) => {
    const [finding, input] = [field(1, 2, FINDINGS[name]), sum(brain, muscle(during(4, 2)))];
    const [without, withIt] = [input, sum(input, finding)].map((signals) => clean(signals));
    expect(withIt.events).toHaveLength(1);
    expect(shareOf(finding, difference(withIt.output, without.output))).toBeGreaterThan(0.9);
  });
});

test("a burst is found under strong mains", () => {
  const { brain, muscle, field, overTime } = scene();
  const mains = field(
    0,
    20,
    overTime((t) => 3e-3 * Math.sin(2 * Math.PI * 50.02 * t)),
  );
  expect(clean(sum(brain, muscle(during(4, 2)), mains)).events).toMatchObject([{ time: expect.closeTo(5, 0) }]);
});

test("a struck burst stays, and one that is added goes though none was found", () => {
  const { brain, muscle } = scene();
  const input = sum(brain, muscle(during(4, 2)));
  const struck = clean(input, {}, { struck: [clean(input).events[0].time], added: [] });
  expect([struck.events, largestGap(struck.output, input)]).toEqual([[], 0]);

  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const [{ learnt }, burst, edits] = [clean(brain), muscle(during(4.3, 1.4)), { struck: [], added: [5] }];
  const output = readAll(
    muscleRemoval.apply(context, recordingOf(sum(brain, burst), { samplingRate: 250 }), learnt, edits),
  );
  expect(muscleRemoval.summary(learnt, edits)).toBe("1 muscle burst");
  expect(shareOf(burst, difference(output, brain))).toBeLessThan(0.25);
});

test("missing samples, a dead stretch and a glitch within a burst stay in their channels", () => {
  const { brain, muscle } = scene();
  const input = sum(brain, muscle(during(4, 4)));
  for (const signals of [brain, input]) {
    signals[2].fill(NaN, 1200, 1250);
    signals[1].fill(0, 1400, 1500);
    signals[0][1800] += 0.1;
  }
  const { output } = clean(input);
  expect(output.map((signal) => signal.filter(Number.isNaN).length)).toEqual([0, 0, 50, ...Array(9).fill(0)]);
  expect(output[1].subarray(1400, 1500).every((value) => value === 0)).toBe(true);
  expect(output[0][1800]).toBeCloseTo(0.1, 3);
  expect(largestGap(output.slice(4), brain.slice(4))).toBeLessThan(1e-5);
});

test("trials are cleaned, an average reference is kept, and samples do not depend on the range that is read", () => {
  const { brain, muscle } = scene();
  const averaged = (signals) =>
    signals.map((signal) => signal.map((value, t) => value - signals.reduce((total, row) => total + row[t], 0) / 12));
  const [calm, burst] = [brain, muscle(during(4, 2))].map(averaged);
  const segments = Array.from({ length: 30 }, (_, onset) => ({ onset, sampleCount: 250 }));
  const { output } = clean(sum(calm, burst), { segments });
  expect(shareOf(burst, difference(output, calm))).toBeLessThan(0.25);
  expect(largestGap(averaged(output), output)).toBeLessThan(1e-8);
  expect(clean(sum(calm, burst), { segments }).cleaned.read(1100, 1333, [1])[0]).toEqual(output[1].slice(1100, 1333));
});

test("behind a low-pass filter, wide steady fast activity is left in with a warning", () => {
  const { brain, field, noise } = scene();
  const input = sum(
    brain,
    field(
      6,
      3,
      noise(20, 150).map((value) => 2e-5 * value),
    ),
  );
  const { summary, learnt } = clean(input.map((signal) => butterworth(signal, 250, { high: 45 }, 6)));
  expect(summary).toBeNull();
  expect(muscleRemoval.warnings(learnt)).toMatchObject([{ code: "muscle-doubtful", channel: "E7" }]);
});

describe.skipIf(!hasRecordings)("on public recordings", () => {
  async function cleanFile(name) {
    const recording = await openRecording(recordingPath(name));
    const result = clean(recording);
    const kept = [
      [8, 13],
      [4, 30],
    ].map(([low, high]) => powerKept(recording, result.cleaned, low, high));
    recording.close();
    return { ...result, kept };
  }

  test("jaw clenches are found, and alpha stays", async () => {
    const { events, kept } = await cleanFile("text/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt");
    for (const time of [9, 10.5, 12, 13.5])
      expect(events.some(({ onset, duration }) => time > onset && time < onset + duration)).toBe(true);
    expect(kept[0]).toBeGreaterThan(0.97);
  });

  test("a recording that its authors cleaned keeps its power at 4-30 Hz", async () => {
    expect((await cleanFile("../corpus/arithmetic/Subject03_2.edf")).kept[1]).toBeGreaterThan(0.99);
  });

  test.each(["short-05", "short-09"])("the periodic discharges of %s are not muscle", async (name) => {
    expect((await cleanFile(`../corpus/patients/${name}_raw.fif`)).summary).toBeNull();
  });
});
