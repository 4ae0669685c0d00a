import { expect, test } from "vitest";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { scoreAgainstTruth } from "../../../native-workers/measures/score.ts";
import { analyseFile } from "../../support/analysis.ts";
import { blinkOutcome } from "../../support/blinks.ts";
import { analyseRecording } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";

test.skipIf(!hasRecordings).each(["attention/eeglab_data.set", "motor/S001R01.edf", "motor/S001R03.edf"])(
  "on defaults, the blinks of %s shrink by 80%% and 85%% of the alpha stays",
  async (file) => {
    const analysis = await analyseFile(recordingPath(file));
    const cleaned = cleanedRecording(analysis, await decompose(analysis));
    const { blinkCount, shrunk, alphaKept } = blinkOutcome(analysis.team, analysis.source, cleaned, /^fpz/i, /^oz/i);
    expect(blinkCount).toBeGreaterThan(5);
    expect(shrunk).toBeGreaterThanOrEqual(0.8);
    expect(alphaKept).toBeGreaterThanOrEqual(0.85);
  },
);

test.each([
  ["EEG at 128 Hz", () => simulateClinicalEeg(1, { samplingRate: 128, seconds: 120 }), {}],
  [
    "EEG at 500 Hz under an average reference",
    () => simulateClinicalEeg(2, { samplingRate: 500, seconds: 60 }),
    { prepare: { reference: "average" } },
  ],
  ["MEG", () => simulateClinicalMeg(3, { samplingRate: 125, seconds: 80 }), { separate: { components: 20 } }],
])("in simulated %s the blink is suggested, and no source but the eyes", async (_, simulate, choices) => {
  const { recording, truth } = simulate();
  const prepare = { ...choices.prepare, badChannels: truth.badChannels };
  const { mixing, unmixing, channels, components } = await decompose(
    await analyseRecording(recording, { ...choices, prepare }),
  );
  const scales = channels.map((name) =>
    recording.header.channels.find((channel) => channel.name === name).type === "grad" ? 25 : 1,
  );
  const { sources } = scoreAgainstTruth(mixing, unmixing, channels, scales, truth);
  const suggested = sources.filter(({ componentId }) => components[componentId - 1]?.suggested).map(({ name }) => name);
  expect(suggested).toContain("Blinks");
  expect(components.filter((component) => component.suggested).length).toBe(suggested.length);
  expect(suggested.filter((name) => !/blink|eye/i.test(name))).toEqual([]);
});
