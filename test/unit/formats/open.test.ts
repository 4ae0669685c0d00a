import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inferChannelType } from "../../../main/formats/channels/channel-types.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { edfFile } from "../../support/edf-file.ts";
import { opened } from "../../support/round-trip.ts";
import { scratchFolder } from "../../support/scratch.ts";

const signal = (label, unit = "uV") => ({ label, unit, count: 100, value: () => 100 });
const threeChannels = () => edfFile({ signals: [signal("Cz"), signal("Pz", ""), signal("Extra", "")] });
const corrected = (...corrections) => opened(threeChannels(), { corrections });
const firstSamples = (recording) => recording.read(0, 1).map(([value]) => Number(value.toPrecision(9)));

test.each([
  ["missing.edf", undefined, /no such file/],
  ["empty.edf", "", /empty.edf is empty/],
  ["noise.bin", "\x01\x02\x00\x00\x00\xff".repeat(50), /not in a known format.*EDF/],
  ["noise.edf", "\x01\x02\x00\x00\x00\xff".repeat(50), /named like EDF/],
  ["pointer.edf", "version https://git-lfs.github.com/spec/v1\n", /git lfs pull/],
  ["pointer.vhdr", "/annex/objects/MD5E-s10--0.vhdr\n", /datalad get/],
])("%s gets a message of its own", async (name, content, message) => {
  const path = join(scratchFolder(), name);
  if (content !== undefined) writeFileSync(path, content, "latin1");
  await expect(openRecording(path)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("a folder that is no recording is refused", async () => {
  await expect(openRecording(scratchFolder())).rejects.toThrow(/folder, but not a recording/);
});

test.each(["txt", "eeg", "bdf"])("a format is told by its bytes, though the name ends in .%s", async (extension) => {
  const path = threeChannels();
  renameSync(path, `${path}.${extension}`);
  expect((await opened(`${path}.${extension}`)).header.format).toBe("EDF");
});

test("repeated and blank names become unique, and standard names get positions", async () => {
  const { header } = await opened(edfFile({ signals: ["Fc5.", "A", "A", "A #2", ""].map((label) => signal(label)) }));
  expect(header.channels.map(({ name }) => name)).toEqual(["Fc5.", "A", "A #3", "A #2", "Ch5"]);
  expect(header.channels[0].position.map(Math.sign)).toEqual([-1, 1, 1]);
});

test("a read outside the recording is refused", async () => {
  const recording = await opened(threeChannels());
  for (const range of [
    [-1, 5],
    [5, 4],
    [0, 401],
    [0.5, 2],
    [0, 1, [3]],
  ])
    expect(() => recording.read(...range)).toThrow(RangeError);
});

test.each(
  Object.entries({
    eeg: ["Fc5.", "EEG Fp1-REF", "T3", "Fp1-F7", "E12", "A32", "Ch 1", "POz", "EEG 001", "AFF1h"],
    eog: ["EOG", "HEOG", "VEOGu", "LOC", "ROC-A1", "EEG LOC-REF", "E1-M2", "EOG left"],
    ecg: ["ECG", "EKG1", "EEG EKG1-REF", "POL EKG"],
    emg: ["EMG submental", "Chin1-Chin2", "Leg L"],
    resp: ["Resp oro-nasal", "Thorax", "ABDO RES", "Airflow"],
    stim: ["Status", "Trigger", "STI 014", "STI101", "UPPT001", "Event marker"],
    misc: ["EXG1", "POL E", "POL $A1", "DC01", "SpO2", "SaO2 X9", "GSR1", "Photic", "Temp rectal", "Accel X"],
  }),
)("labels of %s channels are recognised", (type, labels) => {
  expect(labels.filter((label) => inferChannelType(label, "uV") !== type)).toEqual([]);
});

test.each([
  ["Cz", "µS", "misc"],
  ["Cz", "", "eeg"],
  ["Knob", "", "misc"],
  ["Knob", undefined, "eeg"],
  ["Knob", "?V", "eeg"],
  ["M1", "fT", "mag"],
])("%s in the unit %j is %s", (label, unit, type) => expect(inferChannelType(label, unit)).toBe(type));

test("a unit correction says what the file's numbers are in, whatever was stated", async () => {
  expect(firstSamples(await corrected())).toEqual([1e-4, 1e-4, 100]);
  const recording = await corrected({ channel: "Cz", unit: "mV" }, { channel: "Extra", unit: "nV" });
  expect(firstSamples(recording)).toEqual([0.1, 1e-4, 1e-7]);
  expect(recording.header.channels[0].resolution).toBeCloseTo(0.1 / 32767, 15);
  expect(recording.header.channels[2].type).toBe("eeg");
});

test("a star corrects the electrodes of unknown unit, and ends the warning", async () => {
  const recording = await corrected({ channel: "*", unit: "mV" });
  expect(firstSamples(recording)).toEqual([1e-4, 0.1, 100]);
  expect(recording.header.warnings).toEqual([]);
});

test("a new name brings its position, and a new trigger channel its codes", async () => {
  const recording = await corrected({ channel: "extra", name: "Oz", type: "eeg" }, { channel: "Cz", type: "stim" });
  expect(recording.header.channels[2].position[1]).toBeLessThan(-0.08);
  expect(recording.header.channels[0].position).toBeUndefined();
  expect(firstSamples(recording)).toEqual([100, 1e-4, 1e-4]);
});

test.each([
  [{ channel: "Fz", type: "eog" }, /no channel "Fz".*Cz, Pz, Extra/],
  [{ channel: "Cz", name: "Pz" }, /Two channels would be named "Pz"/],
  [{ channel: "Cz", unit: "kg" }, /measured in V.*"kg"/],
  [{ channel: "Cz", type: "mag" }, /measured in T/],
  [{ channel: "*", name: "Oz" }, /cannot be renamed/],
])("the correction %j is refused", async (correction, message) => {
  await expect(corrected(correction)).rejects.toThrow(message);
});
