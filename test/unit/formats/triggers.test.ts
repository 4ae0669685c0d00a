import { expect, test } from "vitest";
import { findTriggers, mergeEvents } from "../../../main/formats/timing/triggers.ts";
import { edfFile } from "../../support/edf-file.ts";
import { opened, recordingOf, series } from "../../support/round-trip.ts";

const line = (samples, name = "STI101") => ({ name, type: "stim", unit: "", samples });
const found = (recording, options) =>
  findTriggers(recording, options).events.map(({ onset, label }) => [Math.round(onset * 100), label]);

test.each([
  ["a negative word is unsigned", [0, -32765, -32765, 0], {}, [[1, "32771"]]],
  ["a mask applies to the unsigned word", [0, -32765, -32765, 0], { mask: 255 }, [[1, "3"]]],
  ["lines that rise a sample apart give one code at the first edge", [0, 16, 17, 17, 17, 0], {}, [[1, "17"]]],
  ["lines that fall a sample apart give no second code", [0, 17, 17, 16, 0], {}, [[1, "17"]]],
  [
    "settling can be turned off",
    [0, 16, 17, 17, 0],
    { settleSamples: 0 },
    [
      [1, "16"],
      [2, "17"],
    ],
  ],
  [
    "unrelated codes of one sample both count",
    [0, 1, 2, 0],
    {},
    [
      [1, "1"],
      [2, "2"],
    ],
  ],
  [
    "a step down to another code counts",
    [0, 7, 7, 3, 3, 0],
    {},
    [
      [1, "7"],
      [3, "3"],
    ],
  ],
  ["a code that is on from the start has no onset", [5, 5, 0, 2], {}, [[3, "2"]]],
  ["NaN is no code", [0, NaN, 0, 4, 0], {}, [[3, "4"]]],
  [
    "a threshold makes a line analogue",
    [0, 1, 4, 5, 1, 0, 3],
    { threshold: 2.5 },
    [
      [2, "1"],
      [6, "1"],
    ],
  ],
])("%s", (_, samples, options, events) => {
  expect(found(recordingOf([line(samples)]), options)).toEqual(events);
});

test("no code settles or lasts across a gap, and one at the join counts", () => {
  const segments = [
    { onset: 0, sampleCount: 3 },
    { onset: 1, sampleCount: 3 },
    { onset: 2, sampleCount: 2 },
  ];
  expect(findTriggers(recordingOf([line([0, 0, 16, 17, 17, 17, 17, 0])], { segments })).events).toEqual([
    { onset: 0.02, duration: 0.01, label: "16" },
    { onset: 1, duration: 0.03, label: "17" },
  ]);
});

test("a code settles across the blocks in which it is read", () => {
  const samples = new Float64Array(70_000).fill(16, 65_535, 65_536).fill(17, 65_536, 65_540);
  expect(found(recordingOf([line(samples)]))).toEqual([[65_535, "17"]]);
});

test("one-sample pulses 3 ms apart both survive in a recording of 100 Hz", async () => {
  const trigger = { label: "Trigger", count: 1000, max: 32767, digital: (i) => (i === 501 || i === 504 ? 9 : 0) };
  const recording = await opened(edfFile({ signals: [{ label: "Cz", count: 100 }, trigger] }));
  expect(recording.header.samplingRate).toBe(100);
  expect(findTriggers(recording).events.map(({ onset }) => onset)).toEqual([0.501, 0.504]);
  expect([...recording.read(49, 52, [1])[0]]).toEqual([0, 9, 0]);
});

test("the composite channel is read in place of its lines", () => {
  const lines = [line([0, 5, 0], "STI001"), line([0, 0, 5], "STI002")];
  const recording = recordingOf([...lines, line([0, 1, 2], "STI 014")]);
  expect(found(recording)).toEqual([
    [1, "1"],
    [2, "2"],
  ]);
  expect(found(recording, { channel: "STI002" })).toEqual([[2, "5"]]);
  expect(found(recordingOf(lines))).toEqual([
    [1, "STI001/5"],
    [2, "STI002/5"],
  ]);
  expect(() => found(recording, { channel: "Status" })).toThrow(/no channel "Status".*STI001, STI002, STI 014/);
});

test.each([
  [0, 5],
  [5, 0],
])("an analogue line that rests at %i V gives its pulses", (rest, active) => {
  const samples = series(1000, (i) => (i % 400 >= 300 && i % 400 < 320 ? active : rest) + 0.1 * Math.sin(i));
  expect(found(recordingOf([line(samples)]))).toEqual([
    [300, "1"],
    [700, "1"],
  ]);
});

test("an analogue line with nothing but noise gives no events, and says so", () => {
  const { events, notes } = findTriggers(recordingOf([line(series(1000, (i) => 0.01 * Math.sin(i * i)))]));
  expect(events).toEqual([]);
  expect(notes.join()).toMatch(/neither codes nor clear pulses/);
});

test("an event that is both a marker and a code counts once", () => {
  const events = [
    [0.01, "Stimulus/S  5"],
    [0.03, "blink"],
    [0.05, "15"],
    [0.07, "8"],
  ].map(([onset, label]) => ({ onset, duration: 0, label }));
  const recording = recordingOf([line([0, 5, 0, 6, 0, 5, 0, 8])], { events });
  const labels = mergeEvents(recording.header, findTriggers(recording).events).map(({ label }) => label);
  expect(labels).toEqual(["Stimulus/S  5", "blink", "6", "15", "5", "8"]);
});

test("a converter's noise in whole numbers is not taken for codes", () => {
  expect(found(recordingOf([line(series(1000, (i) => 900 + Math.round(20 * Math.sin(i * i))))]))).toEqual([]);
});

test("the trigger channel of an average is read only when it is named", () => {
  const average = recordingOf([line([0, 3, 0])], { trials: { tmin: 0, conditions: ["left"], averaged: [40] } });
  expect([found(average), found(average, { channel: "STI101" })]).toEqual([[], [[1, "3"]]]);
});
