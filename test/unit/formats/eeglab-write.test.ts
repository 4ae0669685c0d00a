import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pickColumns, pickRows } from "../../../common/math/matrix.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { readSetIca } from "../../../main/formats/eeglab/ica.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { expectWithin } from "../../support/close-to.ts";
import { checkReaderContract } from "../../support/reader-contract.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sampleWeights, writeSetWithIca } from "../../support/set-with-ica.ts";

async function roundTrip(source) {
  const path = join(scratchFolder(), "out.set");
  const { losses } = await exportRecording(source, path, { triggers: false });
  return { ...(await checkReaderContract(path)), losses: losses.join("\n") };
}

const times = (events) => events.map(({ onset, duration }) => [onset, duration]);
const labels = (events) => events.map(({ label }) => label);
const described = (channels) => channels.map(({ name, type, unit, bad }) => ({ name, type, unit, bad }));

test.each([
  ["a continuous recording", sampleRecording({ startTime: "2021-03-04T10:20:30.202312Z" })],
  ["a recording with a gap", sampleWithGap()],
  ["a rate that is no whole number", sampleRecording({ samplingRate: 600.614990234375, sampleCount: 2000 })],
  ["trials", sampleTrials()],
  [
    "one trial",
    sampleTrials({
      segments: [{ onset: 0, sampleCount: 250 }],
      trials: { tmin: -0.2, conditions: ["a"] },
      events: [{ onset: 0.2, duration: 0, label: "a" }],
    }),
  ],
])("%s comes back whole", async (_, source) => {
  const meant = source.header;
  const { header, samples } = await roundTrip(source);
  expectWithin(samples, source.read(0, meant.sampleCount), 1e-11);
  expect(described(header.channels)).toEqual(described(meant.channels));
  expectWithin(
    header.channels.map(({ position }) => position ?? []),
    meant.channels.map(({ position }) => position ?? []),
    1e-15,
  );
  expect(labels(header.events)).toEqual(labels(meant.events));
  expectWithin(times(header.events), times(meant.events), 1e-9);
  for (const field of ["samplingRate", "segments", "trials", "startTime"]) expect(header[field]).toEqual(meant[field]);
  expect(header.warnings.filter((warning) => !warning.startsWith("Boundary"))).toEqual([]);
});

test("a stimulus at a join stays, on the first sample of the new segment", async () => {
  const segments = [
    { onset: 0, sampleCount: 500 },
    { onset: 2, sampleCount: 250 },
    { onset: 10, sampleCount: 250 },
  ];
  const events = [
    ["a", 2, 0],
    ["b", 2, 0],
    ["span", 2.5, 8],
    ["c", 10, 0],
  ].map(([label, onset, duration]) => ({ onset, duration, label }));
  const { header } = await roundTrip(sampleRecording({ segments, events }));
  expect(header.segments).toEqual(segments);
  expect(header.events).toEqual(events);
});

test("events in a gap or outside the recording are named as losses", async () => {
  const events = [
    ["early", -1],
    ["paused", 3],
    ["late", 60],
  ].map(([label, onset]) => ({ onset, duration: 0, label }));
  const { header, losses } = await roundTrip(sampleWithGap({ events }));
  expect(header.events).toEqual([{ onset: 5, duration: 0, label: "paused" }]);
  expect(losses).toMatch(/outside the recording are left out \(2\)[^]*first sample after the gap \(1\)/);
});

test.each([-0.2, 0.1])("trials from %f s keep their conditions without events of their own", async (tmin) => {
  const trials = { tmin, conditions: ["left", "right", "right", "left"] };
  const { header } = await roundTrip(sampleTrials({ trials, events: [{ onset: 1.2, duration: 0, label: "other" }] }));
  expect(header.trials).toEqual(trials);
  expect(header.events).toHaveLength(5);
});

test("every kind of channel keeps its type and unit, and NaN stays NaN", async () => {
  const channels = [
    ["EOG9", "eeg", "V"],
    ["M", "mag", "T"],
    ["G", "grad", "T/m"],
    ["S", "stim", ""],
    ["SpO2", "misc", "%"],
    ["N", "misc", ""],
  ].map(([name, type, unit]) => ({ name, type, unit }));
  const source = sampleRecording({ channels });
  const rows = source.read(0, 1000);
  rows[0][5] = NaN;
  const { header, samples, losses } = await roundTrip(recordingFromSamples(source.header, rows));
  expect(described(header.channels)).toEqual(described(channels));
  expect(samples[0][5]).toBeNaN();
  expect(samples[3]).toEqual(rows[3]);
  expect(losses).toMatch(/S, SpO2, N are not voltages/);
});

test("a value beyond float32 leaves no file", async () => {
  const source = sampleRecording();
  const rows = source.read(0, 1000);
  rows[1][7] = 1e40;
  const folder = scratchFolder();
  await expect(exportRecording(recordingFromSamples(source.header, rows), join(folder, "out.set"))).rejects.toThrow(
    /sample 7 of Fp2/,
  );
  expect(readdirSync(folder)).toEqual([]);
});

test.each([4, 2])("%i components come back, in the order of the recording's channels", async (count) => {
  const path = join(scratchFolder(), "ica.set");
  const weights = sampleWeights(count);
  const losses = await writeSetWithIca(sampleRecording(), weights, path);
  const read = await readSetIca(path);
  expect([read.channels, read.rejected]).toEqual([["Fp1", "Fp2", "C3", "Oz"], [2]]);
  expectWithin(read.mixing.data, pickRows(weights.mixing, [1, 3, 2, 0]).data, 1e-18);
  expectWithin(read.unmixing.data, pickColumns(weights.unmixing, [1, 3, 2, 0]).data, 1e-8);
  expect(losses.some((loss) => loss.includes("rebuild"))).toBe(count < 4);
});

test("weights for a channel that the recording lacks are refused", async () => {
  const weights = { ...sampleWeights(), channels: ["Oz", "Fp1", "C3", "Pz"] };
  await expect(writeSetWithIca(sampleRecording(), weights, join(scratchFolder(), "ica.set"))).rejects.toThrow(
    /needs Pz/,
  );
});
