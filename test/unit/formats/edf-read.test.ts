import { appendFileSync, statSync, truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { findTriggers } from "../../../main/formats/timing/triggers.ts";
import { sampleAtTime } from "../../../common/model/timeline.ts";
import { edfFile, sine } from "../../support/edf-file.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { largestError, opened, series } from "../../support/round-trip.ts";

const cz = { label: "Cz", count: 100, value: sine(10, 50) };

test("records stamped across a pause become segments, and a later note stays on its pulse", async () => {
  const pulse = { ...cz, value: (seconds) => (seconds === 10.5 ? 80 : 0) };
  const path = edfFile({ signals: [pulse], stamps: [0, 1, 2, 10, 11], notes: { 3: "\0+10.5\x14note\x14" } });
  const { header, samples } = await checkReaderContract(path);
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 300 },
    { onset: 10, sampleCount: 200 },
  ]);
  expect(header.events).toEqual([{ onset: 10.5, duration: 0, label: "note" }]);
  expect(samples[0][sampleAtTime(header, 10.5)]).toBeCloseTo(80e-6, 8);
});

test.each([
  ["marked as discontinuous without a gap", { stamps: [0, 1, 2] }, 1, /^$/],
  ["marked as continuous with a gap", { stamps: [0, 1, 7], reserved: "EDF+C" }, 2, /marked as continuous/],
  ["whose stamps creep", { stamps: [0, 1.004, 2.008], reserved: "EDF+C" }, 1, /up to 0.008 s/],
  ["whose stamps go back", { stamps: [0, 1, 0] }, 1, /up to 2 s/],
])("a file %s", async (_, layout, segmentCount, warning) => {
  const { header } = await opened(edfFile({ signals: [cz], ...layout }));
  expect(header.segments).toHaveLength(segmentCount);
  expect(header.warnings.join()).toMatch(warning);
});

test("a first stamp with a fraction moves the start time and the events alike", async () => {
  const path = edfFile({ signals: [cz], stamps: [0.25, 1.25], notes: { 0: "\0+1\x150.5\x14a\x14b\x14" } });
  const { header } = await opened(path);
  expect(header.startTime).toBe("2021-03-04T10:20:30.250000");
  expect(header.events).toEqual(["a", "b"].map((label) => ({ onset: 0.75, duration: 0.5, label })));
});

test("channels at other rates keep their samples, and come to the EEG's rate without aliasing", async () => {
  const signals = [
    { label: "Cz", count: 256, value: sine(10, 50) },
    { label: "ECG", count: 512, value: (t) => sine(20, 40)(t) + sine(200, 40)(t) },
    { label: "SpO2", unit: "%", count: 1, value: () => 97 },
    { label: "Resp", count: 32, value: sine(9, 50) },
  ];
  const path = edfFile({ signals, records: 6 });
  const { header, samples } = await checkReaderContract(path);
  expect(header.samplingRate).toBe(256);
  expect(header.channels.map(({ nativeRate }) => nativeRate)).toEqual([undefined, 512, 1, 32]);
  const middle = (signal) => series(512, (i) => signal(2 + i / 256));
  expect(largestError(samples[1].subarray(512), middle(sine(20, 40e-6)))).toBeLessThan(2e-8);
  expect(largestError(samples[3].subarray(512), middle(sine(9, 50e-6)))).toBeLessThan(2e-8);
  expect(
    largestError(
      samples[2],
      series(1536, () => 97),
    ),
  ).toBeLessThan(0.002);
  const native = (await opened(path)).readNative(1, 500, 600);
  expect(
    largestError(
      native,
      series(100, (i) => 1e-6 * signals[1].value((500 + i) / 512)),
    ),
  ).toBeLessThan(2e-9);
});

test("a slow channel is not interpolated across a gap", async () => {
  const level = { label: "Temp", unit: "degC", count: 2, value: (seconds) => (seconds < 5 ? 0 : 100) };
  const { samples } = await checkReaderContract(edfFile({ signals: [cz, level], stamps: [0, 1, 10, 11] }));
  expect(
    largestError(
      samples[1],
      series(400, (i) => (i < 200 ? 0 : 100)),
    ),
  ).toBeLessThan(1e-9);
});

test.each([
  [2, 512, 256],
  [0.1, 25, 250],
  ["9,97", 997, 100],
])("records of %s s with %i samples give %i Hz", async (seconds, count, rate) => {
  const digital = (i) => Math.round(sine(10, 32767)(i / rate));
  const { header, samples } = await checkReaderContract(
    edfFile({ signals: [{ label: "Cz", count, digital }], seconds }),
  );
  expect(header.samplingRate).toBe(rate);
  expect(
    largestError(
      samples[0],
      series(4 * count, (i) => sine(10, 1e-4)(i / rate)),
    ),
  ).toBeLessThan(2e-9);
});

test.each([
  ["uV", 1, false],
  ["mV", 1e-3, false],
  ["V", 1e-6, false],
  ["\xb5V", 1, false],
  ["\xc2\xb5V", 1, false],
  [".V", 1, true],
  ["", 1, true],
  ["\x83\xcaV", 1, true],
  ["", 1e-3, true],
  ["", 1e-6, true],
])("a 50 µV sine under the unit %j, stored times %d, reads as 50 µV", async (unit, scale, isAssumed) => {
  const max = Number((100 * scale).toPrecision(1));
  const { header, samples } = await checkReaderContract(
    edfFile({ signals: [{ ...cz, unit, max, value: sine(10, 50 * scale) }] }),
  );
  expect(header.channels[0]).toMatchObject({ type: "eeg", unit: "V" });
  expect(header.channels[0].resolution / (1e-4 / 32767)).toBeCloseTo(1, 9);
  expect(
    largestError(
      samples[0],
      series(400, (i) => sine(10, 50e-6)(i / 100)),
    ),
  ).toBeLessThan(2e-9);
  expect(header.warnings.join()).toMatch(isAssumed ? /V was assumed.*correct the unit/ : /^$/);
});

test("an inverted range flips the sign, and an empty range is not passed off as EEG", async () => {
  const signals = [
    { ...cz, min: 100, max: -100, digital: () => 32767 },
    { label: "Pz", count: 100, min: 5, max: 5, digital: () => 7 },
  ];
  const { header, samples } = await checkReaderContract(edfFile({ signals }));
  expect(samples[0][0]).toBeCloseTo(-1e-4, 12);
  expect([header.channels[1].type, samples[1][0]]).toEqual(["misc", 7]);
  expect(header.warnings.join()).toMatch(/no valid range for Pz/);
});

test("an annotation in Latin-1 is read, with a warning", async () => {
  const { header } = await opened(edfFile({ signals: [cz], stamps: [0, 1], notes: { 0: "\0+0.5\x14Vid\xe9o\x14" } }));
  expect(header.events[0].label).toBe("Vidéo");
  expect(header.warnings.join()).toMatch(/Windows-1252/);
});

test("an annotation that runs into the time stamp keeps its own onset", async () => {
  const { header } = await opened(edfFile({ signals: [cz], stamps: [0, 1], notes: { 1: "+1.140000\x14A1 OFF\x14" } }));
  expect(header.events).toEqual([{ onset: 1.14, duration: 0, label: "A1 OFF" }]);
});

function statusFile(codes, idle) {
  const digital = (i) =>
    (i % 100 >= 50 && i % 100 < 60 ? codes[Math.floor(i / 100)] : 0) | idle | ((i >> 3) & 1 ? 1 << 20 : 0);
  return edfFile({
    bdf: true,
    records: codes.length,
    signals: [cz, { label: "Status", count: 100, max: 187470, digital }],
  });
}

test("Status is read as raw words, and its codes from the low 16 bits", async () => {
  const recording = await opened(statusFile([1, 202, 32768], 1 << 23));
  expect(recording.read(250, 251, [1])[0][0]).toBe(2 ** 23 + 2 ** 20 + 32768);
  expect(findTriggers(recording).events.map(({ onset, label }) => [onset, label])).toEqual([
    [0.5, "1"],
    [1.5, "202"],
    [2.5, "32768"],
  ]);
});

test("trigger lines that idle high are pointed out and left out of the codes", async () => {
  const recording = await opened(statusFile([1, 202], 0xff00));
  const { events, notes } = findTriggers(recording);
  expect(events.map(({ label }) => label)).toEqual(["1", "202"]);
  expect(notes.join()).toMatch(/high throughout: 8, 9, 10, 11, 12, 13, 14, 15/);
  expect(findTriggers(recording, { mask: 255 })).toEqual({ events, notes: [] });
  expect(findTriggers(recording, { mask: 0xffff }).events.map(({ label }) => label)).toContain("65482");
});

test("the subject, the four-digit year and the filters are read", async () => {
  const signals = [{ ...cz, prefilter: "HP:0.5Hz LP:1.2kHz N:50Hz" }];
  const fields = {
    patient: "P7 F 02-AUG-1951 Ada_Example",
    recording: "Startdate 04-MAR-2090 X X X",
    date: "04.03.yy",
  };
  expect((await opened(edfFile({ signals, ...fields }))).header).toMatchObject({
    subject: { id: "P7", sex: "F", birthDate: "1951-08-02", name: "Ada Example" },
    startTime: "2090-03-04T10:20:30",
    highpass: 0.5,
    lowpass: 1200,
  });
});

test("a cut-off file is refused with both record counts, unless its count is -1", async () => {
  const [closed, unclosed] = [4, -1].map((claimed) => edfFile({ signals: [cz], claimed }));
  for (const path of [closed, unclosed]) truncateSync(path, statSync(path).size - 10);
  await expect(openRecording(closed)).rejects.toThrow(/cut off.*claims 4 data records.*holds 3/);
  const { header } = await opened(unclosed);
  expect(header.sampleCount).toBe(300);
  expect(header.warnings.join()).toMatch(/given as -1/);
  truncateSync(closed, 300);
  await expect(openRecording(closed)).rejects.toThrow(/cut off.*needs 512 bytes.*has 300/);
});

test("bytes beyond the last record are reported", async () => {
  const path = edfFile({ signals: [cz] });
  appendFileSync(path, "extra");
  expect((await opened(path)).header.warnings.join()).toMatch(/5 bytes beyond/);
});

test("a file of annotations alone says so", async () => {
  await expect(openRecording(edfFile({ signals: [], stamps: [0], seconds: 0 }))).rejects.toThrow(/only annotations/);
});

test.each([false, true])("a damaged file ends in a result or a clear error (24 bits: %s)", async (bdf) => {
  const signals = [
    { ...cz, count: 20 },
    { label: "ECG", count: 40 },
    { label: "Status", count: 10 },
  ];
  const path = edfFile({ bdf, signals, stamps: [0, 1, 5], notes: { 1: "\0+1.5\x151\x14note\x14" } });
  expect((await checkSurvivesDamage(path, {}, 400)).refused).toBeGreaterThan(0);
});
