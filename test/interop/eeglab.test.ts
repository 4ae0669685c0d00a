import { globSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fromRows, multiply, pickColumns, pickRows, toRows } from "../../common/math/matrix.ts";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { readSetIca } from "../../main/formats/eeglab/ica.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { expectWithin } from "../support/close-to.ts";
import { checkReaderContract } from "../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../support/sample-recording.ts";
import { scratchFolder } from "../support/scratch.ts";
import { sampleWeights, writeSetWithIca } from "../support/set-with-ica.ts";
import { askPeer } from "./peer.ts";

const positionsOf = ({ channels }) =>
  channels.map(({ position, standardPosition }) => (!standardPosition && position) || []);

test("MNE reads continuous, interrupted and trial exports", async () => {
  const folder = scratchFolder();
  const trials = sampleTrials();
  const responses = [...trials.header.events, { onset: 1.6, duration: 0, label: "press" }].sort(
    (a, b) => a.onset - b.onset,
  );
  const sources = [sampleRecording(), sampleWithGap(), trials, sampleTrials({ events: responses })];
  const paths = sources.map((_, at) => join(folder, `${at}.set`));
  for (const [at, source] of sources.entries()) await exportRecording(source, paths[at]);
  const answers = askPeer(
    "eeglab.py",
    paths.map((path) => ["read", path]),
  );
  for (const [at, peer] of answers.entries()) {
    const { header, read } = sources[at];
    expect([peer.rate, peer.names, peer.types]).toEqual([
      250,
      header.channels.map(({ name }) => name),
      header.channels.map(({ type }) => type),
    ]);
    expectWithin(peer.samples, read(0, 1000), 1e-11);
    expectWithin(peer.positions, positionsOf(header), 1e-9);
  }
  const [plain, gap, single, multiple] = answers;
  expect(plain.labels).toEqual(["target", "eyes closed", "Vidéo", "target"]);
  expectWithin(
    [plain.onsets, plain.durations],
    [
      [0.5, 1.2, 2, 3.1],
      [0, 0.4, 0, 0],
    ],
    1e-6,
  );
  // MNE counts time without the gap.
  expect(gap.labels).toEqual(["before", "boundary", "after"]);
  expectWithin(gap.onsets, [0.5, 1.998, 2.5], 1e-6);
  expect([single.tmin, single.conditions]).toEqual([-0.2, trials.header.trials.conditions]);
  expect(multiple.conditions).toEqual(["left", "right/press", "right", "left"]);
});

test("a pulse and its note stay together in a stretch that was cut from 10 s on", async () => {
  const { header } = sampleRecording({ sampleCount: 2500, events: [{ onset: 5, duration: 0, label: "pulse" }] });
  const whole = header.channels.map(() => new Float64Array(5000).fill(1e-4, 3750, 3751));
  const path = join(scratchFolder(), "cropped.set");
  await exportRecording(
    recordingFromSamples(
      header,
      whole.map((row) => row.subarray(2500)),
    ),
    path,
  );
  const [{ samples, onsets }] = askPeer("eeglab.py", [["read", path]]);
  expect([samples[0].findIndex(Boolean) / 250, ...onsets]).toEqual([5, 5]);
});

test("MNE applies exported weights as Unweave does, but drops what the components do not hold", async () => {
  const folder = scratchFolder();
  const source = sampleRecording();
  const picks = [4, 0, 2, 1];
  const data = fromRows(source.read(0, 1000, picks));
  const reduced = sampleWeights(3);
  const ofRank3 = multiply(reduced.mixing, multiply(reduced.unmixing, data));
  const cases = [
    [sampleWeights(), data],
    [reduced, ofRank3],
    [reduced, data],
  ];
  for (const [at, [weights, samples]] of cases.entries()) {
    const rows = source.read(0, 1000);
    toRows(samples).forEach((row, channel) => rows[picks[channel]].set(row));
    await writeSetWithIca(recordingFromSamples(source.header, rows), weights, join(folder, `${at}.set`));
  }
  const answers = askPeer(
    "eeglab.py",
    cases.map((_, at) => ["clean", join(folder, `${at}.set`), [1]]),
  );
  for (const [at, [weights, samples]] of cases.entries()) {
    const sources = multiply(weights.unmixing, samples);
    expectWithin(answers[at].sources, sources.data, 1e-5);
    const removed = multiply(pickColumns(weights.mixing, [1]), pickRows(sources, [1]));
    const cleaned = samples.data.map((value, index) => value - removed.data[index]);
    const theirs = picks.flatMap((pick) => answers[at].cleaned[pick]);
    if (at < 2) expectWithin(theirs, cleaned, 1e-10);
    else expect(Math.max(...theirs.map((value, index) => Math.abs(value - cleaned[index])))).toBeGreaterThan(1e-6);
    expectWithin(answers[at].cleaned[5], source.read(0, 1000, [5]), 1e-11);
  }
});

test.skipIf(!hasRecordings)("every public .set file reads as in MNE, also after SciPy has compressed it", async () => {
  const step = 7;
  const paths = globSync(recordingPath("*/*.set"));
  expect(paths.length).toBeGreaterThanOrEqual(6);
  const compressed = ["test_raw_2021.set", "test_epochs_onefile.set"].map((name) => [
    recordingPath(`eeglab/${name}`),
    join(scratchFolder(), name),
  ]);
  paths.push(...compressed.map(([, copy]) => copy));
  const answers = askPeer("eeglab.py", [
    ...compressed.map((pair) => ["compress", ...pair]),
    ...paths.map((path) => ["read", path, step]),
  ]);
  for (const [at, peer] of answers.slice(compressed.length).entries()) {
    const { header, samples } = await checkReaderContract(paths[at]);
    expect([header.samplingRate, header.channels.map(({ name }) => name)]).toEqual([peer.rate, peer.names]);
    // MNE scales embedded samples in single precision.
    expectWithin(
      samples.map((row) => row.filter((_, sample) => sample % step === 0)),
      peer.samples,
      1e-11,
    );
    // MNE takes a unit sphere for decimetres, where Unweave gives it the standard radius.
    const scale = header.warnings.some((warning) => warning.includes("scaled to a head")) ? 0.095 / 0.1 : 1;
    expectWithin(
      positionsOf(header),
      peer.positions.map((position) => position.map((value) => value * scale)),
      1e-9,
    );
    if (header.trials) {
      expect(header.trials.tmin).toBeCloseTo(peer.tmin, 9);
      expect(
        header.trials.conditions.map((condition, trial) => peer.conditions[trial].split("/").includes(condition)),
      ).toEqual(peer.conditions.map(() => true));
    } else {
      expect(header.events.map(({ label }) => label)).toEqual(peer.labels);
      expectWithin(
        [header.events.map(({ onset }) => onset), header.events.map(({ duration }) => duration)],
        [peer.onsets, peer.durations],
        1e-6,
      );
    }
  }
});

test.skipIf(!hasRecordings)(
  "EEGLAB's own file gives MNE's weights, and an export of it has EEGLAB's fields and angles",
  async () => {
    const original = recordingPath("attention/eeglab_data_epochs_ica.set");
    const copy = join(scratchFolder(), "copy.set");
    const { header, samples } = await checkReaderContract(original);
    const from = 2;
    await exportRecording(
      recordingFromSamples({ ...header, channels: header.channels.slice(from) }, samples.slice(from)),
      copy,
    );
    const [peer, theirs, ours] = askPeer("eeglab.py", [
      ["weights", original],
      ["fields", original, from],
      ["fields", copy, 0],
    ]);
    const weights = await readSetIca(original);
    expect(weights.channels).toEqual(peer.names);
    expectWithin(
      weights.unmixing.data.map((value) => value * 1e-6),
      peer.unmixing,
      1e-7,
    );
    expect(ours.fields).toEqual(expect.arrayContaining(theirs.fields));
    const angles = ["theta", "radius", "X", "Y", "Z", "sph_theta", "sph_phi", "sph_radius"];
    expectWithin(
      angles.map((field) => ours.channel[field]),
      angles.map((field) => theirs.channel[field]),
      1e-9,
    );
  },
);
