import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sampleAtTime } from "../../../common/model/timeline.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { xdfBytes } from "../../support/xdf-file.ts";

function save(bytes) {
  const path = join(scratchFolder(), "run.xdf");
  writeFileSync(path, bytes);
  return path;
}

const read = (streams, options) => checkReaderContract(save(xdfBytes(streams)), options);
const channels = [
  ["Cz", "microvolts"],
  ["Left", "mV", "EOG"],
];
const eeg = (count, stampOf, changes = {}) => ({
  name: "Amp",
  rate: 100,
  channels,
  samples: Array.from({ length: count }, (_, i) => [stampOf(i), i % 100, -(i % 7)]),
  ...changes,
});
const markers = (samples, offsets) => ({ name: "Task", type: "Markers", format: "string", samples, offsets });
const eventSamples = (header) => header.events.map(({ onset }) => sampleAtTime(header, onset));

test.each(["int8", "int16", "int32", "int64", "float32", "double64"])("%s values come in SI units", async (format) => {
  const { header, samples } = await read([eeg(100, (i) => (i % 10 ? null : 50 + i / 100), { format })]);
  expect(header).toMatchObject({ samplingRate: 100, segments: [{ onset: 0, sampleCount: 100 }], warnings: [] });
  expect(header.channels).toMatchObject([
    { name: "Cz", type: "eeg", unit: "V" },
    { name: "Left", type: "eog", unit: "V" },
  ]);
  expect(samples[0][45]).toBeCloseTo(45e-6, 15);
  expect(samples[1][45]).toBeCloseTo(-3e-3, 15);
});

test("markers from a computer with another, drifting clock fall on their samples, despite a wild offset", async () => {
  const offsets = Array.from({ length: 7 }, (_, k) => [
    5 * k,
    1000 + 0.002 * 5 * k + (k === 3 ? 30 : k === 5 ? 0.2 : 0),
  ]);
  const { header } = await read([
    eeg(3000, (i) => 400 + i / 100, {
      offsets: [
        [400, 600],
        [430, 600],
      ],
    }),
    markers(
      [
        [1 / 1.002, "früh"],
        [29 / 1.002, "late"],
      ],
      offsets,
    ),
  ]);
  expect(header.events.map(({ label }) => label)).toEqual(["früh", "late"]);
  expect(header.events[0].onset).toBeCloseTo(1, 3);
  expect(header.events[1].onset).toBeCloseTo(29, 3);
});

test("jitter makes no gap, and a dropout of 0.3 s does", async () => {
  const jitter = (i) => 0.02 * Math.sin(i * i);
  const { header } = await read([
    eeg(2000, (i) => i / 100 + jitter(i) + (i >= 1200 ? 0.3 : 0)),
    markers([[15.3, "after"]]),
  ]);
  expect(header.segments.map(({ sampleCount }) => sampleCount)).toEqual([1200, 800]);
  expect(header.segments[1].onset).toBeCloseTo(12.3, 2);
  expect(eventSamples(header)).toEqual([1500]);
});

test("a late marker stays on its sample when the amplifier runs a little fast", async () => {
  const { header } = await read([eeg(10000, (i) => i / 100.1), markers([[9900 / 100.1, "late"]])]);
  expect(header.samplingRate).toBe(100);
  expect(eventSamples(header)).toEqual([9900]);
});

test("a stated rate that the stamps contradict gives way to theirs", async () => {
  const { header } = await read([eeg(500, (i) => i / 125)]);
  expect(header.samplingRate).toBe(125);
  expect(header.warnings.join()).toMatch(/states 100 Hz.*125 Hz/);
});

test.each([
  ["to an earlier time", 100],
  ["to times that it showed before", 510],
  ["to a later time", 9000],
])("a clock that is reset %s is followed", async (_, restart) => {
  const offsets = [
    ...[502, 507, 512, 517].map((time) => [time, -500]),
    ...[2, 7, 12, 17].map((time) => [restart + time, 60 - restart]),
  ];
  const { header } = await read([
    eeg(4000, (i) => (i < 2000 ? 500 + i / 100 : restart + (i - 2000) / 100), { offsets }),
    markers([[65, "second"]], [[0, 0]]),
  ]);
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 2000 },
    { onset: 60, sampleCount: 2000 },
  ]);
  expect(eventSamples(header)).toEqual([2500]);
});

test("the EEG stream is read unasked, and others by name or id", async () => {
  const streams = [
    eeg(900, (i) => i / 100, { name: "Eyes", type: "Gaze", channels: [] }),
    eeg(50, (i) => i / 100),
    markers([[0.1, "a"]]),
  ];
  const { header } = await read(streams);
  expect(header.sampleCount).toBe(50);
  expect(header.warnings[0]).toMatch(/also holds "Eyes" \(id 1, Gaze\)/);
  expect((await read(streams, { stream: "eyes" })).header.channels[0].type).toBe("misc");
  expect((await read(streams, { stream: "1" })).header.sampleCount).toBe(900);
  await expect(read(streams, { stream: "Task" })).rejects.toThrow(/--stream .*"Eyes".*"Amp"/);
});

test("numeric markers are events, and a file of markers alone is refused", async () => {
  const codes = { name: "Codes", type: "Markers", format: "int32", samples: [[0.2, 17]] };
  expect((await read([eeg(50, (i) => i / 100), codes])).header.events).toMatchObject([{ label: "17" }]);
  await expect(read([codes])).rejects.toThrow(/no stream with samples/);
});

test("a file that ends in mid-chunk is read up to there", async () => {
  const recording = await openRecording(save(xdfBytes([eeg(100, (i) => i / 100)]).subarray(0, -20)));
  recording.close();
  expect(recording.header.sampleCount).toBe(74);
  expect(recording.header.warnings[0]).toMatch(/cut off/);
});

test("damage ends in a result or a clear error", async () => {
  const offsets = [
    [0, 1],
    [5, 1],
  ];
  await checkSurvivesDamage(
    save(xdfBytes([eeg(80, (i) => i / 100, { offsets }), markers([[0.1, "a"]], offsets)])),
    {},
    150,
  );
});
