import { readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { largestError, opened, recordingOf, roundTrip, series } from "../../support/round-trip.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

const ROWS = [series(20, (i) => 3 * i - 20), series(20, (i) => 300 - i * i)].map((row) => [...row]);
const FRAMES = ROWS[0].map((value, i) => [value, ROWS[1][i]]);
const bytesOf = (Numbers, values) => Buffer.from(Numbers.from(values.flat()).buffer);
const MARKERS = ["New Segment,,1,1,0,20210304102030500000", "Stimulus,S  1,6,1,0", "Comment,Vidéo\\1 on,11,5,0"];

function brainVisionFile({
  common = {},
  sections = "",
  data = bytesOf(Int16Array, FRAMES),
  markers = MARKERS,
  encode = Buffer.from,
  edit = (text) => text,
  dataName = "a.eeg",
} = {}) {
  const folder = scratchFolder();
  const entries = {
    DataFile: dataName,
    MarkerFile: "a.vmrk",
    DataFormat: "BINARY",
    NumberOfChannels: 2,
    SamplingInterval: 10000,
    ...common,
  };
  const lines = Object.entries(entries)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");
  const header = `Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n${lines}${sections}\n[Channel Infos]\nCh1=Cz,,0.5,µV\nCh2=Pz,,2\n`;
  const list = markers.map((marker, index) => `Mk${index + 1}=${marker}\n`).join("");
  writeFileSync(join(folder, "a.vhdr"), encode(edit(header)));
  writeFileSync(
    join(folder, "a.vmrk"),
    encode(edit(`Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n${list}`)),
  );
  writeFileSync(join(folder, dataName), data);
  return join(folder, "a.vhdr");
}

function expectTheRecording({ header, samples }) {
  expect(header).toMatchObject({ samplingRate: 100, sampleCount: 20, startTime: "2021-03-04T10:20:30.500000" });
  expect(header.events).toEqual([
    { onset: 0.05, duration: 0, label: "Stimulus/S  1" },
    { onset: 0.1, duration: 0.05, label: "Comment/Vidéo, on" },
  ]);
  [0.5e-6, 2e-6].forEach((gain, i) =>
    expect(
      largestError(
        samples[i],
        ROWS[i].map((value) => value * gain),
      ),
    ).toBeLessThan(1e-18),
  );
}

const TEXT = {
  common: { DataFormat: "ASCII" },
  sections: "[ASCII Infos]\nSkipLines=1",
  data: `Cz Pz\r\n${FRAMES.map((frame) => frame.join(" ")).join("\r\n")}\r\n\r\n`,
};
const DIALECTS = {
  "16-bit integers": {},
  "big-endian integers": {
    sections: "[Binary Infos]\nUseBigEndianOrder=YES",
    data: bytesOf(Int16Array, FRAMES).swap16(),
  },
  "32-bit integers": { sections: "[Binary Infos]\nBinaryFormat=INT_32", data: bytesOf(Int32Array, FRAMES) },
  "vectorized floats": {
    common: { DataOrientation: "VECTORIZED" },
    sections: "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32",
    data: bytesOf(Float32Array, ROWS),
  },
  "an offset and a trailer": {
    sections: "[Binary Infos]\nDataOffset=3\nTrailerSize=1",
    data: Buffer.concat([Buffer.alloc(3), bytesOf(Int16Array, FRAMES), Buffer.alloc(1)]),
  },
  "text samples": TEXT,
  "vectorized text with decimal commas": {
    common: { DataFormat: "ASCII", DataOrientation: "VECTORIZED" },
    sections: "[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1",
    data: ROWS.map((row) => `Name ${row.map((value) => `${value},0`).join("\t")}`).join("\n"),
  },
  "a .dat file": { dataName: "a.dat" },
  "$b for its name": { common: { DataFile: "$b.eeg" } },
  "an ANSI code page": { encode: (text) => Buffer.from(text, "latin1") },
  "UTF-16 and CRLF": { encode: (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le") },
  "one line in another encoding": {
    encode: (text) => Buffer.concat([Buffer.from(text), Buffer.from("; é", "latin1")]),
  },
  "no identifying lines": { edit: (text) => text.slice(text.indexOf("[")) },
  "other letter case": {
    edit: (text) => text.replace("Common Infos", "common infos").replace("a.eeg", "A.EEG").replace("BINARY", "Binary"),
  },
  "a decimal comma in the resolution": { edit: (text) => text.replace("0.5", "0,5") },
};

test.each(Object.keys(DIALECTS))("a recording with %s gives the same samples and markers", async (name) => {
  expectTheRecording(await checkReaderContract(brainVisionFile(DIALECTS[name])));
});

test("text samples longer than one chunk lose no digit at its edge", async () => {
  const values = series(150_000, (i) => 100_000 + i);
  const data = `${values.join(" ")}\r\n${values.join(" ")}`;
  const recording = await opened(
    brainVisionFile({ common: { DataFormat: "ASCII", DataOrientation: "VECTORIZED" }, data }),
  );
  expect(
    largestError(
      recording.read(0, 150_000)[1],
      values.map((value) => value * 2e-6),
    ),
  ).toBeLessThan(1e-12);
});

test.each(["a.eeg", "a.vmrk"])("opening %s finds the header, whatever that is called", async (name) => {
  const path = brainVisionFile();
  expectTheRecording(await checkReaderContract(join(dirname(path), name)));
  renameSync(path, join(dirname(path), "other.vhdr"));
  expectTheRecording(await checkReaderContract(join(dirname(path), name)));
  rmSync(join(dirname(path), "other.vhdr"));
  await expect(openRecording(join(dirname(path), name))).rejects.toThrow(/no BrainVision header/);
});

test("files that were renamed together are found, and the substitution is reported", async () => {
  const folder = dirname(brainVisionFile());
  for (const extension of ["vhdr", "vmrk", "eeg"])
    renameSync(join(folder, `a.${extension}`), join(folder, `b.${extension}`));
  const result = await checkReaderContract(join(folder, "b.vhdr"));
  expectTheRecording(result);
  expect(result.header.warnings.join()).toMatch(/names a.eeg.*b.eeg was read.*names a.vmrk/);
});

test("a data file is looked for only in the header's folder", async () => {
  const elsewhere = join(dirname(brainVisionFile()), "a.eeg");
  for (const DataFile of [elsewhere, relative(scratchFolder(), elsewhere)]) {
    const path = brainVisionFile({ common: { DataFile } });
    rmSync(join(dirname(path), "a.eeg"));
    await expect(openRecording(path)).rejects.toThrow(/is not in its folder/);
  }
});

test("a cut-off data file is refused with the numbers, and the remedy works", async () => {
  const cut = (common) => {
    const path = brainVisionFile({ common });
    truncateSync(join(dirname(path), "a.eeg"), 62);
    return path;
  };
  await expect(openRecording(cut({ DataPoints: 20 }))).rejects.toThrow(/cut off.*claims 20 samples.*holds 15/);
  await expect(openRecording(cut({}))).rejects.toThrow(/cut off.*add DataPoints=15/);
  expect((await opened(cut({ DataPoints: 15 }))).header.sampleCount).toBe(15);
});

test.each([
  [{ common: { DataType: "FREQUENCYDOMAIN" } }, /TIMEDOMAIN is needed/],
  [{ common: { NumberOfChannels: 1 } }, /number of channels that it lists/],
  [{ common: { NumberOfChannels: 1e9 } }, /claims 1,000,000,000 channels/],
  [{ ...TEXT, data: "Cz Pz\n1 2\n3\n" }, /1 numbers in line 3, where 2/],
  [{ ...TEXT, sections: "" }, /"Cz" in line 1.*SkipLines/],
])("what cannot be read rightly is refused: %#", async (layout, message) => {
  await expect(openRecording(brainVisionFile(layout))).rejects.toThrow(message);
});

test("a new segment keeps the pause that its clock time shows", async () => {
  const markers = [
    MARKERS[0],
    "New Segment,,11,1,0,20210304102040500000",
    "Stimulus,S  2,11,1,0",
    "New Segment,,16,1,0",
  ];
  const { header } = await checkReaderContract(brainVisionFile({ markers }));
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 10 },
    { onset: 10, sampleCount: 5 },
    { onset: 10.05, sampleCount: 5 },
  ]);
  expect(header.events).toEqual([{ onset: 10, duration: 0, label: "Stimulus/S  2" }]);
});

test("a segmented export is read as trials", async () => {
  const markers = [0, 1].flatMap((n) => [
    `New Segment,,${10 * n + 1},1,0`,
    `Time 0,,${10 * n + 3},1,0`,
    `Stimulus,S  ${n + 1},${10 * n + 3},1,0`,
  ]);
  const { header } = await checkReaderContract(
    brainVisionFile({ markers, common: { SegmentationType: "MARKERBASED", SegmentDataPoints: 10 } }),
  );
  expect(header.trials).toEqual({ tmin: -0.02, conditions: ["Stimulus/S  1", "Stimulus/S  2"] });
});

test("coordinates put the right ear on x and the nose on y", async () => {
  const { header } = await opened(brainVisionFile({ sections: "[Coordinates]\nCh1=80,-90,0\nCh2=1,90,90" }));
  expect(
    largestError(
      header.channels.flatMap(({ position }) => position),
      [-0.08, 0, 0, 0, 0.095, 0],
    ),
  ).toBeLessThan(1e-12);
});

test.each(["16-bit integers", "text samples"])(
  "a damaged recording with %s ends in a result or a clear error",
  async (name) => {
    expect((await checkSurvivesDamage(brainVisionFile(DIALECTS[name]), {}, 300)).refused).toBeGreaterThan(0);
  },
);

test.each([
  ["a continuous recording", () => sampleRecording({ events: [{ onset: 1.2, duration: 0.4, label: "rest" }] })],
  ["a gap", () => sampleWithGap({ events: [{ onset: 5.2, duration: 0, label: "after" }] })],
  ["a gap without a start time", () => sampleWithGap({ events: [], startTime: undefined })],
  ["trials", sampleTrials],
  [
    "an average",
    () =>
      sampleRecording({
        events: [{ onset: 0, duration: 0, label: "left" }],
        trials: { tmin: 0.1, conditions: ["left"], averaged: [40] },
      }),
  ],
])("an export keeps %s", async (_, make) => {
  const source = make();
  const { header, samples } = await roundTrip(source, "vhdr");
  for (const key of ["segments", "events", "trials", "startTime", "highpass", "lowpass", "samplingRate", "warnings"]) {
    expect(header[key], key).toEqual(source.header[key]);
  }
  source.read(0, 1000).forEach((row, i) => expect(largestError(samples[i], row)).toBeLessThan(1e-11));
  const positions = ({ channels }) => channels.flatMap(({ position }) => position ?? []);
  expect(largestError(positions(header), positions(source.header))).toBeLessThan(1e-8);
});

test("every label survives an export, and a trigger code is written as a stimulus", async () => {
  const labels = [
    "Stimulus/S  1",
    "5",
    "square",
    "Comment/square",
    "a/b/c",
    "x,y",
    "two\nlines",
    "",
    " padded ",
    "New Segment/",
    "back\\1",
    "=1+1",
    "BAD_blink",
  ];
  const events = labels.map((label, i) => ({ onset: i / 10, duration: 0, label }));
  const { path, header } = await roundTrip(sampleRecording({ events }), "vhdr");
  expect(header.events).toEqual(events);
  const markerPath = path.replace("vhdr", "vmrk");
  writeFileSync(markerPath, readFileSync(markerPath, "utf8").replace("Stimulus,S  5,", "Stimulus,S  6,"));
  expect((await opened(path)).header.events[1].label).toBe("Stimulus/S  6");
});

test("NaN, MEG units and types that a name does not tell survive an export", async () => {
  const channels = [
    { name: "Cz, left", samples: [1e-6, NaN, Infinity] },
    { name: "MEG 0113", type: "grad", unit: "T/m", samples: [1e-11, 0, 0] },
    { name: "EXG1", type: "eog", samples: [0, 0, 0] },
  ];
  const { header, samples } = await roundTrip(recordingOf(channels), "vhdr");
  expect(header.channels.map(({ name, type, unit }) => [name, type, unit])).toEqual([
    ["Cz, left", "eeg", "V"],
    ["MEG 0113", "grad", "T/m"],
    ["EXG1", "eog", "V"],
  ]);
  expect([...samples[0]]).toEqual([1e-6, NaN, NaN]);
  expect(samples[1][0] / 1e-11).toBeCloseTo(1, 6);
});

test("the narrowest filters in Recorder's comment are read, a time constant as hertz", async () => {
  const table = (lowCutoff, highCutoff) =>
    `#  Low Cutoff\u00a0[s]   High Cutoff [Hz]\n1  ${lowCutoff}   ${highCutoff}\n\n`;
  const { header } = await opened(brainVisionFile({ sections: `[Comment]\n${table("DC", 1000)}${table(10, 70)}` }));
  expect([header.highpass, header.lowpass]).toEqual([1 / (20 * Math.PI), 70]);
});
