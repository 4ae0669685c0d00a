import { expect, test } from "vitest";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { analyseFile } from "../../support/analysis.ts";
import { bandPowerKept } from "../../support/band-power-kept.ts";
import { blinkOutcome } from "../../support/blinks.ts";
import { balancedAccuracy, labelExpertComponents } from "../../support/expert-components.ts";
import { analyseRecording } from "../../support/in-memory.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { testTeam } from "../../support/team.ts";
import { labelSimulation, withoutLeads } from "../../support/true-labels.ts";
import { mean } from "../../../common/math/statistics.ts";
import { appliedRemovals } from "../../../main/pipeline/review/removal-summaries.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";

// The motor recordings have a large heartbeat at Oz, which has power at 8-13 Hz itself. The next test is about that.
const WAYS = [{ removal: "whole" }, { remove: ["mains", "eyes", "muscle"] }];
const BLINKING = ["attention/eeglab_data.set", "motor/S001R01.edf", "motor/S001R03.edf"];

test.skipIf(!hasRecordings).each(BLINKING.flatMap((file) => WAYS.map((review) => [file, review])))(
  "the blinks of %s shrink by four fifths and most of the alpha stays, under %j",
  async (file, review) => {
    const analysis = await analyseFile(recordingPath(file), { review });
    const cleaned = cleanedRecording(analysis, await decompose(analysis));
    const { blinkCount, shrunk, alphaKept } = blinkOutcome(analysis.team, analysis.source, cleaned, /^fpz/i, /^oz/i);
    expect(blinkCount).toBeGreaterThan(5);
    expect(shrunk).toBeGreaterThanOrEqual(0.8);
    expect(alphaKept).toBeGreaterThanOrEqual(0.85);
  },
);

test.skipIf(!hasRecordings).each(BLINKING.slice(1))(
  "on defaults, the 8-13 Hz power at Oz of %s falls around the heartbeats, and stays between them",
  async (file) => {
    const analysis = await analyseFile(recordingPath(file), { separate: { method: "pca" } });
    const decomposition = await decompose(analysis);
    const { channels, sampleCount, samplingRate } = analysis.source.header;
    const beats = appliedRemovals(analysis, decomposition).find(({ kind }) => kind === "heart").events;
    const distance = (t) => Math.min(...beats.map(({ time }) => Math.abs(t / samplingRate - time)));
    const [before, after] = [analysis.source, cleanedRecording(analysis, decomposition)].map((recording) => {
      const [oz] = recording.read(0, sampleCount, [channels.findIndex(({ name }) => /^oz/i.test(name))]);
      const power = butterworth(oz, samplingRate, { low: 8, high: 13 }).map((value) => value ** 2);
      return {
        near: mean(power.filter((_, t) => distance(t) < 0.1)),
        between: mean(power.filter((_, t) => distance(t) > 0.3)),
      };
    });
    expect(before.near / before.between).toBeGreaterThan(2);
    expect(after.between / before.between).toBeGreaterThanOrEqual(0.85);
    expect(after.near / before.between).toBeGreaterThanOrEqual(0.85);
    expect((after.near - after.between) / (before.near - before.between)).toBeLessThan(0.25);
  },
);

test.skipIf(!hasRecordings)("a recording that was cleaned already keeps 90% of its power at 4-30 Hz", async () => {
  const analysis = await analyseFile(recordingPath("arithmetic/Subject00_1.edf"));
  expect(bandPowerKept(analysis, await decompose(analysis), 4, 30)).toBeGreaterThanOrEqual(0.9);
});

test.skipIf(!hasRecordings)("map and spectrum tell the experts' brain components from the rest", () => {
  const results = labelExpertComponents({ withDipole: true });
  expect(results).toHaveLength(65);
  expect(balancedAccuracy(results)).toBeGreaterThanOrEqual(0.85);
});

const meg = () => simulateClinicalMeg(3, { samplingRate: 125, seconds: 80 });

test.each([
  ["EEG at 128 Hz", () => simulateClinicalEeg(1, { samplingRate: 128, seconds: 120 }), {}, ["eye"]],
  [
    "EEG at 500 Hz under an average reference",
    () => simulateClinicalEeg(2, { samplingRate: 500, seconds: 60 }),
    { prepare: { reference: "average" } },
    ["eye", "muscle"],
  ],
  ["MEG", meg, { separate: { components: 20 } }, ["eye", "heart", "line"]],
  ["MEG without EOG and ECG", () => withoutLeads(meg()), { separate: { components: 20 } }, ["eye", "heart", "line"]],
])(
  "in simulated %s the artifacts are suggested under their names, and no brain",
  async (_, simulate, choices, wanted) => {
    const simulation = simulate();
    const prepare = { ...choices.prepare, badChannels: simulation.truth.badChannels };
    const { components } = await labelSimulation(testTeam(1), simulation, { ...choices, prepare });
    const suggested = components.filter((component) => component.suggested);
    expect(suggested.some(({ shares }) => shares.Blinks > 0.5)).toBe(true);
    expect(suggested.map(({ truly }) => truly)).toEqual(expect.arrayContaining(wanted));
    for (const { shares, label } of suggested) {
      const [greatest] = simulation.truth.sources.toSorted((a, b) => shares[b.name] - shares[a.name]);
      expect(label).toBe(greatest.label);
      expect(shares[greatest.name]).toBeGreaterThan(0.25);
    }
  },
);

test("labels do not depend on whether dipoles and measures are asked for", async () => {
  const analysis = await analyseRecording(simulateClinicalEeg(4, { seconds: 40 }).recording);
  const labels = async (extras) =>
    (await decompose(analysis, extras)).components.map(({ label, confidence, evidence }) => [
      label,
      confidence,
      evidence,
    ]);
  const plain = await labels({});
  expect(plain.flat(2).join()).toMatch(/a dipole inside the brain/);
  expect(await labels({ dipoles: true, measures: true })).toEqual(plain);
});

test("sources that are confined to a band are judged within it, and say so", async () => {
  const { recording } = simulateClinicalEeg(5, { seconds: 90 });
  const { components } = await decompose(
    await analyseRecording(recording, { separate: { method: "fourier-ica", components: 10 } }),
  );
  expect(components[0].label).toBe("brain");
  expect(components[0].evidence.join()).toMatch(/rhythm at (9|10|11)(\.\d)? Hz/);
  for (const { evidence } of components) expect(evidence.at(-1)).toMatch(/less sure: .*confined to 5-30 Hz/);
  expect(components.filter(({ label, suggested }) => suggested && label !== "eye")).toEqual([]);
});

test("in a fit on trials that are too short for a pulse, the heart is found in the recording around them", async () => {
  const { recording } = withoutLeads(meg());
  const events = Array.from({ length: 75 }, (_, k) => ({ onset: 2 + k, duration: 0, label: "tone" }));
  const choices = {
    paradigm: { name: "Tones", conditions: [{ name: "tone", events: ["tone"] }], tmin: -0.2, tmax: 0.6 },
    separate: { fitOn: "trials", components: 15 },
  };
  const { components } = await decompose(
    await analyseRecording({ ...recording, header: { ...recording.header, events } }, choices),
  );
  const hearts = components.filter(({ label }) => label === "heart");
  expect(hearts).toHaveLength(1);
  expect(hearts[0].evidence[0]).toMatch(/sharp peaks come (6\d|7[0-5]) times a minute/);
});
