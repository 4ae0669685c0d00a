import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { checkCleaning } from "../../../native-workers/check/check-cleaning.ts";
import { succeed } from "../../support/command.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { testTeam } from "../../support/team.ts";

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
