import { join } from "node:path";
import { expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { blockLength } from "../../../common/model/timeline.ts";
import { checkWritten } from "../../../main/formats/writing/check-written.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { analyseRecording, largestGap, recordingOf, signalOf, sine } from "../../support/in-memory.ts";
import { scratchFolder } from "../../support/scratch.ts";

test.each(["fif", "vhdr", "set", "bdf"])(
  "filtered data of several blocks, with offsets and a flat channel, pass the check of a %s export",
  async (extension) => {
    const length = blockLength(32) + 5000;
    const signals = Array.from({ length: 32 }, (_, k) => sine(length, 7 + k / 3, 250, k && 1e-5).map((v) => v + 0.1));
    const choices = { prepare: { markFlat: false, filters: { highpass: 1 } } };
    const prepared = (await analyseRecording(recordingOf(signals, { samplingRate: 250 }), choices)).prepared()
      .recording;
    const path = join(scratchFolder(), `out.${extension}`);
    await exportRecording(prepared, path);
    const back = await openRecording(path);
    expect(largestGap(back.read(0, 1000), prepared.read(0, 1000))).toBeLessThan(1e-11);
    back.close();
  },
);

test.each([
  { type: "eeg", size: 1e-4, noise: 1e-15, fault: 1e-10 },
  { type: "mag", size: 1e-12, noise: 1e-24, fault: 1e-18 },
  { type: "misc", size: 1e-12, noise: 1e-24, fault: 1e-18 },
  { type: "stim", size: 2 ** 32, noise: 0, fault: 1 },
])("in $type, the check passes $noise in place of zero, but not $fault", ({ type, size, noise, fault }) => {
  const pulse = (rest) => recordingOf([signalOf(10, (t) => (t === 5 ? size : rest))], { types: [type] });
  const check = (error) => () => checkWritten(pulse(0), pulse(error), {}, ignoreProgress);
  expect(check(noise)).not.toThrow();
  expect(check(fault)).toThrow("failed its check");
});
