import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { labelMatcher } from "../../../common/model/paradigm.ts";
import { alignLog } from "../../../main/pipeline/trials/align-log.ts";
import { cutTrials } from "../../../main/pipeline/trials/cut.ts";
import { keptTrials } from "../../../main/pipeline/trials/select.ts";
import { paradigmTemplates } from "../../../main/pipeline/trials/templates.ts";
import { viewTrialImage } from "../../../main/pipeline/views/trials.ts";
import { readPresentationLog } from "../../../main/formats/presentation/log.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { simulateAudioVisual } from "../../../native-workers/simulate/audio-visual.ts";
import { analyseRecording, readAll, recordingOf, signalOf } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { scratchFolder } from "../../support/scratch.ts";

const event = (onset, label = "go", duration = 0) => ({ onset, duration, label });
const GO = { conditions: [{ name: "go", events: ["go"] }], tmin: -0.2, tmax: 0.5 };

/** Its one channel holds the number of each sample. */
const ramp = (events, changes) => recordingOf([signalOf(3000, (t) => t)], { events, ...changes });
const trialsOf = async (recording, paradigm, choices) =>
  (await analyseRecording(recording, { paradigm: { ...GO, ...paradigm }, ...choices })).trials();
const reasons = ({ trials }) => trials.map(({ dropped }) => dropped);

async function samplesOf(recording, paradigm, choices) {
  const analysis = await analyseRecording(recording, { paradigm: { ...GO, ...paradigm }, ...choices });
  const layout = analysis.trials();
  return readAll(
    cutTrials(analysis.team, analysis.prepared().recording, layout, keptTrials(layout), analysis.pipeline.paradigm),
  )[0];
}

test("labels, codes and ranges match as people write them", () => {
  const labels = ["10", "Stimulus/S 10", "S 41", "85", "86", "Response/R 10", "100", "eyes  open", "40-85"];
  expect(labels.filter(labelMatcher(["10", "40 – 85", "eyes open"]))).toEqual([
    "10",
    "Stimulus/S 10",
    "S 41",
    "85",
    "eyes  open",
  ]);
});

test("a trial runs from tmin to tmax inclusive, from the delayed stimulus, whatever was cropped", async () => {
  const samples = await samplesOf(
    ramp([event(10)]),
    { stimulusDelay: 0.03 },
    { prepare: { crop: { start: 4, stop: null } } },
  );
  expect([samples.length, samples[0], samples.at(-1)]).toEqual([71, 983, 1053]);
});

test("the baseline is subtracted after detrending, and must lie in the trial", async () => {
  expect((await samplesOf(ramp([event(10)]), { baseline: [-0.1, 0] }))[20]).toBe(5);
  expect(maxAbs(await samplesOf(ramp([event(10)]), { detrend: "linear", baseline: [null, 0] }))).toBeLessThan(1e-10);
  await expect(samplesOf(ramp([event(10)]), { baseline: [-1, 0] })).rejects.toThrow(
    /baseline \(-1 to 0 s\) must lie within the trial/,
  );
});

test("each trial that is dropped has its reason, and none crosses a gap", async () => {
  const segments = [
    { onset: 0, sampleCount: 1000 },
    { onset: 20, sampleCount: 2000 },
  ];
  const recording = ramp(
    [0.1, 5, 5, 9.8, 15, 20.1, 22, 25, 30, 39.9].map((onset) => event(onset)),
    { segments },
  );
  const layout = await trialsOf(
    recording,
    {},
    { droppedTrials: [25], prepare: { badSpans: [{ onset: 22.5, duration: 1 }] } },
  );
  const expected = [/beyond/, null, /same sample/, /gap/, /outside/, /gap/, /bad span/, /by hand/, null, /beyond/];
  expect(reasons(layout)).toEqual(expected.map((reason) => reason && expect.stringMatching(reason)));
  expect(layout.trials[8].range).toEqual({ start: 1980, stop: 2051 });
});

test("trials are dropped by amplitude, and the quietest of each condition are kept", async () => {
  const sizes = [30, 10, 200, 20, 50, 40];
  const signal = signalOf(3000, (t) => (t % 100 === 10 ? 1e-6 * (sizes[Math.floor(t / 100) - 1] ?? 1) : 0));
  const recording = recordingOf([signal], { events: sizes.map((_, k) => event(k + 1, k < 4 ? "a" : "b")) });
  const conditions = ["a", "b"].map((name) => ({ name, events: [name] }));
  expect(reasons(await trialsOf(recording, { conditions, reject: { eeg: 1e-4 }, keepBest: 2 }))).toEqual([
    "not among the 2 quietest of its condition",
    null,
    "E1 spans 200 µV, above the limit of 100 µV",
    null,
    null,
    null,
  ]);
  const empty = await trialsOf(recording, { conditions, reject: { eeg: 3.5e-5 } });
  expect(() => keptTrials(empty)).toThrow(/"b" has no trial left: all 2 were dropped \(E1 spans 50 µV/);
});

test("a response counts once, within its time and before the next stimulus, and sorts the trial image", async () => {
  const events = [
    event(2),
    event(2.6, "key"),
    event(2.7, "key"),
    event(5),
    event(6),
    event(6.3, "key"),
    event(10),
    event(13, "key"),
  ];
  const analysis = await analyseRecording(ramp(events), {
    paradigm: { ...GO, response: { events: ["key"] }, stimulusDelay: 0.1 },
  });
  expect(analysis.trials().trials.map(({ reactionTime }) => reactionTime && +reactionTime.toFixed(6))).toEqual([
    0.5,
    null,
    0.2,
    null,
  ]);
  const { rows } = viewTrialImage(analysis, null, { of: { channel: 0 }, condition: null, cleaned: false });
  expect(rows.map((row) => row[20])).toEqual([610, 210, 510, 1010]);
});

test.each([
  [[{ name: "x", events: ["Go"] }], /no event "Go" for the condition "x". The recording has "go" \(2\), "7" \(1\)/],
  [[{ name: "x", events: ["go", "stop"] }], /no event "stop"/],
  [
    [
      { name: "x", events: ["1-9"] },
      { name: "y", events: ["7"] },
    ],
    /"7" belongs to both "x" and "y"/,
  ],
])("the conditions %j are refused", async (conditions, message) => {
  await expect(trialsOf(ramp([event(1), event(2), event(3, "7")]), { conditions })).rejects.toThrow(message);
});

test("pieces fill each event's duration, or run to the next marker, and stop at gaps", async () => {
  const segments = [
    { onset: 0, sampleCount: 1500 },
    { onset: 20, sampleCount: 1500 },
  ];
  const recording = ramp([event(1, "open", 5), event(10, "closed"), event(25, "open", 2)], { segments });
  const { trials } = await trialsOf(recording, paradigmTemplates.get("eyes-open-closed"));
  expect(trials.map(({ condition, onset }) => `${condition} ${onset}`)).toEqual([
    "open 1",
    "open 3",
    "closed 10",
    "closed 12",
    "closed 20",
    "closed 22",
    "open 25",
  ]);
  expect((await trialsOf(recording, paradigmTemplates.get("fixed-length"))).trials).toHaveLength(14);
});

test("the audio-visual template cuts the simulated experiment by its trigger codes", async () => {
  const { recording } = simulateAudioVisual(1, { trialsPerCondition: 4 });
  const trials = keptTrials(await trialsOf(recording, paradigmTemplates.get("audio-visual")));
  expect(["A", "V", "AV"].map((name) => trials.filter(({ condition }) => condition === name).length)).toEqual([
    4, 4, 4,
  ]);
});

test("an events table adds its events", async () => {
  const file = join(scratchFolder(), "events.tsv");
  writeFileSync(file, "onset\tduration\ttrial_type\n4.5\t0\tgo\n");
  expect((await trialsOf(ramp([]), {}, { events: { file } })).trials).toMatchObject([{ onset: 4.5 }]);
});

describe("aligning a log", () => {
  /** The triggers of a recorder that starts at another time, runs 80 ppm fast, has 1 ms of jitter and misses every tenth. */
  function triggersOf(log, offset) {
    const random = createRandom(1);
    const times = log
      .filter((_, k) => k % 10 !== 3)
      .map(({ onset }) => offset + onset * (1 + 80e-6) + 0.001 * random.normal());
    return times.filter((time) => time > 0).map((time) => event(time, "1"));
  }
  const random = createRandom(2);
  let time = 0;
  const log = Array.from({ length: 1200 }, (_, k) =>
    event((time += 1 + 2 * random.uniform()), k % 2 ? "face" : "house"),
  );

  test.each([12.345, -200])(
    "offset (%d s), drift and misfit are found, and events without a trigger are placed too",
    (offset) => {
      const triggers = triggersOf(log, offset);
      const { alignment, events } = alignLog(log, triggers, "x.log");
      expect(alignment.matched).toBe(triggers.length);
      expect(alignment.offset).toBeCloseTo(offset, 3);
      expect(alignment.drift * 1e6).toBeCloseTo(80, 0);
      expect(alignment.misfit * 1e3).toBeCloseTo(1, 0);
      expect(events[1003].onset).toBeCloseTo(offset + log[1003].onset * (1 + 80e-6), 3);
    },
  );

  test("the log of another run is refused, and so is one that fits at several offsets", () => {
    const other = log.map(({ onset }) => event(log.at(-1).onset - onset)).reverse();
    expect(() => alignLog(other, triggersOf(log, 5), "x.log")).toThrow(/does not fit this recording/);
    const even = Array.from({ length: 50 }, (_, k) => event(2 * k, "face"));
    expect(() =>
      alignLog(
        even,
        even.slice(10, 40).map(({ onset }) => event(onset, "1")),
        "x.log",
      ),
    ).toThrow(/several offsets/);
  });

  test.skipIf(!hasRecordings)("a real Presentation log gives its labels to a recording's triggers", async () => {
    const file = recordingPath("events/M059-Flanker-rand1.log");
    const stimuli = readPresentationLog(file).events.filter(({ label }) => !label.includes("/"));
    const codes = new Float64Array(Math.ceil(stimuli.at(-1).onset + 10) * 500);
    for (const { onset } of stimuli) codes[Math.round((onset + 3.2) * 500)] = 1;
    const recording = recordingOf([codes], { types: ["stim"], samplingRate: 500 });
    const { alignment, events, notes } = (await analyseRecording(recording, { events: { file } })).events();
    expect(alignment.offset).toBeCloseTo(3.2, 2);
    expect(events.filter(({ label }) => label === stimuli[5].label).length).toBeGreaterThanOrEqual(
      stimuli.filter(({ label }) => label === stimuli[5].label).length,
    );
    expect(notes.at(-1)).toMatch(
      /was aligned to \d+ of \d+ triggers: offset 3\.200 s, drift -?\d+ ppm, misfit 0\.\d ms/,
    );
  });
});

describe("trials that are read in batches", () => {
  const random = createRandom(3);
  const noise = () => signalOf(30_000, () => random.normal());
  // Overlapping, close and far apart.
  const onsets = [5, 5.3, 7, 9, 100, 101, 250];
  const recording = recordingOf([noise(), noise()], { events: onsets.map((onset) => event(onset)) });
  const paradigm = { ...GO, filters: { highpass: 0.5 } };

  async function cutter() {
    const analysis = await analyseRecording(recording, { paradigm });
    const [layout, source] = [analysis.trials(), analysis.prepared().recording];
    const reads = [];
    const watched = { ...source, read: (...range) => (reads.push(range), source.read(...range)) };
    const cut = (trials) => cutTrials(analysis.team, watched, layout, trials, analysis.pipeline.paradigm);
    return { cut, reads, trials: keptTrials(layout), length: layout.length };
  }

  test("equal those that are filtered one by one, and need one read a batch", async () => {
    const { cut, reads, trials } = await cutter();
    const together = readAll(cut(trials));
    expect(reads).toHaveLength(3);
    together.forEach((samples, channel) => {
      const alone = trials.flatMap((trial) => [...readAll(cut([trial]))[channel]]);
      expect(maxAbs(samples.map((value, t) => value - alone[t]))).toBeLessThan(1e-12 * maxAbs(samples));
    });
  });

  test("have the same bits whatever was read before", async () => {
    const { cut, trials, length } = await cutter();
    const [inOrder, jumbled] = [readAll(cut(trials)), cut(trials)];
    for (const index of [3, 1, 6, 1, 0]) {
      const range = [index * length, (index + 1) * length];
      for (const channel of [1, 0])
        expect(jumbled.read(...range, [channel])[0]).toEqual(inOrder[channel].slice(...range));
    }
  });
});
