import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { eyesRemoval } from "../../../native-workers/stages/eyes/removal.ts";
import { recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";
import { loadCase } from "../../validate/cleaning/cases.ts";
import { change, rowOfElectrode, samplesOf } from "../../validate/cleaning/signals.ts";

async function cut(name, electrodes, [from, to]) {
  const { recording } = await loadCase(name);
  const { header } = recording;
  const rows = electrodes.split(" ").map((electrode) => rowOfElectrode(recording, electrode));
  const [start, stop] = [from, to].map((seconds) => seconds * header.samplingRate);
  const sampleCount = stop - start;
  const channels = rows.map((row) => header.channels[row]);
  return recordingFromSamples(
    { ...header, channels, sampleCount, segments: [{ onset: 0, sampleCount }] },
    recording.read(start, stop, rows),
  );
}

function clean(recording) {
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = eyesRemoval.learn({ ...context, recording, badSpans: [] });
  return {
    changed: change(samplesOf(recording), samplesOf(eyesRemoval.apply(context, recording, learnt, NO_EDITS))),
    blinks: eyesRemoval.events(learnt, NO_EDITS).filter(({ type }) => type === "blink"),
    codes: eyesRemoval.warnings(learnt).map(({ code }) => code),
  };
}

describe.skipIf(!existsSync(recordingPath("../corpus")))("with few electrodes", () => {
  test.each([
    ["gpd-1", "Fp1 Fp2 O1 O2", [0, 50]],
    ["gpd-1", "F3 F4 P3 P4", [0, 50]],
    ["gpd-1", "F7 F8 P7 P8", [20, 30]],
    ["lpd-1", "Fp1 Fp2 T7 T8", [0, 50]],
    ["sz-1", "F3 F4 P3 P4", [0, 50]],
    ["sz-1", "Fp1 Fp2 F3 F4 C3 C4 P3 P4", [20, 30]],
  ])("the finding of %s stays at %s, and a warning says so", async (name, electrodes, seconds) => {
    const { changed, codes } = clean(await cut(`patients/${name}`, electrodes, seconds));
    expect(changed).toBe(0);
    expect(codes).toContain("eyes-held-back");
  });

  test("a healthy person's blinks still go", async () => {
    const { blinks, codes } = clean(await cut("motor/S003R01", "Fp1 Fp2 O1 O2", [0, 60]));
    expect(blinks.length).toBeGreaterThan(20);
    expect(codes).toEqual([]);
  });
});
