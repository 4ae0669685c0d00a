import { expect, test } from "vitest";
import { NO_FILTERS } from "../../../common/model/filters.ts";
import { projectToScalp, scalpInterpolator } from "../../../common/plot/scalp.ts";
import { standardPosition } from "../../../common/model/standard-positions.ts";
import { extremes } from "../../../common/math/statistics.ts";
import { viewOverview } from "../../../main/pipeline/views/overview.ts";
import { viewPage } from "../../../main/pipeline/views/page.ts";
import { montagesOf } from "../../../renderer/traces/montages.ts";
import { analyseRecording, recordingOf, signalOf, sine } from "../../support/in-memory.ts";

const request = { stage: "recorded", columns: 900, rows: [{ plus: 0, minus: [] }], filters: NO_FILTERS };

test("a spike of one sample shows at every zoom, and in the overview", async () => {
  const signal = sine(700_000, 10, 1000);
  signal[350_123] = -1e-3;
  const analysis = await analyseRecording(recordingOf([signal], { samplingRate: 1000 }));
  for (const seconds of [0.5, 1, 2, 5, 10, 30, 60, 300, 600]) {
    const { times, rows } = viewPage(analysis, null, { ...request, start: 350.123 - 0.37 * seconds, seconds });
    const at = rows[0].indexOf(Math.fround(-1e-3));
    expect(Math.abs(times[at] - 350.123)).toBeLessThanOrEqual(seconds / 900 + 1e-9);
    expect(times.length).toBeLessThanOrEqual(2 * 900 + 10);
  }
  const { largest } = viewOverview(analysis);
  expect(largest.indexOf(extremes(largest)[1])).toBe(Math.floor((800 * 350_123) / 700_000));
});

test("a page breaks its lines at a gap, and a row is a channel less the mean of others", async () => {
  const segments = [
    { onset: 0, sampleCount: 3 },
    { onset: 1, sampleCount: 2 },
  ];
  const analysis = await analyseRecording(
    recordingOf(
      [10, 2, 4].map((size) => signalOf(5, (t) => size * t)),
      { segments },
    ),
  );
  const { times, rows } = viewPage(analysis, null, {
    ...request,
    start: 0,
    seconds: 2,
    rows: [{ plus: 0, minus: [1, 2] }],
  });
  expect([...times]).toEqual([0, 0.01, 0.02, 0.02, 1, 1.01, 1.01]);
  expect([...rows[0]]).toEqual([0, 7, 14, NaN, 21, 28, NaN]);
});

test("bipolar montages find electrodes under old and decorated names, and the average leaves out bad ones", () => {
  const names = "Fp1 F7 T3 T5 O1 Fp2 F8".split(" ").map((name) => `EEG ${name}-Ref`);
  const channels = [
    ...names.map((name) => ({ name, type: "eeg", unit: "V" })),
    { name: "ECG", type: "ecg", unit: "V" },
  ];
  const montages = montagesOf(channels, [names[2]], [{ name: "Mine", rows: [["T7", "Fp2"], ["Cz"]] }]);
  const labels = (name) => montages.find((montage) => montage.name === name).rows.map(({ label }) => label);
  expect(labels("Longitudinal bipolar")).toEqual(["Fp1–F7", "F7–T3", "T3–T5", "T5–O1", "Fp2–F8", "ECG"]);
  expect(labels("Mine")).toEqual(["T3–Fp2"]);
  expect(montages[1].rows[0].minus).toEqual([0, 1, 3, 4, 5, 6]);
});

test("a map has the nose up and the left ear on the left", () => {
  const names = ["Fp1", "Fp2", "T7", "T8", "Cz", "O1", "O2"];
  const interpolate = scalpInterpolator(
    names.map((name) => projectToScalp(standardPosition(name))),
    0.8,
    2,
  );
  const [frontLeft, ...others] = interpolate([1, 0, 0.5, 0, 0, 0, 0]);
  expect(frontLeft).toBeGreaterThan(Math.max(...others) + 0.3);
});
