import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { toRows } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { readFifIca, writeFifIca } from "../../../main/formats/fif/ica.ts";
import { planFif } from "../../../main/formats/fif/write.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { writeStaged } from "../../../main/io/staged-output.ts";
import {
  ACQUIRED,
  block,
  countingBuffer,
  fifBytes,
  idTag,
  ints,
  intTag,
  matrixTag,
  tag,
  textTag,
} from "../../support/fif-bytes.ts";
import { exampleWeights, largestError } from "../../support/ica-example.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function roundTrip(source, options = {}) {
  const path = join(scratchFolder(), "out.fif");
  const { losses } = await exportRecording(source, path, options);
  return { path, losses, ...(await checkReaderContract(path)) };
}
const allOf = (source) => source.read(0, source.header.sampleCount);
const near = (events) =>
  events.map((event) => ({
    ...event,
    onset: expect.closeTo(event.onset, 9),
    duration: expect.closeTo(event.duration, 9),
  }));

test.each([
  ["continuous data", sampleRecording()],
  ["a gap", sampleWithGap()],
  [
    "a gap of a prime number of samples, and a join",
    sampleRecording({ segments: [0, 2.028, 4.028].map((onset) => ({ onset, sampleCount: 500 })) }),
  ],
  ["trials", sampleTrials()],
  [
    "averages",
    sampleTrials({ trials: { tmin: -0.2, conditions: ["left", "right", "right", "left"], averaged: [3, 4, 5, 6] } }),
  ],
])("%s read back whole", async (_, source) => {
  const { header, samples, losses } = await roundTrip(source);
  const { segments, events, trials, subject, highpass, lowpass, channels } = source.header;
  expect(losses).toEqual([]);
  expect(largestError(samples, allOf(source))).toBeLessThan(1e-7);
  expect(header).toMatchObject({
    segments: segments.map((segment) => ({ ...segment, onset: expect.closeTo(segment.onset, 12) })),
    events: near(events),
    subject,
    highpass,
    lowpass,
    startTime: "2021-03-04T10:20:30Z",
  });
  expect(header.trials).toEqual(trials);
  expect(header.channels).toMatchObject(
    channels.map((channel) => ({
      ...channel,
      ...(channel.position && { position: channel.position.map(Math.fround) }),
    })),
  );
});

test("names and labels that FIF's fields cannot hold come back", async () => {
  const names = ["a very long channel name 1", "a very long channel name 2", "Fp1:Fp2", "Fp1_Fp2", "Лоб"];
  const labels = ["a:b", "Ã©", "&#123; & 😀", ""];
  const source = sampleRecording({
    channels: names.map((name, at) => ({ name, type: "eeg", unit: "V", bad: at % 2 === 0 })),
    events: labels.map((label, onset) => ({ onset, duration: 0, label })),
  });
  const { header } = await roundTrip(source);
  expect(header.channels.map(({ name, bad = false }) => [name, bad])).toEqual(
    names.map((name, at) => [name, at % 2 === 0]),
  );
  expect(header.events.map(({ label }) => label)).toEqual(labels);
});

test("a 32-bit trigger code and a missing sample survive", async () => {
  const { header } = sampleRecording({
    sampleCount: 2,
    channels: [
      { name: "T", type: "stim", unit: "" },
      { name: "x", type: "misc", unit: "" },
    ],
  });
  const samples = [Float64Array.of(0, 2 ** 31 + 1), Float64Array.of(NaN, 1)];
  expect((await roundTrip(recordingFromSamples(header, samples))).samples).toEqual(samples);
});

test.each([
  [{ startTime: "2090-01-01T00:00:00" }, "1902 to 2037"],
  [{ channels: [{ name: "SpO2", type: "misc", unit: "%" }] }, "SpO2 (%)"],
  [{ segments: [0, 5.001].map((onset) => ({ onset, sampleCount: 500 })) }, "up to 1.0 ms"],
  [{ trials: { tmin: -0.201, conditions: ["a"] } }, "-0.2 s in place of -0.201 s"],
  [{ trials: { tmin: 0, conditions: ["a;b"] } }, "Semicolons"],
  [{ trials: { tmin: 0, conditions: ["a"], averaged: [2] } }, "4 are left out"],
])("what FIF cannot hold is named (%#)", async (changes, text) => {
  expect((await roundTrip(sampleRecording(changes))).losses).toEqual([expect.stringContaining(text)]);
});

test.each([
  ["continuous data", sampleWithGap(), "out.fif", "out-1.fif"],
  ["trials", sampleTrials(), "s_split-01_epo.fif", "s_split-02_epo.fif"],
])("%s are split into parts that keep to the size", async (_, source, name, second) => {
  const path = join(scratchFolder(), name);
  const files = await writeStaged(path, { force: false }, (output) =>
    planFif(source, ignoreProgress, 12_000).write(path, output, ignoreProgress),
  );
  expect(readdirSync(dirname(path))).toContain(second);
  expect(Math.max(...files.map((file) => statSync(file).size))).toBeLessThanOrEqual(12_000);
  const { header, samples } = await checkReaderContract(path);
  expect(header).toMatchObject({ segments: source.header.segments, events: near(source.header.events), warnings: [] });
  expect(largestError(samples, allOf(source))).toBeLessThan(1e-7);
  expect((await checkSurvivesDamage(path)).refused).toBeGreaterThan(0);
});

test("the check fails on other samples", () => {
  const source = sampleRecording();
  const other = recordingFromSamples(source.header, allOf(source).reverse());
  expect(() => planFif(source, ignoreProgress).check(other, ignoreProgress)).toThrow("failed its check");
});

async function openPersonal() {
  const path = join(scratchFolder(), "in.fif");
  const secrets = (kind) => [textTag(kind, "SECRET"), idTag(103), intTag(204, ACQUIRED, 0)];
  const info = [
    ...[212, 206, 501, 9999].map((kind) => textTag(kind, "SECRET")),
    tag(9998, 1, Buffer.from("SECRET")),
    intTag(9997, ACQUIRED),
    block(106, textTag(403, "SECRET"), intTag(400, 0x5eed1234)),
    ...[108, 117, 124, 125, 7777].map((kind) => block(kind, ...secrets(113))),
    block(313, block(314, textTag(233, "SECRET.fif: PCA-v1"), textTag(3417, "MEG0111"), matrixTag(3415, [[1]]))),
  ];
  const history = block(900, block(901, ...secrets(212), block(502, intTag(266, 8))));
  writeFileSync(path, fifBytes({ info, contents: [history, block(102, intTag(208, 700), countingBuffer(1))] }));
  return openRecording(path);
}

test.each([false, true])("names, ids and dates are in the bytes unless anonymised (%s)", async (anonymise) => {
  const source = await openPersonal();
  const { path, header } = await roundTrip(source, { anonymise });
  source.close();
  const bytes = readFileSync(path);
  expect(["SECRET", ints(ACQUIRED), ints(0x5eed1234)].map((secret) => bytes.includes(secret))).toEqual(
    Array(3).fill(!anonymise),
  );
  expect(header).toMatchObject({
    meg: { sssRank: 80 },
    startTime: `${anonymise ? "2000-01-01" : "2020-09-13"}T12:26:47Z`,
  });
  expect(bytes.includes(intTag(208, 700))).toBe(true);
});

const MIXED = ["mag", "grad", "eeg"].flatMap((type) =>
  [1, 2, 3, 4].map((n) => ({ name: type + n, type, unit: { mag: "T", grad: "T/m", eeg: "V" }[type] })),
);

async function saveIca(weights) {
  const path = join(scratchFolder(), "a-ica.fif");
  let notes;
  await writeStaged(
    path,
    { force: false },
    (output) => void (notes = writeFifIca(weights, sampleRecording({ channels: MIXED }).header, path, output)),
  );
  return { path, notes };
}

test.each([
  [12, false, 0],
  [5, false, 0],
  [1, false, 0],
  [5, true, 1],
])("an ICA of %i components on mixed sensors reads back (oblique: %s)", async (count, oblique, noteCount) => {
  const weights = exampleWeights(MIXED, count, { oblique });
  const { path, notes } = await saveIca(weights);
  const back = readFifIca(path);
  expect(notes).toHaveLength(noteCount);
  expect(back).toMatchObject({ channels: weights.channels, rejected: weights.rejected });
  expect(largestError(toRows(back.mixing), toRows(weights.mixing))).toBeLessThan(1e-8);
  const columns = ({ unmixing }) => MIXED.map((_, channel) => toRows(unmixing).map((row) => row[channel]));
  expect(largestError(columns(back), columns(weights))).toBeLessThan(1e-8);
  expect(
    largestError(
      Array.from(back.mean, (mean) => [mean]),
      Array.from(weights.mean, (mean) => [mean]),
    ),
  ).toBeLessThan(1e-12);
});

test("filters that do not invert their maps are refused", async () => {
  const weights = exampleWeights(MIXED, 3);
  weights.unmixing.data = weights.unmixing.data.map((value) => 1.1 * value);
  await expect(saveIca(weights)).rejects.toThrow("do not invert");
});

test("an ICA file and a recording are told apart", async () => {
  await expect(openRecording((await saveIca(exampleWeights(MIXED, 3))).path)).rejects.toThrow("an ICA decomposition");
  const { path } = await roundTrip(sampleRecording());
  expect(() => readFifIca(path)).toThrow("holds no ICA");
});

test("a damaged ICA file is read or refused", async () => {
  const { path } = await saveIca(exampleWeights(MIXED, 3));
  const bytes = readFileSync(path);
  const outcomes = new Set();
  for (let at = 0; at < bytes.length; at += 13) {
    writeFileSync(path, at % 5 ? Buffer.from(bytes).fill(at % 251, at, at + 1) : bytes.subarray(0, at));
    try {
      outcomes.add(readFifIca(path).mixing.rows);
    } catch (error) {
      outcomes.add(error.name);
    }
  }
  expect(outcomes).toEqual(new Set([12, "InputError"]));
});
