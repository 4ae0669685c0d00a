import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function roundTrip(source) {
  const path = join(scratchFolder(), "out.csv");
  const { losses } = await exportRecording(source, path, { triggers: false });
  return { path, losses, ...(await checkReaderContract(path)) };
}

const described = ({ channels }) => channels.map(({ name, type, unit }) => ({ name, type, unit }));
const event = (onset, label, duration = 0) => ({ onset, duration, label });

test.each([
  ["a continuous recording", sampleRecording()],
  ["a gap", sampleWithGap()],
  ["trials", sampleTrials()],
  [
    "one trial",
    sampleTrials({ segments: [{ onset: 0, sampleCount: 250 }], trials: { tmin: -0.2, conditions: ["0"] }, events: [] }),
  ],
  [
    "segments that touch",
    sampleRecording({
      segments: [
        { onset: 0, sampleCount: 500 },
        { onset: 2, sampleCount: 500 },
      ],
    }),
  ],
  [
    "very short segments",
    sampleRecording({ segments: [2, 1, 2, 3].map((sampleCount, onset) => ({ onset, sampleCount })), events: [] }),
  ],
  ["a rate of 1 Hz", sampleRecording({ samplingRate: 1 })],
  [
    "events that share a row, lie between samples, in a gap or outside",
    sampleWithGap({
      events: [
        event(-0.5, "early"),
        event(0, "0"),
        event(1.0013, "a|b", 0.5),
        event(1.0013, "c\\"),
        event(3, "gap"),
        event(9, ""),
      ],
    }),
  ],
])("%s comes back", async (_, source) => {
  const { header, samples } = await roundTrip(source);
  for (const field of ["samplingRate", "segments", "trials", "events"])
    expect(header[field]).toEqual(source.header[field]);
  expect(described(header)).toEqual(described(source.header));
  expect(header.warnings).toEqual([]);
  source.read(0, header.sampleCount).forEach((row, channel) => {
    expect(Math.max(...row.map((value, i) => Math.abs(value - samples[channel][i])))).toBeLessThan(1e-13);
  });
});

test("an odd rate, MEG units and channels named like other columns come back", async () => {
  const channels = [
    { name: "MEG 0111", type: "mag", unit: "T" },
    { name: "MEG 0112", type: "grad", unit: "T/m" },
    { name: "Trigger", type: "stim", unit: "" },
    { name: "time", type: "misc", unit: "" },
    { name: "Counter", type: "misc", unit: "s" },
    { name: "SpO2 (finger)", type: "misc", unit: "%" },
  ];
  const { header } = await roundTrip(sampleRecording({ channels, samplingRate: 600.614990234375 }));
  expect(described(header)).toEqual(channels);
  expect(header.samplingRate).toBeCloseTo(600.614990234375, 8);
});

test("text that looks like a formula stays text in a spreadsheet and reads back as it was", async () => {
  const texts = ["=1+1", "+A1", "-2 dB", "@SUM(A1)", "'=quoted", '=a,"b";c'];
  const source = sampleRecording({
    channels: texts.map((name) => ({ name, type: "eeg", unit: "V" })),
    events: texts.map((label, index) => event(index / 2, label)),
  });
  const { path, header } = await roundTrip(source);
  const cells = Papa.parse(readFileSync(path, "utf8")).data.flat();
  expect(cells).toContain("'=1+1");
  expect(cells.filter((cell) => /^[=+\-@]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);
  expect(header.channels.map(({ name }) => name)).toEqual(texts);
  expect(header.events).toEqual(source.header.events);
});

test("any labels come back, however many rows have one", async () => {
  const label = fc.string({ unit: fc.constantFrom(..."a1 ,;|\t\"'\\=-#%.é"), maxLength: 6 });
  for (const labels of await fc.sample(fc.array(label, { minLength: 1, maxLength: 12 }), { seed: 1, numRuns: 40 })) {
    const source = sampleRecording({
      sampleCount: 6,
      events: labels.map((text, index) => event((index >> 1) / 250, text)),
    });
    expect((await roundTrip(source)).header.events).toEqual(source.header.events);
  }
});

test("a sample that is no number is written as NaN", async () => {
  const source = sampleRecording();
  const read = (start, stop, channels) =>
    source.read(start, stop, channels).map((row) => row.map((value, i) => (start + i < 3 ? Infinity : value)));
  const { path, samples } = await roundTrip({ ...source, read });
  expect(readFileSync(path, "utf8").split("\n")[1]).toMatch(/^0(,NaN){6},/);
  expect(samples[0].findIndex(Number.isFinite)).toBe(3);
});

test("what CSV cannot hold is named", async () => {
  const { losses } = await roundTrip(sampleRecording());
  expect(losses.join(" ")).toMatch(/electrode positions, the start time.*bad channels: C4/);
});

test("damage to exported trials ends in a result or a clear error", async () => {
  const segments = [0, 0.04].map((onset) => ({ onset, sampleCount: 10 }));
  const source = sampleTrials({
    segments,
    trials: { tmin: 0, conditions: ["a", "b"] },
    events: [event(0, "a"), event(0, "b", 1)],
  });
  await checkSurvivesDamage((await roundTrip(source)).path, {}, 100);
});
