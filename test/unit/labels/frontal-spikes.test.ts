import { createRandom } from "../../../native-workers/linalg/random.ts";
import { simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { electrodeCap } from "../../../native-workers/simulate/sensors.ts";
import { focalSource, labelKnown } from "../../support/known-components.ts";
import { expect, test } from "vitest";
import { testTeam } from "../../support/team.ts";

test("sporadic spikes anywhere in the cortex are labelled brain, also where they are the largest peaks above the eyes", () => {
  const header = simulatedHeader({ channels: electrodeCap(19) }, 256, 90);
  const labels = Array.from({ length: 60 }, (_, k) => {
    const source = focalSource(createRandom(1000 + k), header, "sporadic discharges");
    return labelKnown(testTeam(1), header, [source]).labels[0].label;
  });
  expect(new Set(labels)).toEqual(new Set(["brain"]));
});
