import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { eyesRemoval } from "../../../native-workers/stages/eyes/removal.ts";
import { recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";
import { blinksLeft, changeBetweenBlinks, response } from "../../validate/cleaning/measures.ts";
import { inMemory } from "../../validate/cleaning/signals.ts";

async function clean(name) {
  const file = await openRecording(recordingPath(name));
  const before = inMemory(file);
  file.close();
  const context = { team: testTeam(1), onProgress: ignoreProgress };
  const learnt = eyesRemoval.learn({ ...context, recording: before, badSpans: [] });
  const after = inMemory(eyesRemoval.apply(context, before, learnt, NO_EDITS));
  return { before, after, events: eyesRemoval.events(learnt, NO_EDITS) };
}

describe.skipIf(!existsSync(recordingPath("../corpus")))("on public recordings", () => {
  test.each([
    "../corpus/motor/S003R01.edf",
    "bids/ds002778/sub-pd6/ses-off/eeg/sub-pd6_ses-off_task-rest_eeg.edf",
    "attention/eeglab_data_epochs_ica.set",
  ])("the blinks of %s go, and what lies between them stays", async (name) => {
    const { before, after } = await clean(name);
    const { left, visible } = blinksLeft(before, after);
    expect(left).toBeLessThan(1.3);
    expect(visible).toBeLessThan(0.15);
    expect(changeBetweenBlinks(before, after)).toBeLessThan(0.1);
  });

  test("the response at Pz keeps its amplitude, and its error does not grow", async () => {
    const { before, after } = await clean("attention/eeglab_data.set");
    const [was, is] = [before, after].map((recording) => response(recording, "Pz", "square", [0.3, 0.5]));
    expect(is.amplitude / was.amplitude).toBeCloseTo(1, 1);
    expect(is.error).toBeLessThanOrEqual(was.error);
  });

  test("gross movement does not change which blinks are found", async () => {
    const [moved, still] = [
      await clean("../cases/movement/movement.edf"),
      await clean("../cases/movement/undisturbed.edf"),
    ];
    expect(still.events.length).toBeGreaterThan(5);
    expect(moved.events.map(({ time }) => time)).toEqual(still.events.map(({ time }) => expect.closeTo(time, 1)));
  });

  test("a headband's blinks, which are negative behind the ears, are found", async () => {
    const { events } = await clean("text/visual_N170_data_2017-09-13-15.30.01.csv");
    expect(events.map(({ time }) => Math.round(time))).toEqual(expect.arrayContaining([55, 83, 119]));
  });

  test.each(["gpd-1", "grda-1", "lrda-1", "short-09", "short-17"])(
    "nothing of the finding %s is taken",
    async (name) => {
      expect((await clean(`../corpus/patients/${name}_raw.fif`)).events).toEqual([]);
    },
  );
});
