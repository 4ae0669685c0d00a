import { describe, expect, test } from "vitest";
import { carryOver, isSameSource } from "../../../common/model/comparison.ts";
import { fromRows, matrixOf, pickColumns, pickRows, rowOf } from "../../../common/math/matrix.ts";
import { freshReview, markedIds, rejectedIds, reviewSchema } from "../../../common/model/review.ts";
import { peakToPeak } from "../../../common/math/statistics.ts";
import { cleanedRecording, removedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { applyDecomposition } from "../../../main/pipeline/review/apply.ts";
import { cautionsOf } from "../../../main/pipeline/review/cautions.ts";
import { lockedAverages } from "../../../main/pipeline/review/locked.ts";
import { distancesOfMaps, matchComponents } from "../../../main/pipeline/review/match.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { findTransients } from "../../../native-workers/signal/transients.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { analyseRecording, largestGap, readAll, recordingOf, rejecting, signalOf } from "../../support/in-memory.ts";

const RATE = 250;
const LENGTH = 100 * RATE;
const bump = (t, at, halfHeightSeconds) => Math.exp(-4 * Math.LN2 * ((t / RATE - at) / halfHeightSeconds) ** 2);
const bumps = (t, times, width) =>
  times.reduce((sum, at) => (Math.abs(t / RATE - at) < 1 ? sum + bump(t, at, width) : sum), 0);
const every = (step, first = 1) => Array.from({ length: Math.floor((98 - first) / step) }, (_, k) => first + k * step);
const noisy = (seed, shape) => {
  const random = createRandom(seed);
  return signalOf(LENGTH, (t) => random.normal() + shape(t, random));
};

describe("spike-like transients", () => {
  test.each([0.02, 0.04, 0.06])("a spike %d s wide at half height is found, with its sign", (width) => {
    const found = findTransients(
      noisy(1, (t) => -15 * bump(t, 20, width) + 15 * bump(t, 50, width)),
      RATE,
    );
    expect(found.map(({ sample }) => Math.round((10 * sample) / RATE))).toEqual([200, 500]);
    expect(found.map(({ height }) => Math.sign(height))).toEqual([-1, 1]);
  });

  test("the spikes of a run at 3 Hz are found among their slow waves", () => {
    const spikes = Array.from({ length: 9 }, (_, k) => 30 + k / 3);
    const waves = spikes.map((at) => at + 0.16);
    expect(
      findTransients(
        noisy(1, (t) => 30 * bumps(t, spikes, 0.025) + 10 * bumps(t, waves, 0.14)),
        RATE,
      ).length,
    ).toBeGreaterThan(4);
  });

  test.each([
    ["noise", () => 0],
    ["blinks", (t) => 200 * bumps(t, every(4), 0.15)],
    ["a burst of muscle", (t, random) => 30 * bump(t, 40, 1) * random.normal()],
    ["a step", (t) => (t > 40 * RATE ? 100 * Math.exp(40 - t / RATE) : 0)],
    ["a burst of alpha", (t) => 30 * bump(t, 40, 1.5) * Math.sin((2 * Math.PI * 10 * t) / RATE)],
  ])("%s is none", (_, shape) => expect(findTransients(noisy(2, shape), RATE)).toEqual([]));
});

describe("what a rejection takes", () => {
  const stimuli = every(1.5);
  const [beats, blinks] = [every(0.83, 0.7), every(4.37, 2)];
  const shapes = {
    alpha: (t) => 3 * Math.sin((2 * Math.PI * 10.3 * t) / RATE),
    eye: (t) => 40 * bumps(t, blinks, 0.15),
    evoked: (t) =>
      3 *
      bumps(
        t,
        stimuli.map((at) => at + 0.3),
        0.15,
      ),
    spiky: (t) => 20 * bump(t, 61.2, 0.03),
    heart: (t) => 20 * bumps(t, beats, 0.025),
  };
  const names = Object.keys(shapes);
  const sources = Object.values(shapes).map((shape, k) => noisy(k, shape));
  const mixing = matrixOf(5, 5, (row, col) => 1e-6 * (row === col ? 1 : 0.2 / (1 + Math.abs(row - col))));
  const signals = names.map((_, row) =>
    signalOf(LENGTH, (t) => rowOf(mixing, row).reduce((sum, gain, k) => sum + gain * sources[k][t], 0)),
  );
  const events = stimuli.map((onset) => ({ onset, duration: 0, label: "tone" }));
  const recording = recordingOf(signals, { samplingRate: RATE, events });
  const paradigm = { conditions: [{ name: "tone", events: ["tone"] }], tmin: -0.2, tmax: 0.6 };
  const decomposition = {
    ...{ fingerprint: "known", channels: recording.header.channels.map(({ name }) => name), montage: null, binHz: 1 },
    ...{ mixing, unmixing: invert(mixing), mean: new Float64Array(5) },
    components: names.map((name, k) => ({
      id: k + 1,
      label: name === "eye" || name === "heart" ? name : "brain",
      spectrum: Float32Array.from({ length: 30 }, (_, hz) => (name === "alpha" && hz === 10 ? 100 : 1)),
    })),
  };
  const without = (...ids) => analyseRecording(recording, { paradigm, review: rejecting(...ids) });

  test("blinks and heartbeats go without a warning", async () => {
    expect(cautionsOf(await without(2, 5), decomposition)).toEqual([]);
  });

  test("alpha, the evoked response and a single spike are each named with their component", async () => {
    const cautions = cautionsOf(await without(1, 2, 3, 4), decomposition);
    expect(cautions.map(({ kind, components }) => [kind, components])).toEqual([
      ["alpha", [1]],
      ["evoked", [3]],
      ["transient", [4]],
    ]);
    expect(cautions[0].text).toMatch(/takes (9\d|100)% of the alpha/);
    expect(cautions[1].text).toMatch(/takes (9\d|100)% .* "tone"/);
    expect(cautions[2].onset).toBeCloseTo(61.2, 1);
  });

  test("the removed part and the cleaned data add up to the input", async () => {
    const analysis = await without(2, 4);
    const [cleaned, removed] = [cleanedRecording, removedRecording].map((of) => readAll(of(analysis, decomposition)));
    expect(
      largestGap(
        cleaned.map((samples, k) => samples.map((value, t) => value + removed[k][t])),
        signals,
      ),
    ).toBeLessThan(1e-18);
    expect(peakToPeak(readAll(removedRecording(await without(), decomposition))[0])).toBe(0);
  });

  test("the locked averages count the events, and lose what is rejected and nothing else", async () => {
    const [blink, heartbeat] = lockedAverages(await without(2), decomposition);
    expect([blink.kind, blink.foundIn, blink.count]).toEqual(["blink", "IC2", blinks.length]);
    expect(peakToPeak(blink.before[1])).toBeCloseTo(40e-6, 5);
    expect(peakToPeak(blink.after[1])).toBeLessThan(2e-6);
    expect([heartbeat.kind, heartbeat.count]).toEqual(["heartbeat", beats.length]);
    expect(peakToPeak(heartbeat.after[4]) / peakToPeak(heartbeat.before[4])).toBeCloseTo(1, 1);
  });

  test("an eye component with a few huge deflections does not stand in for the blinks", async () => {
    const rare = noisy(7, (t) => 200 * bumps(t, [17.5, 43.5, 70, 87], 0.15));
    const own = recordingOf(
      sources.with(3, rare).map((source) => source.map((value) => 1e-6 * value)),
      { samplingRate: RATE },
    );
    const identity = matrixOf(5, 5, (row, col) => Number(row === col));
    const components = decomposition.components.with(3, { ...decomposition.components[3], label: "eye" });
    const twoEyes = { ...decomposition, mixing: identity, unmixing: identity, components };
    const [blink] = lockedAverages(await analyseRecording(own, { review: rejecting(2) }), twoEyes);
    expect([blink.foundIn, blink.count]).toEqual(["IC2", blinks.length]);
  });
});

describe("thresholds", () => {
  const components = [
    { id: 1, label: "eye", confidence: 0.95, suggested: true },
    { id: 2, label: "muscle", confidence: 0.6, suggested: false },
    { id: 3, label: "muscle", confidence: 0.6, suggested: false, isExempt: true },
    { id: 4, label: "brain", confidence: 1, suggested: false },
  ];
  test.each([
    [{}, [1]],
    [{ thresholds: { muscle: 0.5 } }, [1, 2]],
    [{ thresholds: { eye: null } }, []],
    [{ thresholds: { muscle: 0.5 }, decisions: [{ component: 2, rejected: false }] }, [1]],
    [{ thresholds: { muscle: 0.5 }, automatic: false }, []],
  ])("%j marks %j, which are subtracted only where whole components are asked for", (given, ids) => {
    const review = reviewSchema.parse(given);
    expect(markedIds({ components }, review)).toEqual(ids);
    expect(rejectedIds({ components }, { ...review, removal: "whole" })).toEqual(ids);
    expect(rejectedIds({ components }, review)).toEqual([]);
  });

  test("brain has no threshold", () =>
    expect(reviewSchema.safeParse({ thresholds: { brain: 0.1 } }).success).toBe(false));
});

describe("comparing", () => {
  const { recording } = simulateClinicalEeg(3, { channelCount: 12, seconds: 80, samplingRate: 128 });
  const fit = async (choices, of = recording) => decompose(await analyseRecording(of, choices));

  test("maps match whatever their order, sign, reference and the order of the channels", () => {
    const random = createRandom(1);
    const sensors = [..."abcdefgh"].map((name, row) => ({ name, type: row < 5 ? "eeg" : "mag" }));
    const mixing = matrixOf(8, 3, (row) => random.normal() * (row < 5 ? 1e-5 : 1e-13));
    const first = { channels: sensors.map(({ name }) => name), mixing };
    const referenced = matrixOf(8, 3, (row, k) => -(mixing.data[row * 3 + k] - (row < 5 ? mixing.data[k] : 0)));
    const rows = [7, 6, 5, 4, 3, 2, 1];
    const second = {
      channels: rows.map((row) => sensors[row].name),
      mixing: pickColumns(pickRows(referenced, rows), [2, 0, 1]),
    };
    const { data } = distancesOfMaps(first, second, sensors);
    expect([...data].map((distance) => distance < 1e-6)).toEqual([
      false,
      true,
      false,
      false,
      false,
      true,
      true,
      false,
      false,
    ]);
    expect(() => distancesOfMaps(first, { channels: ["a"], mixing: fromRows([[1]]) }, sensors)).toThrow(
      "share 1 channels",
    );
  });

  test("two methods find the same blink, and PCA does not find all that ICA does", async () => {
    const [picard, ...others] = [
      await fit({}),
      await fit({ separate: { method: "fastica" } }),
      await fit({ separate: { method: "pca" } }),
    ];
    const [withFastica, withPca] = matchComponents(await analyseRecording(recording), picard, others);
    const blink = withFastica.find(({ id }) => picard.components[id - 1].label === "eye");
    expect(others[0].components[blink.otherId - 1].label).toBe("eye");
    expect(Math.max(blink.mapDistance, blink.courseDistance)).toBeLessThan(0.1);
    expect(withPca.filter(isSameSource).length).toBeLessThan(withFastica.filter(isSameSource).length / 2);

    const rereferenced = await analyseRecording(recording, { prepare: { reference: "average" } });
    expect(matchComponents(rereferenced, picard, [others[0]])[0].map(({ courseDistance }) => courseDistance)).toContain(
      null,
    );
  });

  test("decisions are carried to their matches with their author, and overwrite none", () => {
    const stamp = { by: "A", at: "2026-01-01T00:00:00Z" };
    const from = reviewSchema.parse({
      decisions: [1, 2, 3].map((component) => ({ component, rejected: true, ...stamp })),
      notes: [{ component: 1, text: "blink" }],
    });
    const own = reviewSchema.parse({ decisions: [{ component: 5, rejected: false }] });
    const carried = carryOver(
      own,
      from,
      [
        { id: 4, otherId: 1 },
        { id: 5, otherId: 2 },
        { id: 6, otherId: 7 },
      ],
      "Picard",
    );
    expect(carried.decisions).toEqual([
      own.decisions[0],
      { component: 4, rejected: true, ...stamp, carried: "component 1 of Picard" },
    ]);
    expect(carried.notes).toEqual([{ component: 4, text: "blink" }]);
  });

  test.each(["picard", "fourier-ica"])(
    "%s cleans another run with its channels in another order in the same way",
    async (method) => {
      const decomposition = await fit({ separate: { method, components: 5 } });
      const review = reviewSchema.parse(rejecting(2));
      const { header } = recording;
      const other = recordingOf(readAll(recording).toReversed(), { ...header, channels: header.channels.toReversed() });
      const analysis = await analyseRecording(other, { review });
      const applied = applyDecomposition(
        analysis,
        { decomposition, review: freshReview(review), file: "run1.edf" },
        {},
      );
      const expected = readAll(cleanedRecording(await analyseRecording(recording, { review }), decomposition));
      expect(largestGap(readAll(cleanedRecording(analysis, applied)).toReversed(), expected)).toBeLessThan(1e-12);
      expect(applied.warnings[0]).toContain("fitted on run1.edf");

      const lacking = await analyseRecording(other, { prepare: { badChannels: [decomposition.channels[0]] } });
      expect(() => applyDecomposition(lacking, { decomposition, review, file: "run1.edf" }, {})).toThrow(
        "does not apply",
      );
    },
  );
});
