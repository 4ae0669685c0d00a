import { closeSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { findTriggers } from "../../../main/formats/timing/triggers.ts";
import {
  block,
  CHANNELS,
  countingBuffer,
  fifBytes,
  floats,
  floatTag,
  ints,
  intTag,
  matrixTag,
  shorts,
  tag,
  textTag,
} from "../../support/fif-bytes.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

function save(bytes, name = "a_raw.fif", folder = scratchFolder()) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}
const raw = (...items) => block(102, ...items);
const counting = (length, scale) => Float64Array.from({ length }, (_, at) => (at + 1) * scale);
const annotations = (onsets, ends, labels) =>
  block(3810, floatTag(3568, ...onsets), floatTag(3569, ...ends), textTag(206, labels), intTag(204, 1_600_000_000, 0));

const RICH = fifBytes({
  info: [
    floatTag(223, 0.1),
    block(106, textTag(401, "Zoë"), textTag(403, "Example"), tag(404, 6, ints(2451545)), intTag(405, 2)),
    block(359, textTag(3507, "EEG001")),
    block(313, block(314, textTag(233, "PCA-v1"), textTag(3417, "MEG0111"), matrixTag(3415, [[1]]), intTag(3560, 1))),
    block(107, tag(213, 33, Buffer.concat([ints(1, 2), floats(0, 0.125, 0)]))),
    tag(222, 35, Buffer.concat([ints(4, 1), floats(0, -1, 0, 1, 0, 0, 0, 0, 1, 0.5, 0, 0), Buffer.alloc(48)])),
  ],
  contents: [
    block(900, block(901, block(502, intTag(266, 2), intTag(269, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1)))),
    annotations([10.13, 10.52], [10.15, 10.52], "a{COLON}b:&#1078;"),
    raw(intTag(208, 1000), intTag(301, 1), countingBuffer(1), countingBuffer(11), intTag(301, 2), countingBuffer(21)),
  ],
});

test("raw samples are calibrated, a skip is a gap, and times count from the first sample", async () => {
  const { header, samples } = await checkReaderContract(save(RICH));
  expect(samples.slice(0, 2)).toEqual([counting(30, 2 ** -40), counting(30, -(2 ** -20))]);
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 20 },
    { onset: 0.4, sampleCount: 10 },
  ]);
  expect(header.startTime).toBe("2020-09-13T12:26:50.100000Z");
  expect(header.events).toEqual([
    { onset: expect.closeTo(0.03, 12), duration: expect.closeTo(0.02, 12), label: "a:b" },
    { onset: expect.closeTo(0.42, 12), duration: 0, label: "ж" },
  ]);
});

test("the measurement info is read, and a transform from head to device is turned round", async () => {
  const { header } = await checkReaderContract(save(RICH));
  expect(header).toMatchObject({
    highpass: 0.1,
    subject: { name: "Zoë Example", sex: "F", birthDate: "2000-01-01" },
    channels: [
      { type: "mag", unit: "T", coil: { type: 3024, origin: [0.0625, 0, 0.125] } },
      { type: "eeg", bad: true },
      { type: "stim" },
    ],
    projectors: [{ name: "PCA-v1", channels: ["MEG0111"], applied: true }],
    headPoints: [{ kind: "nasion", position: [0, 0.125, 0] }],
    meg: { sssRank: 7 },
  });
  expect(Array.from(header.meg.deviceToHead.data, (value) => value + 0)).toEqual([
    0, 1, 0, 0, -1, 0, 0, 0.5, 0, 0, 1, 0, 0, 0, 0, 1,
  ]);
});

test("a gzipped file reads like a plain one", async () => {
  expect(await checkReaderContract(save(gzipSync(RICH), "a.fif.gz"))).toEqual(await checkReaderContract(save(RICH)));
});

test("a trigger word with line 16 set is unsigned", async () => {
  const recording = await openRecording(
    save(fifBytes({ contents: [raw(countingBuffer(1), countingBuffer(11, -32765), countingBuffer(21))] })),
  );
  expect(recording.read(10, 11, [2])[0][0]).toBe(32771);
  expect(findTriggers(recording).events.map(({ label }) => label)).toEqual(["32771"]);
  expect(findTriggers(recording, { mask: 255 }).events.map(({ label }) => label)).toEqual(["3"]);
  recording.close();
});

test("MNE's mark of a join starts a new segment", async () => {
  const contents = [
    annotations([0.1, 0.1], [0.1, 0.1], "BAD boundary:EDGE boundary"),
    raw(countingBuffer(1), countingBuffer(11)),
  ];
  const { header } = await checkReaderContract(save(fifBytes({ contents })));
  expect(header).toMatchObject({ events: [], segments: [{ sampleCount: 10 }, { onset: 0.1, sampleCount: 10 }] });
});

const part = (index, ...link) =>
  fifBytes({
    contents: [
      raw(intTag(208, 10 * index), countingBuffer(10 * index + 1)),
      ...(link.length ? [block(118, intTag(115, 2), ...link)] : []),
    ],
  });

test.each([
  ["by number", ["sub-01_meg.fif", "sub-01_meg-1.fif", "sub-01_meg-2.fif"], () => []],
  ["by number, as BIDS names them", [1, 2, 3].map((n) => `sub-01_split-0${n}_meg.fif`), () => []],
  ["by name", ["x.fif", "y.fif", "z.fif"], (name) => [textTag(118, `/data/${name}`)]],
  ["by a name from before they were renamed", ["new.fif", "new-1.fif", "new-2.fif"], () => [textTag(118, "old-1.fif")]],
])("parts that are linked %s are joined, and a missing one is named", async (_, names, stored) => {
  const folder = scratchFolder();
  const paths = names.map((name, at) =>
    save(at < 2 ? part(at, ...stored(names[at + 1]), intTag(117, at + 1)) : part(at), name, folder),
  );
  const { header, samples } = await checkReaderContract(paths[0]);
  expect(samples[0]).toEqual(counting(30, 2 ** -40));
  expect(header.segments).toHaveLength(1);
  rmSync(paths[1]);
  await expect(openRecording(paths[0])).rejects.toThrow(new RegExp(`${names[1]}.*, which is missing`));
});

test("a link cannot lead out of the folder, to itself, or to another recording", async () => {
  const outside = save(part(1), "other.fif");
  await expect(openRecording(save(part(0, textTag(118, outside))))).rejects.toThrow("missing");
  await expect(openRecording(save(part(0, textTag(118, "a_raw.fif"))))).rejects.toThrow("an earlier part");
  const first = save(part(0, intTag(117, 1)));
  save(part(0), "a_raw-1.fif", dirname(first));
  await expect(openRecording(first)).rejects.toThrow("belong to one recording");
  save(
    fifBytes({ channels: CHANNELS.toReversed(), contents: [raw(intTag(208, 10), countingBuffer(1))] }),
    "a_raw-1.fif",
    dirname(first),
  );
  await expect(openRecording(first)).rejects.toThrow("other channels");
});

test("a file that is cut off gives its whole buffers and a warning", async () => {
  const { header } = await checkReaderContract(save(RICH.subarray(0, RICH.length - 70)));
  expect(header.sampleCount).toBe(20);
  expect(header.warnings.join()).toContain("cut off");
});

test("tags that run in a circle are refused", async () => {
  await expect(openRecording(save(Buffer.concat([RICH.subarray(0, 36), tag(101, 3, ints(-1), 36)])))).rejects.toThrow(
    "circle",
  );
});

test("samples beyond 4 GiB are found", async () => {
  const whole = fifBytes({ contents: [raw(countingBuffer(1))] });
  const start = whole.indexOf(countingBuffer(1));
  const path = save(whole.subarray(0, start));
  const [descriptor, size] = [openSync(path, "r+"), 1_800_000_000];
  for (let at = 0; at < 3; at++) writeSync(descriptor, ints(300, 16, size, 0), 0, 16, start + at * (size + 16));
  writeSync(descriptor, whole, start, whole.length - start, start + 3 * (size + 16));
  closeSync(descriptor);
  const recording = await openRecording(path);
  expect(recording.header.sampleCount).toBe(900_000_010);
  expect(recording.read(900_000_000, 900_000_010, [0])).toEqual([counting(10, 2 ** -40)]);
  recording.close();
});

const average = (name, last, kind, ...samples) =>
  block(
    104,
    textTag(206, name),
    intTag(208, -1),
    intTag(209, last),
    block(105, intTag(210, kind), intTag(207, 40), ...samples),
  );
const packed = tag(302, 23, Buffer.concat([floats(1, 0.5), shorts(2, 4)]));
const AVERAGES = fifBytes({
  contents: [
    block(
      103,
      average(
        "left",
        0,
        100,
        matrixTag(302, [
          [1, 2],
          [3, 4],
          [0, 0],
        ]),
      ),
      average(
        "left",
        0,
        101,
        matrixTag(302, [
          [9, 9],
          [9, 9],
          [0, 0],
        ]),
      ),
      average("packed", 0, 100, packed, packed, packed),
      average("long", 1, 100, ...CHANNELS.map(() => floatTag(302, 1, 2, 3))),
    ),
  ],
});

test("averages are trials, scaled by cal without range, and what is left out is named", async () => {
  const { header, samples } = await checkReaderContract(save(AVERAGES));
  expect(header.trials).toEqual({ tmin: -0.01, conditions: ["left", "packed"], averaged: [40, 40] });
  expect(samples[0]).toEqual(Float64Array.of(1, 2, 2, 3).map((value) => value * 2 ** -30));
  expect(header.warnings.join()).toMatch(/left out: long.*standard errors/);
});

test("a FIF file without samples says what it may be", async () => {
  await expect(openRecording(save(fifBytes({ contents: [] })))).rejects.toThrow("without continuous samples");
});

test.each([
  ["raw", RICH],
  ["gzipped", gzipSync(RICH)],
  ["averaged", AVERAGES],
])("a damaged %s file opens or is refused", async (_, bytes) => {
  expect((await checkSurvivesDamage(save(bytes))).refused).toBeGreaterThan(0);
});
