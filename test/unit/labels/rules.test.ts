import { describe, expect, test } from "vitest";
import { isSuggestedByDefault } from "../../../common/model/labels.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { eegArtifactMaps } from "../../../native-workers/simulate/artifact-maps.ts";
import { createHead } from "../../../native-workers/simulate/dipoles.ts";
import { simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import * as physiology from "../../../native-workers/simulate/physiology.ts";
import { axialHelmet, electrodeCap } from "../../../native-workers/simulate/sensors.ts";
import { FOCAL_COURSES, focalSource, labelKnown, withBackground } from "../../support/known-components.ts";
import { testTeam } from "../../support/team.ts";

/** One source of each artifact, with a tenth of its power from the background. */
function artifacts({ count = 64, rate = 250, seconds = 60, lineHz = 50 } = {}) {
  const header = simulatedHeader({ channels: electrodeCap(count) }, rate, seconds);
  const random = createRandom(1);
  const maps = eegArtifactMaps(random, header, createHead(header));
  const source = (map, signal) => ({ map, signal: withBackground(random, header, signal, 0.1) });
  const lone = Float64Array.from(header.channels, (_, row) => (row === count - 3 ? 1e-5 : 0));
  return {
    header,
    random,
    eye: source(
      maps.blink,
      physiology.blinks(random, header, () => true),
    ),
    heart: source(maps.heart, physiology.heartbeat(random, header, 1.2)),
    muscle: source(maps.muscles[0], physiology.muscleBursts(random, header)),
    line: source(maps.line, physiology.lineNoise(random, header, lineHz)),
    channel: source(lone, physiology.faultyChannel(random, header)),
  };
}

function judge(header, source, options) {
  const { labels, warnings } = labelKnown(testTeam(1), header, [source], options);
  return { ...labels[0], text: labels[0].evidence.join("; "), isRejected: isSuggestedByDefault(labels[0]), warnings };
}

const unplaced = (header) => ({
  ...header,
  channels: header.channels.map(({ name, type, unit }) => ({ name, type, unit })),
});

test.each([
  ["eye", /carries all of the \d+ blinks at Fp.*strongest next to the eyes; \d+% of its power lies below 5 Hz/],
  ["heart", /sharp peaks come 7[123] times a minute.*there is no ECG channel/],
  ["muscle", /dB higher at 30-80 Hz than at 5-15 Hz; the map is strongest at (F?T7|C5)/],
  ["line", /(89|9\d)% of its power lies at 50 Hz/],
  ["channel", /confined to P9/],
])("a clear %s source is rejected, with its evidence", (label, evidence) => {
  const known = artifacts();
  expect(judge(known.header, known[label])).toMatchObject({
    label,
    isRejected: true,
    text: expect.stringMatching(evidence),
    warnings: [],
  });
});

test("a component that is less than half heart is labelled, but not rejected", () => {
  const { header, random, heart } = artifacts();
  const mixed = { ...heart, signal: withBackground(random, header, heart.signal, 0.65) };
  for (const ecg of [heart.signal, undefined]) {
    const text = expect.stringContaining("the greater part is other activity");
    expect(judge(header, mixed, { ecg })).toMatchObject({ label: "heart", isRejected: false, text });
  }
});

test("mains at 60 Hz is named as such", () => {
  const { header, line } = artifacts({ lineHz: 60, rate: 160 });
  expect(judge(header, line)).toMatchObject({
    label: "line",
    isRejected: true,
    text: expect.stringContaining("at 60 Hz"),
  });
});

test("a label depends neither on a component's sign and scale nor on the reference", () => {
  const known = artifacts();
  for (const label of ["eye", "heart", "muscle", "line", "channel"]) {
    const { map, signal } = known[label];
    const turned = { map: map.map((value) => -1e3 * (value - map[9])), signal: signal.map((value) => -value / 1e3) };
    const [plain, other] = [known[label], turned].map((source) => judge(known.header, source));
    expect(other.label).toBe(label);
    expect(other.confidence).toBeCloseTo(plain.confidence, 3);
  }
});

describe.each([128, 250, 1000])("a blink at %d Hz", (rate) => {
  const { header, eye } = artifacts({ rate, count: 19 });

  test("is rejected with positions, and more surely with an EOG channel", () => {
    const [alone, witnessed] = [judge(header, eye), judge(header, eye, { eog: eye.signal })];
    expect(alone).toMatchObject({ label: "eye", isRejected: true, text: expect.stringContaining("no EOG channel") });
    expect(witnessed.text).toContain("follows EOG, r = 1.00");
    expect(witnessed.confidence).toBeGreaterThan(alone.confidence);
  });

  test("is found without positions, but left to the user unless an EOG channel confirms it", () => {
    const alone = judge(unplaced(header), eye);
    expect(alone).toMatchObject({ label: "eye", isRejected: false, text: expect.stringContaining("no positions") });
    expect(alone.warnings).toEqual([expect.stringMatching(/no positions.*Add electrode positions/)]);
    expect(judge(unplaced(header), eye, { eog: eye.signal })).toMatchObject({ label: "eye", isRejected: true });
  });
});

describe("a failed precondition is said, and lowers the confidence", () => {
  test.each([
    ["a declared low-pass", "muscle", {}, { lowpass: 35 }, "low-passed at 35 Hz"],
    [
      "a low-pass that the file does not declare",
      "muscle",
      {},
      { lowpass: 30, isDeclared: false },
      "low-passed at about",
    ],
    ["a low rate", "muscle", { rate: 80 }, {}, "the rate of 80 Hz"],
    ["short data", "line", { seconds: 10 }, {}, "s of data"],
  ])("%s", (_, label, data, options, words) => {
    const known = artifacts(data);
    const result = judge(known.header, known[label], options);
    expect(result).toMatchObject({ label, isRejected: false, text: expect.stringContaining(words) });
    expect(result.warnings.join()).toContain(words);
  });

  test("among few channels, noise on one is named but kept", () => {
    const { header, channel } = artifacts({ count: 19 });
    expect(judge(header, channel)).toMatchObject({
      label: "channel",
      isRejected: false,
      text: expect.stringContaining("among 19 channels"),
    });
  });

  test("without positions a pulse is rejected only if an ECG channel confirms it", () => {
    const { header, heart } = artifacts();
    expect(judge(unplaced(header), heart)).toMatchObject({ label: "heart", isRejected: false });
    expect(judge(unplaced(header), heart, { ecg: heart.signal })).toMatchObject({ label: "heart", isRejected: true });
  });

  test("an ECG channel without beats is named, and the heart is found without it", () => {
    const { header, heart, line } = artifacts();
    const result = judge(header, heart, { ecg: line.signal });
    expect(result).toMatchObject({ label: "heart", isRejected: true });
    expect(result.warnings.join()).toContain("ECG shows no heartbeat");
  });
});

describe("the brain is kept", () => {
  const headers = [
    simulatedHeader({ channels: electrodeCap(19) }, 256, 60),
    simulatedHeader({ channels: electrodeCap(40) }, 128, 60),
    simulatedHeader(axialHelmet(60), 200, 60),
  ];

  test.each(Object.keys(FOCAL_COURSES))("%s anywhere in the cortex", (course) => {
    const results = headers.flatMap((header) =>
      Array.from({ length: 10 }, (_, seed) => judge(header, focalSource(createRandom(seed), header, course))),
    );
    expect(results.filter(({ isRejected }) => isRejected)).toEqual([]);
    expect(results.filter(({ label }) => label === "brain").length).toBeGreaterThan(0.8 * results.length);
  });

  test.each([
    ["sporadic discharges", /spike-like peaks/, 1],
    ["sporadic discharges", /spike-like peaks/, null],
    ["alpha", /a rhythm at/, 1],
  ])("%s on the map of one channel, a muscle or the eyes (%s, high-pass %s)", (course, evidence, highpass) => {
    const { header, random, ...known } = artifacts();
    for (const label of ["channel", "muscle", "eye"]) {
      const result = judge(
        header,
        { map: known[label].map, signal: FOCAL_COURSES[course](random, header) },
        { highpass },
      );
      expect(["brain", "other"]).toContain(result.label);
      if (label === "channel") expect(result.text).toMatch(evidence);
    }
  });

  test("a pulse that does not keep time with the ECG, whatever its map", () => {
    const { header, random, heart } = artifacts();
    const signal = FOCAL_COURSES["periodic discharges"](random, header);
    expect(["brain", "other"]).toContain(judge(header, { ...heart, signal }, { ecg: heart.signal }).label);
  });
});

test("a silent source with an empty map is nothing in particular", () => {
  const { header } = artifacts({ count: 19 });
  const result = judge(header, { map: new Float64Array(19), signal: new Float64Array(header.sampleCount) });
  expect(result.label).toBe("other");
  expect(result.confidence).toBeLessThanOrEqual(1);
  expect(result.text).not.toMatch(/NaN|Infinity|undefined/);
});
