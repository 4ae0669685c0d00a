import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { checkCleaning } from "../../../native-workers/check/check-cleaning.ts";
import { withHeader } from "../../../native-workers/recording/channels.ts";
import { succeed } from "../../support/command.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { testTeam } from "../../support/team.ts";
import { loadCase } from "../../validate/cleaning/cases.ts";
import { rowOfElectrode, samplesOf } from "../../validate/cleaning/signals.ts";

async function check(input, output = input) {
  const [before, after] = [await openRecording(input), await openRecording(output)];
  onTestFinished(() => [before, after].forEach((file) => file.close()));
  return checkCleaning({ team: testTeam(1), onProgress: ignoreProgress }, { before, after, badSpans: [] });
}

const codesOf = (warnings) => warnings.map(({ code }) => code);

// The components are those that version 0.1 rejects unasked.
test.skipIf(!hasRecordings).each([
  ["motor/S003R01.edf", "1,5", "new-transients"],
  ["patients/grda-1_raw.fif", "1,2,3,5,16", "rhythm-taken"],
  ["patients/other-1_raw.fif", "1,3,12", "power-gained"],
  ["headsets/muse-a3.csv", "1,2,3", "power-lost"],
])("%s less components %s is warned of %s", async (file, components, code) => {
  const [input, folder] = [recordingPath(`../corpus/${file}`), scratchFolder()];
  await succeed(folder, ["clean", input, "--reject", components, "--out", "clean_raw.fif", "--threads", "1"]);
  expect(codesOf((await check(input, join(folder, "clean_raw.fif"))).harmed)).toContain(code);
});

test.skipIf(!hasRecordings).each(["grda-1", "lrda-1", "gpd-1", "lpd-1"])(
  "the finding of %s is not called blinks",
  async (clip) => {
    const { left } = await check(recordingPath(`../corpus/patients/${clip}_raw.fif`));
    expect(codesOf(left)).toContain("mains-left");
    expect(codesOf(left)).not.toContain("blinks-left");
  },
);

test.skipIf(!hasRecordings)("three seconds of movement are named, and do not hide the blinks", async () => {
  const { left } = await check(recordingPath("../cases/movement/movement.edf"));
  expect(left.filter(({ code }) => code === "gross-artifact")).toEqual([
    expect.objectContaining({ text: expect.stringContaining("30-33 s") }),
  ]);
  const undisturbed = await check(recordingPath("../cases/movement/undisturbed.edf"));
  expect(codesOf(undisturbed.left)).toEqual(["blinks-left", "mains-left"]);
  expect(left[0]).toEqual(undisturbed.left[0]);
});

const leftIn = (recording) =>
  codesOf(
    checkCleaning(
      { team: testTeam(1), onProgress: ignoreProgress },
      { before: recording, after: recording, badSpans: [] },
    ).left,
  );

test.skipIf(!hasRecordings).each(["Fp1 Fp2 T7 T8", "F7 F8 P7 P8"])(
  "at %s alone, blinks are reported and periodic discharges are not",
  async (electrodes) => {
    async function leftInFour(name) {
      const { recording } = await loadCase(name);
      const rows = electrodes.split(" ").map((electrode) => rowOfElectrode(recording, electrode));
      const channels = rows.map((row) => recording.header.channels[row]);
      return leftIn(recordingFromSamples({ ...recording.header, channels }, samplesOf(recording, rows)));
    }
    expect(await leftInFour("motor/S003R01")).toContain("blinks-left");
    expect(await leftInFour("patients/gpd-1")).not.toContain("blinks-left");
  },
);

test.skipIf(!hasRecordings)("alpha in trials of 0.8 s is no heartbeat", async () => {
  const { recording } = await loadCase("arithmetic/Subject00_1");
  const sampleCount = 0.8 * recording.header.samplingRate;
  const segments = Array.from({ length: 75 }, (_, k) => ({ onset: k, sampleCount }));
  const channels = recording.header.channels.map((channel) => ({ ...channel, bad: channel.type === "ecg" }));
  expect(leftIn(withHeader(recording, { segments, channels, sampleCount: 75 * sampleCount }))).toEqual([]);
});

test.skipIf(!hasRecordings).each([
  ["../corpus/motor/S003R01.edf", [], 2, ["noisy-channel"]],
  ["arithmetic/Subject00_1.edf", [], 8, []],
  ["../cases/dead-at-end/dead-at-end.edf", ["--reject", "none"], 2, ["blinks-left", "mains-left", "artifact-kept"]],
])("a kept eye component of %s is warned of only while it is plain", async (file, flags, component, codes) => {
  const words = ["clean", recordingPath(file), ...flags, "--out", "clean_raw.fif", "--threads", "1", "--json"];
  const { check } = await succeed(scratchFolder(), words);
  expect(check.kept).toContainEqual(expect.objectContaining({ component, label: "eye" }));
  expect(codesOf(check.left)).toEqual(codes);
});
