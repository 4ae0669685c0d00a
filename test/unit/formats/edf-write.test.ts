import { closeSync, openSync, readdirSync, readFileSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatLimit } from "../../../main/formats/edf/scaling.ts";
import { exportRecording, planExport } from "../../../main/formats/writing/export.ts";
import { edfFile, edfHeader, sine } from "../../support/edf-file.ts";
import { largestError, opened, recordingOf, roundTrip, series } from "../../support/round-trip.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

const wave = (length) => series(length, (i) => sine(10, 20e-6)(i / 100));

describe.each([
  ["edf", 16],
  ["bdf", 24],
])("%s", (extension, bits) => {
  test.each([
    ["a continuous recording", sampleRecording],
    ["a recording with a gap", sampleWithGap],
  ])("%s comes back", async (_, make) => {
    const source = make();
    const { header, samples, losses } = await roundTrip(source, extension);
    const { segments, events, startTime, subject, highpass, lowpass, samplingRate } = source.header;
    expect(header).toMatchObject({
      segments,
      events,
      startTime,
      subject,
      highpass,
      lowpass,
      samplingRate,
      warnings: [],
    });
    source.read(0, 1000).forEach((row, i) => expect(largestError(samples[i], row)).toBeLessThan(1e-4 / 2 ** bits));
    expect(losses).toMatch(/electrode positions[^]*as bad: C4/);
  });

  test.each([
    [1, 255],
    [40000, 65535],
    [-32765, 7],
  ])("the trigger codes %i and %i are stored exactly", async (...codes) => {
    const samples = series(100, (i) => (i === 20 ? codes[0] : i === 60 ? codes[1] : 0));
    const back = await roundTrip(recordingOf([{ name: "STI 014", type: "stim", unit: "V", samples }]), extension);
    expect(back.samples[0]).toEqual(samples);
  });

  test("channels keep their native rates, across a gap too", async () => {
    const signals = [
      { label: "Cz", count: 100, value: sine(7, 50) },
      { label: "ECG", count: 250, value: sine(90, 50) },
      { label: "SpO2", unit: "%", count: 1, value: (t) => 80 + t },
    ];
    const source = await opened(edfFile({ signals, stamps: [0, 1, 2, 10, 11] }));
    const { back, header } = await roundTrip(source, extension);
    expect(header.channels.map(({ nativeRate }) => nativeRate)).toEqual([undefined, 250, 1]);
    expect(largestError(back.readNative(1, 0, 1250), source.readNative(1, 0, 1250))).toBeLessThan(1e-9);
    expect(largestError(back.readNative(2, 0, 5), [80, 81, 82, 90, 91])).toBeLessThan(0.002);
  });
});

test("a burst that coarsens a channel is reported before writing, and spares the other channels", async () => {
  const burst = wave(2000).fill(10, 1000, 1001);
  const source = recordingOf([
    { name: "Cz", samples: burst },
    { name: "Pz", samples: wave(2000) },
  ]);
  const losses = planExport(source, "out.edf").losses.join("\n");
  expect(losses).toMatch(/none is clipped[^]*Cz has steps of 150 µV, \d+% of its usual amplitude of 1\d µV[^]*BDF/);
  expect(losses).not.toMatch(/Pz/);
  expect(largestError((await roundTrip(source, "edf")).samples[1], wave(2000))).toBeLessThan(1e-9);
  expect(largestError((await roundTrip(source, "bdf")).samples[0], burst)).toBeLessThan(0.31e-6);
});

const offsetAndFlat = (length) => [
  { name: "Cz", samples: series(length, (i) => 1e-6 + (1e-6 * i) / length) },
  { name: "Pz", samples: series(length, () => 3e-6) },
  { name: "Oz", samples: series(length, () => 0) },
];

test("a prime number of samples gets a record that fits, and constant channels keep their value", async () => {
  const { header, samples } = await roundTrip(recordingOf(offsetAndFlat(997)), "edf");
  expect(header).toMatchObject({ sampleCount: 997, samplingRate: 100, events: [] });
  offsetAndFlat(997).forEach((channel, i) => expect(largestError(samples[i], channel.samples)).toBeLessThan(1e-11));
});

test("where no record fits, the last value is repeated and marked", async () => {
  const { header, samples, losses } = await roundTrip(recordingOf(offsetAndFlat(997), { samplingRate: 256 }), "edf");
  const added = header.sampleCount - 997;
  expect(header.samplingRate).toBe(256);
  expect(header.events).toMatchObject([
    { label: "BAD_ACQ_SKIP", onset: expect.closeTo(997 / 256, 5), duration: expect.closeTo(added / 256, 5) },
  ]);
  expect([...samples[0].subarray(997)]).toEqual(Array(added).fill(samples[0][996]));
  expect(losses).toContain(`repeated for ${added} more samples`);
});

test("padding before a gap moves neither the samples nor the events after it", async () => {
  const segments = [
    { onset: 0, sampleCount: 301 },
    { onset: 1.25, sampleCount: 499 },
  ];
  const source = sampleRecording({ samplingRate: 256, segments });
  const { header, samples } = await roundTrip(source, "bdf");
  expect(header.segments.map(({ onset }) => onset)).toEqual([0, 1.25]);
  expect(largestError(samples[0].subarray(header.segments[0].sampleCount), source.read(301, 800)[0])).toBeLessThan(
    1e-11,
  );
});

test("a rate that is no whole number leaves a late pulse within half a sample", async () => {
  const samplingRate = 600.614990234375;
  const pulse = Math.round(59 * samplingRate);
  const source = recordingOf([{ name: "Cz", samples: series(36037, (i) => (i === pulse ? 1e-4 : 0)) }], {
    samplingRate,
  });
  const { header, samples, losses } = await roundTrip(source, "edf");
  expect(samples[0].findIndex((value) => value > 5e-5)).toBe(pulse);
  expect(Math.abs((pulse * samplingRate) / header.samplingRate - pulse)).toBeLessThan(0.01);
  expect(losses).toMatch(/600.614990234375 Hz is written as/);
});

test("very small and very large ranges keep their scale in eight characters", async () => {
  const ramp = (top) => series(101, (i) => (top * (i - 50)) / 50);
  const channels = [
    { name: "MEG1", type: "mag", unit: "T", samples: ramp(1.23456e-12) },
    { name: "Large", type: "misc", unit: "", samples: ramp(1.7e9) },
    { name: "Small", type: "misc", unit: "mol", samples: ramp(1.23456e-12) },
  ];
  const { header, samples } = await roundTrip(recordingOf(channels), "edf");
  expect(header.channels.map(({ unit, type }) => [unit, type])).toEqual([
    ["T", "mag"],
    ["", "misc"],
    ["mol", "misc"],
  ]);
  channels.forEach((channel, i) =>
    expect(largestError(samples[i], channel.samples) / channel.samples[100]).toBeLessThan(2e-5),
  );
});

test("a limit always fits its field and lies outside the value", async () => {
  const values = fc.tuple(
    fc.double({ min: -10, max: 10, noNaN: true }),
    fc.integer({ min: -30, max: 30 }),
    fc.constantFrom(1, -1),
  );
  for (const [mantissa, exponent, direction] of await fc.sample(values, { seed: 1, numRuns: 2000 })) {
    const value = Number(mantissa.toFixed(12)) * 10 ** exponent;
    const text = formatLimit(value, direction, Math.abs(value) / 100);
    expect(text.length).toBeLessThanOrEqual(8);
    expect(direction * (Number(text) - value)).toBeGreaterThanOrEqual(-1e-15 * Math.abs(value));
    expect(Math.abs(Number(text) - value)).toBeLessThanOrEqual(0.101 * Math.abs(value));
  }
});

test.each([
  [undefined, "X", "01.01.85"],
  ["1924", "X", "01.01.85"],
  ["1985", "04-MAR-1985", "04.03.85"],
  ["2084", "04-MAR-2084", "04.03.84"],
  ["2090", "X", "01.01.85"],
])("the two date fields agree for the year %s", async (year, long, short) => {
  const startTime = year && `${year}-03-04T10:20:30`;
  const { path, header, losses } = await roundTrip(sampleRecording({ startTime }), "edf");
  const text = readFileSync(path, "latin1");
  expect([text.slice(88, 168).split(" ")[1], text.slice(168, 176)]).toEqual([long, short]);
  expect(header.startTime).toBe(long === "X" ? undefined : startTime);
  expect(losses.includes("written as unknown")).toBe(long === "X" && year !== undefined);
});

test("the stamps of a long file with a fractional start are exact", async () => {
  const source = recordingOf([{ name: "Cz", samples: series(8200, (i) => i * 1e-8) }], {
    samplingRate: 1,
    startTime: "2021-03-04T10:20:30.202312",
  });
  const { path, header } = await roundTrip(source, "edf");
  const stamps = readFileSync(path, "latin1")
    .split("\x14\x14")
    .slice(0, -1)
    .map((text) => text.slice(text.lastIndexOf("+")));
  expect(stamps).toEqual(Array.from({ length: 8200 }, (_, record) => `+${record}.202312`));
  expect(header.startTime).toBe(source.header.startTime);
});

test("trials keep their boundaries and conditions", async () => {
  const source = sampleTrials({ events: [] });
  const { header, losses } = await roundTrip(source, "edf");
  expect(header.segments).toEqual(source.header.segments);
  expect(header.events).toEqual(sampleTrials().header.events);
  expect(losses).toMatch(/has no trials/);
});

test("a crowd of events in the last second is kept without swelling every record", async () => {
  const events = Array.from({ length: 3000 }, (_, i) => ({ onset: 99.5, duration: 0, label: `event ${i}` }));
  const { path, header } = await roundTrip(recordingOf([{ name: "Cz", samples: wave(10000) }], { events }), "edf");
  expect(header.events).toEqual(events);
  expect(readFileSync(path).length).toBeLessThan(300_000);
});

test("names and labels that the format cannot hold are changed and reported", async () => {
  const names = ["A very long channel name 1", "A very long channel name 2", "Schläfe", "EDF Annotations"];
  const events = [
    { onset: -1, duration: 0, label: "a\x14b\nc" },
    { onset: 0.5, duration: 0, label: "仰卧" },
  ];
  const { header, losses } = await roundTrip(
    recordingOf(
      names.map((name) => ({ name, samples: wave(100) })),
      { events },
    ),
    "edf",
  );
  expect(header.channels.map(({ name }) => name)).toEqual([
    "A very long chan",
    "A very long c #2",
    "Schlafe",
    "EDF_Annotations",
  ]);
  expect(header.events.map(({ onset, label }) => [onset, label])).toEqual([
    [-1, "a b c"],
    [0.5, "仰卧"],
  ]);
  expect(losses).toMatch(/control characters[^]*Schläfe to Schlafe/);
});

test("NaN samples are refused, and nothing is left", async () => {
  const folder = scratchFolder();
  const source = recordingOf([{ name: "Cz", samples: wave(100).fill(NaN, 10, 13) }]);
  await expect(exportRecording(source, join(folder, "out.edf"))).rejects.toThrow(/NaN.*3 on Cz.*BrainVision/);
  expect(readdirSync(folder)).toEqual([]);
});

// NTFS would fill the hole with zeros.
test.skipIf(process.platform === "win32")("a pulse beyond 4 GiB is read by range", async () => {
  const [records, count] = [330_000, 8192];
  const path = join(scratchFolder(), "large.edf");
  writeFileSync(path, edfHeader({ signals: [{ label: "Cz", count }], records }));
  truncateSync(path, 512 + 2 * records * count);
  const descriptor = openSync(path, "r+");
  writeSync(descriptor, Buffer.from([0xff, 0x7f]), 0, 2, 512 + 2 * (records * count - 100));
  closeSync(descriptor);
  const large = await opened(path);
  const [tail] = large.read(records * count - count, records * count);
  const { samples } = await roundTrip(recordingOf([{ name: "Cz", samples: tail }], { samplingRate: count }), "edf");
  expect(
    largestError(
      samples[0],
      series(count, (i) => (i === count - 100 ? 1e-4 : 0)),
    ),
  ).toBeLessThan(1e-8);
});
