import { join } from "node:path";
import { assert, integer, property } from "fast-check";
import { describe, expect, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { exportResult } from "../../../main/pipeline/export.ts";
import { suggest } from "../../../main/pipeline/prepare.ts";
import { spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { analyseFile } from "../../support/analysis.ts";
import { analyseRecording, largestGap, readAll, recordingOf, signalOf, sine } from "../../support/in-memory.ts";
import { gaussianMatrix, signalsOf } from "../../support/known-mixture.ts";
import { scratchFolder } from "../../support/scratch.ts";

const prepared = async (recording, prepare) => (await analyseRecording(recording, { prepare })).prepared().recording;
const event = (onset, label, duration = 0) => ({ onset, duration, label });

async function exported(recording, choices, extension, options = {}) {
  const path = join(scratchFolder(), `out${extension}`);
  await exportResult(await analyseRecording(recording, choices), null, path, exportOptionsSchema.parse(options), false);
  return analyseFile(path);
}

test.each([70, 33.3, 250])(
  "any range equals that part of a whole read, through filters, resampling to %d Hz and a reference",
  async (resample) => {
    const segments = [
      { onset: 0, sampleCount: 9000 },
      { onset: 100, sampleCount: 1 },
      { onset: 101, sampleCount: 40 },
      { onset: 110, sampleCount: 959 },
    ];
    const source = recordingOf(signalsOf(gaussianMatrix(4, 10000, 1)), {
      segments,
      types: ["eeg", "eeg", "eeg", "stim"],
    });
    const recording = await prepared(source, {
      filters: { highpass: 1, lowpass: 20 },
      resample,
      reference: "average",
      crop: { start: 3, stop: null },
    });
    const whole = readAll(recording);
    expect(whole.every((signal) => signal.every(Number.isFinite))).toBe(true);
    const place = integer({ min: 0, max: recording.header.sampleCount });
    assert(
      property(place, place, (a, b) => {
        const [start, stop] = [Math.min(a, b), Math.max(a, b)];
        expect(
          largestGap(
            recording.read(start, stop, [3, 1]),
            [3, 1].map((k) => whole[k].subarray(start, stop)),
          ),
        ).toBeLessThan(1e-12);
      }),
      { seed: 1, numRuns: 40 },
    );
  },
);

test("a filter that is longer than the data is warned of", async () => {
  const warningsAt = async (highpass) =>
    (await analyseRecording(recordingOf([sine(1000, 5, 100)]), { prepare: { filters: { highpass } } })).prepared()
      .warnings;
  expect(await warningsAt(0.1)).toEqual([expect.stringMatching(/filter lasts 33.0 s, longer than/)]);
  expect(await warningsAt(1)).toEqual([]);
});

test("no filter or resampler sees across a gap", async () => {
  const segments = [
    { onset: 0, sampleCount: 700 },
    { onset: 20, sampleCount: 30 },
    { onset: 21, sampleCount: 770 },
  ];
  const steps = recordingOf([signalOf(1500, (t) => (t < 700 ? 5e-4 : t < 730 ? 2e-2 : -5e-4))], { segments });
  expect(maxAbs(readAll(await prepared(steps, { filters: { highpass: 1 }, resample: 60 }))[0])).toBeLessThan(1e-15);
});

test.each([
  [1000, 250],
  [600.615, 200],
  [160, 256],
])("resampling from %d to %d Hz keeps a rhythm's time and size, and aliases nothing", async (from, to) => {
  const source = recordingOf([sine(6000, 23, from), sine(6000, 0.52 * Math.min(to, 0.9 * from), from)], {
    samplingRate: from,
  });
  const [kept, high] = readAll(await prepared(source, { resample: to }));
  expect(largestGap([kept.subarray(60, -60)], [sine(kept.length, 23, to).subarray(60, -60)])).toBeLessThan(2e-9);
  if (to < from) expect(maxAbs(high.subarray(60, -60))).toBeLessThan(2e-9);
});

test("a code that settles is one event, and pulses 3 ms apart both survive resampling from 1000 to 100 Hz", async () => {
  const codes = new Float64Array(3000);
  codes.set([16, 17, 17, 17], 500);
  codes.set([1, 0, 0, 2], 1501);
  const source = recordingOf([sine(3000, 5, 1000), codes], {
    samplingRate: 1000,
    types: ["eeg", "stim"],
    names: ["Cz", "STI 014"],
  });
  const {
    source: { header },
  } = await exported(source, { prepare: { resample: 100 } }, ".edf");
  expect(header.samplingRate).toBe(100);
  expect(header.events.map(({ onset, label }) => [+onset.toFixed(4), label])).toEqual([
    [0.5, "17"],
    [1.501, "1"],
    [1.504, "2"],
  ]);
});

test.each([".edf", ".vhdr", ".fif", ".set"])(
  "after cropping from 10 s, a pulse and its note at 15 s are at 5 s in %s",
  async (extension) => {
    const events = [event(2, "gone"), event(8, "lasting", 4), event(15, "pulse")];
    const source = recordingOf([signalOf(3000, (t) => (t === 1500 ? 1e-4 : 1e-6 * Math.sin(t)))], {
      events,
      startTime: "2020-05-06T07:08:09",
    });
    const { source: written } = await exported(source, { prepare: { crop: { start: 10, stop: 20 } } }, extension);
    const [samples] = readAll(written);
    expect([samples.length, samples.indexOf(maxAbs(samples))]).toEqual([1000, 500]);
    expect(
      written.header.events.map(({ onset, duration, label }) => [+onset.toFixed(4), +duration.toFixed(4), label]),
    ).toEqual([
      [0, 2, "lasting"],
      [5, 0, "pulse"],
    ]);
    expect(written.header.startTime).toMatch(/^2020-05-06T07:08:19/);
  },
);

test.each([".vhdr", ".set"])(
  "a stimulus at a join survives resampling, filtering and %s, and the step does not ring",
  async (extension) => {
    const segments = [
      { onset: 0, sampleCount: 1000 },
      { onset: 10, sampleCount: 1000 },
    ];
    const source = recordingOf([signalOf(2000, (t) => (t < 1000 ? 0 : 5e-4))], { segments, events: [event(10, "go")] });
    const { source: written } = await exported(
      source,
      { prepare: { resample: 64, filters: { lowpass: 20 } } },
      extension,
    );
    expect(written.header.segments.map(({ sampleCount }) => sampleCount)).toEqual([640, 640]);
    expect(written.header.events.filter(({ label }) => label === "go").map(({ onset }) => onset)).toEqual([10]);
    expect(largestGap(readAll(written), [signalOf(1280, (t) => (t < 640 ? 0 : 5e-4))])).toBeLessThan(1e-10);
  },
);

test("events stay with their trials when a file of trials is resampled", async () => {
  const onsets = Array.from({ length: 60 }, (_, k) => (129 * k) / 128);
  const source = recordingOf([sine(129 * 60, 5, 128)], {
    samplingRate: 128,
    segments: onsets.map((onset) => ({ onset, sampleCount: 129 })),
    trials: { tmin: -0.25, conditions: onsets.map(() => "go") },
    events: onsets.flatMap((onset) => [event(onset + 0.25, "go"), event(onset + 0.75, "key")]),
  });
  const { header } = (await exported(source, { prepare: { resample: 100 } }, ".set")).source;
  const times = header.events
    .filter(({ label }) => label === "key")
    .map(({ onset }, k) => +(onset - header.segments[k].onset).toFixed(4));
  expect(times).toEqual(onsets.map(() => 0.75));
});

test("bad spans and notes are exported as events, and a file's bad spans are honoured", async () => {
  const choices = {
    prepare: { badSpans: [{ onset: 3, duration: 2 }] },
    notes: [{ onset: 1, text: "Mr Example coughs" }],
  };
  const source = recordingOf([sine(1000, 5, 100)]);
  const again = await exported(source, choices, ".edf");
  expect(again.source.header.events).toEqual([event(1, "Mr Example coughs"), event(3, "BAD_span", 2)]);
  expect(again.prepared().badSpans).toMatchObject([{ onset: 3, duration: 2, origin: "file" }]);
  expect((await exported(source, choices, ".edf", { anonymise: true })).source.header.events).toEqual([
    event(3, "BAD_span", 2),
  ]);
});

test("the average reference is that of the good channels, and a bad reference is refused", async () => {
  const source = recordingOf(
    [1, 3, 100, 7].map((size) => sine(100, 5, 100, size)),
    { types: ["eeg", "eeg", "eeg", "ecg"] },
  );
  const signals = readAll(await prepared(source, { reference: "average", badChannels: ["e3"] }));
  expect(signals.map((signal) => +signal[5].toFixed(9))).toEqual([-1, 1, 98, 7]);
  await expect(prepared(source, { reference: ["E3"], badChannels: ["E3"] })).rejects.toThrow(/E3 is marked bad/);
  await expect(prepared(source, { badChannels: ["Cz"] })).rejects.toThrow(
    /no channel "Cz" to mark as bad. The recording has E1, E2/,
  );
});

test("interpolation needs positions, and says how to add them", async () => {
  const analysis = await analyseRecording(recordingOf(signalsOf(gaussianMatrix(8, 100, 1))), {
    prepare: { badChannels: ["E1"], interpolate: true },
  });
  expect(() => cleanedRecording(analysis, null)).toThrow(/E1 has no position. Add an electrode file/);
});

test("runs are joined by channel name, each with its condition, and one that does not fit is refused", async () => {
  const folder = scratchFolder();
  const write = async (name, recording) => (await exportRecording(recording, join(folder, name))).files[0];
  const [a, b] = [sine(200, 3, 100), sine(200, 7, 100)];
  const first = await write("a.vhdr", recordingOf([a, b], { names: ["C3", "C4"] }));
  const second = await write("b.vhdr", recordingOf([b, a], { names: ["C4", "C3"], events: [event(0.5, "go")] }));
  const { source } = await analyseFile(first, { condition: "open", runs: [{ path: second, condition: "closed" }] });
  expect(source.header.segments).toEqual([
    { onset: 0, sampleCount: 200 },
    { onset: 2, sampleCount: 200 },
  ]);
  expect(source.header.events).toEqual([event(0, "open", 2), event(2, "closed", 2), event(2.5, "go")]);
  expect(source.read(200, 400)).toEqual(source.read(0, 200));
  const faster = await write("c.vhdr", recordingOf([a, b], { names: ["C3", "C4"], samplingRate: 200 }));
  await expect(analyseFile(first, { runs: [{ path: faster }] })).rejects.toThrow(/sampled at 200 Hz and not at 100 Hz/);
});

test("a bounded choice of pieces fills its budget and reaches from end to end", () => {
  const pieces = spreadPieces(
    [
      { start: 0, stop: 40000 },
      { start: 50000, stop: 110000 },
    ],
    10000,
    500,
  );
  expect(totalLength(pieces)).toBe(10000);
  expect([pieces[0].start < 5000, pieces.at(-1).stop > 105000]).toEqual([true, true]);
});

describe("suggestions", () => {
  async function suggestionsFor(spoil) {
    const { recording, truth } = simulateClinicalEeg(1, { seconds: 60, samplingRate: 128, channelCount: 32 });
    const signals = readAll(recording);
    spoil(signals, signalsOf(gaussianMatrix(1, signals[0].length, 2))[0]);
    const names = recording.header.channels.map(({ name }) => name);
    const types = recording.header.channels.map(({ type }) => type);
    const analysis = await analyseRecording(recordingOf(signals, { names, types, samplingRate: 128 }), {
      prepare: { badChannels: truth.badChannels },
    });
    const { channels, spans } = suggest(analysis, analysis.prepared());
    return { spans, channels: channels.map(({ channel, kind }) => [names.indexOf(channel), kind]) };
  }

  test("blinks, eye movements and muscle are left to the decomposition", async () => {
    expect(await suggestionsFor(() => {})).toEqual({ channels: [], spans: [] });
  });

  test("flat, noisy, uncorrelated, bridged and empty channels are each named as such", async () => {
    const { channels } = await suggestionsFor((signals, noise) => {
      signals[3] = noise.map((value) => 1e-8 * value);
      signals[6] = signals[6].map((value, t) => value + 1e-4 * noise[t]);
      signals[9] = signals[9].toReversed();
      signals[12] = signals[11].map((value, t) => value + 1e-7 * noise.at(-t));
      signals[20].fill(NaN);
    });
    expect(channels).toEqual([
      [3, "flat"],
      [6, "noisy"],
      [9, "uncorrelated"],
      [12, "bridged"],
      [20, "missing"],
    ]);
  });

  test("a movement, an electrode pop and missing samples become spans", async () => {
    const { spans } = await suggestionsFor((signals, noise) => {
      for (const signal of signals) for (let t = 1300; t < 1500; t++) signal[t] += 3e-4 * noise[t];
      signals[4][3900] += 5e-3;
      signals[7][6400] = NaN;
    });
    expect(spans.map(({ onset, duration }) => [onset, duration])).toEqual([
      [10, 2],
      [30, 1],
      [48, 4],
    ]);
    expect(spans.map(({ reason }) => reason)).toEqual(
      [/most channels/, /times its usual/, /missing/].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});
