import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { BALANCING, HEAD_COILS, MARKERS, SENSORS, writeCtfFolder } from "../../support/ctf-folder.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

const open = (options) => checkReaderContract(writeCtfFolder(scratchFolder(), options));
const near = (values) => Array.from(values, (value) => expect.closeTo(value, 9));
const TEXTS = {
  "run.hc": HEAD_COILS,
  "MarkerFile.mrk": MARKERS,
  BadChannels: "MLC11\n",
  "bad.segments": "2\t0.02\t0.06\n",
  "run.eeg": "1 EEG001 1.5 2 9\n",
};

test("trials in several files are one continuous recording, with geometry, marks and bad channels", async () => {
  const { header, samples } = await open({ files: TEXTS });
  expect(header).toMatchObject({
    segments: [{ sampleCount: 30 }],
    startTime: "2013-04-29T09:36:00",
    subject: { id: "P17" },
    warnings: [],
  });
  expect(Array.from(samples[4], (tesla) => tesla * -4e15)).toEqual(near(Array.from({ length: 30 }, (_, at) => at + 1)));
  expect(header.channels.map(({ type }) => type)).toEqual(["stim", "misc", "ref_meg", "ref_meg", "mag", "eeg"]);
  expect(header.channels[4]).toMatchObject({
    bad: true,
    coil: { type: 5001, origin: near([0, 0.03 * Math.SQRT2, 0.09]), ez: near([0, 0, 1]) },
  });
  expect(header.channels[5].position).toEqual(near([-0.02, 0.015, 0.09]));
  const r = Math.SQRT1_2;
  expect([...header.meg.deviceToHead.data]).toEqual(near([r, -r, 0, 0, r, r, 0, 0, 0, 0, 1, 0.065, 0, 0, 0, 1]));
  expect(header.events.map(({ onset }) => onset)).toEqual(near([0.03, 0.12, 0.25]));
  expect(header.events.map(({ label }) => label)).toEqual(["tone", "BAD_segment", "tone"]);
  expect([...header.meg.compensations[0].weights.data]).toEqual(near([0.0125, -0.0125]));
});

test.each([
  ["CRLF and blank rows", (text) => text.replaceAll("\n", "\r\n\r\n")],
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["decimal commas", (text) => text.replace(/(\d)\.(\d)/g, "$1,$2")],
  ["no-break spaces", (text) => text.replaceAll(" ", "\u00a0")],
  ["lower case", (text) => text.toLowerCase()],
])("text files read the same with %s", async (_, change) => {
  const files = Object.fromEntries(Object.entries(TEXTS).map(([name, text]) => [name, change(text)]));
  expect((await open({ files })).header).toEqual((await open({ files: TEXTS })).header);
});

test("a renamed folder opens, also by a file in it", async () => {
  const parent = scratchFolder();
  renameSync(writeCtfFolder(parent), join(parent, "new.ds"));
  for (const name of ["", "run.meg4", "run.res4", "run.hc"]) {
    expect((await checkReaderContract(join(parent, "new.ds", name))).header.sampleCount).toBe(30);
  }
});

test("the system clock shows gaps, which move later markers, and an unrecorded end", async () => {
  const clock = (sample) => (sample >= 27 ? 0 : 5000 + 10 * sample + (sample >= 20 ? 3000 : 0));
  const { header } = await open({ clock, files: TEXTS });
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 20 },
    { onset: expect.closeTo(3.2, 9), sampleCount: 7 },
  ]);
  expect(header.events[2].onset).toBeCloseTo(3.25, 9);
  expect(header.warnings).toEqual([expect.stringContaining("last 3 samples")]);
});

test("a clock that wraps round makes no gap, and one that stands still is not used", async () => {
  expect((await open({ clock: (sample) => (2 ** 31 - 95 + 10 * sample) | 0 })).header.segments).toHaveLength(1);
  expect((await open({ clock: () => 0 })).header).toMatchObject({
    sampleCount: 30,
    warnings: [expect.stringContaining("no usable system clock")],
  });
});

test("data with samples before the trigger are trials, named by their classes", async () => {
  const list = (name, trial) =>
    `NAME:\n${name}\nNUMBER OF TRIALS:\n1\nLIST OF TRIALS:\nTRIAL NUMBER\n +${trial}\n\nCLASSGROUPID:\n3\n`;
  const { header } = await open({
    before: 2,
    files: { "ClassFile.cls": list("BAD", 1) + list("odd", 2), "MarkerFile.mrk": MARKERS },
  });
  expect(header.trials).toEqual({ tmin: -0.02, conditions: ["trial", "trial", "odd"] });
  const onsets = (name) => header.events.filter(({ label }) => label === name).map(({ onset }) => onset);
  expect([onsets("tone"), onsets("BAD_trial"), onsets("odd")]).toEqual([near([0.05, 0.27]), near([0.1]), near([0.22])]);
});

test("a table that needs an unrecorded coil disables that grade alone", async () => {
  const balancing = [
    { ...BALANCING[0], weights: { "BG1-99": 1, "BP2-99": 0 } },
    { ...BALANCING[1], weights: { "BG1-99": 1, "BP2-99": 1 } },
  ];
  const { header } = await open({ balancing });
  expect(header.meg).toMatchObject({ compensationGrade: 0, compensations: [{ grade: 1, references: ["BG1-99"] }] });
  expect(header.warnings).toEqual([expect.stringMatching(/grade 3 needs BP2-99/)]);
});

test("references that carry a grade do not change the sensors' grade or their coil type", async () => {
  const { header } = await open({
    sensors: SENSORS.map((sensor) => ({ ...sensor, grade: sensor.type === 5 ? 3 : 1 })),
  });
  expect([header.meg.compensationGrade, header.channels[2].coil.type]).toEqual([3, 5002]);
  expect(header.warnings).toEqual([expect.stringContaining("Reference channels carry")]);
});

test.each(["29/04/2013", "2013/04/29", "Mon, Apr 29, 2013"])("the date %s is read", async (date) => {
  expect((await open({ date })).header.startTime).toBe("2013-04-29T09:36:00");
});

test("missing parts and entries are named", async () => {
  const folder = writeCtfFolder(scratchFolder(), { trialCount: 5 });
  rmSync(join(folder, "run.1_meg4"));
  await expect(openRecording(folder)).rejects.toThrow("lacks its .1_meg4");
  rmSync(join(folder, "run.2_meg4"));
  rmSync(join(folder, "run.hc"));
  expect((await checkReaderContract(folder)).header.warnings.join()).toMatch(
    /announces 5 trials and holds 2.*position is unknown/,
  );
  await expect(open({ files: { "MarkerFile.mrk": MARKERS.slice(0, -20) } })).rejects.toThrow(
    '2 entries for "tone", but lists 1',
  );
});

test("a damaged data set opens or is refused", async () => {
  expect(
    (await checkSurvivesDamage(writeCtfFolder(scratchFolder(), { files: TEXTS }), {}, 200)).refused,
  ).toBeGreaterThan(0);
});
