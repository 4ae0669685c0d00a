import { expect, test } from "vitest";
import { besideIcalabel } from "../support/icalabel.ts";
import { hasRecordings } from "../support/recordings.ts";
import { testTeam } from "../support/team.ts";

const FILES = ["attention/eeglab_data.set", "arithmetic/Subject00_1.edf", "motor/S001R01.edf"];

test.skipIf(!hasRecordings)(
  "nothing that ICLabel's model is sure is brain is rejected, and its sure eye components are found",
  async () => {
    const components = await besideIcalabel(testTeam(2), FILES);
    const brain = components.filter(({ model }) => model.brain >= 0.8);
    const eyes = components.filter(({ model }) => model.eye >= 0.9);
    expect(brain.length).toBeGreaterThan(30);
    expect(eyes.length).toBeGreaterThanOrEqual(3);
    expect(brain.filter(({ suggested }) => suggested).map(({ file, id }) => `${file} ${id}`)).toEqual([]);
    expect(eyes.filter(({ label }) => label === "eye").length / eyes.length).toBeGreaterThanOrEqual(0.9);
  },
  180_000,
);
