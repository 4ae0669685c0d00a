import { describe, expect, test } from "vitest";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { eegArtifactMaps } from "../../../native-workers/simulate/artifact-maps.ts";
import { createHead } from "../../../native-workers/simulate/dipoles.ts";
import { simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { smooth, toUnitPower, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { blinks, glances, rhythm } from "../../../native-workers/simulate/physiology.ts";
import { electrodeCap } from "../../../native-workers/simulate/sensors.ts";
import { analyseFile } from "../../support/analysis.ts";
import { focalSource, labelKnown, withBackground } from "../../support/known-components.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";

const RATE = 200;
const header = simulatedHeader({ channels: electrodeCap(19) }, RATE, 60);
const maps = eegArtifactMaps(createRandom(1), header, createHead(header));
const blinking = blinks(createRandom(2), header, () => true);
const source = (seed, map, signal) => ({ map, signal: withBackground(createRandom(seed), header, signal, 0.05) });
const label = (sources) => labelKnown(testTeam(1), header, sources);

test("the sharp edge of the blinks is eye, though it looks like a spike", () => {
  const edge = blinking.map((value, t) => Math.max(0, value - (blinking[t - 4] ?? 0)) ** 3);
  const weaker = maps.blink.map((value) => 0.15 * value);
  const { labels } = label([source(3, maps.blink, blinking), source(4, weaker, edge)]);
  expect(labels.map((own) => own.label)).toEqual(["eye", "eye"]);
});

test.each([
  ["steady", () => 1],
  ["in runs", (seconds) => (seconds % 10 < 3 ? Math.sin((Math.PI * (seconds % 10)) / 3) : 0)],
])("rhythmic delta that is %s is not eye, even with the map of a blink", (_, envelope) => {
  const delta = rhythm(createRandom(5), header, { hz: 2.2, swellSeconds: 4 }).map((x, t) => x * envelope(t / RATE));
  const [own] = label([source(6, maps.blink, delta)]).labels;
  expect(["brain", "other"]).toContain(own.label);
  expect(own.evidence.join()).toContain("moves smoothly");
});

test("glances are still eye", () => {
  const [own] = label([source(7, maps.glance, glances(createRandom(8), header))]).labels;
  expect(own.label).toBe("eye");
  expect(own.confidence).toBeGreaterThan(0.8);
});

test("gross movement in every source changes no label, and is named", () => {
  const random = createRandom(9);
  const alphas = Array.from({ length: 6 }, () => focalSource(random, header, "alpha"));
  const calm = [source(10, maps.blink, blinking), ...alphas];
  const moved = calm.map(({ map, signal }) => {
    const jolt = toUnitPower(smooth(whiteNoise(random, signal.length), 2, RATE));
    return { map, signal: signal.map((value, t) => value + (t >= 30 * RATE && t < 33 * RATE ? 100 * jolt[t] : 0)) };
  });
  const [before, after] = [calm, moved].map(label);
  expect(before.labels[0].label).toBe("eye");
  expect(after.labels.map((own) => own.label)).toEqual(before.labels.map((own) => own.label));
  expect(after.warnings).toEqual([expect.stringContaining("s of gross movement")]);
});

describe.skipIf(!hasRecordings)("on public recordings", () => {
  const fit = async (name) => decompose(await analyseFile(recordingPath(`../${name}`), {}, { threads: 1 }));

  test("no component that carries a tenth of the blinks is brain", async () => {
    const { components } = await fit("corpus/motor/S003R01.edf");
    const carriers = components.filter(({ evidence }) =>
      /carries (all|\d\d%|a part that is \d\d%)/.test(evidence.join()),
    );
    expect(carriers.map((own) => own.label)).toEqual(["eye", "eye"]);
  });

  test.each(["grda-1", "lrda-1", "gpd-1"])("nothing in %s is suggested as eye", async (name) => {
    const { components } = await fit(`corpus/patients/${name}_raw.fif`);
    expect(components.filter((own) => own.label === "eye" && own.suggested)).toEqual([]);
  });

  test("gross movement is not taken for a low-pass, and does not hide the blinks", async () => {
    const { components, warnings } = await fit("cases/movement/movement.edf");
    expect(warnings.join()).toContain("gross movement");
    expect(warnings.join()).not.toContain("low-passed");
    expect(components.some(({ evidence }) => /carries \d\d% of the \d+ blinks/.test(evidence.join()))).toBe(true);
  });
});
