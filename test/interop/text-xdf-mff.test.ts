import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { positionOfTime, sampleAtTime, segmentRanges } from "../../common/model/timeline.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { checkReaderContract } from "../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { sampleTrials, sampleWithGap } from "../support/sample-recording.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

const ask = (...tasks) => askPeer("text_xdf_mff.py", tasks);
const range = (start, stop) => Array.from({ length: stop - start }, (_, index) => start + index);

/** Ours must be theirs times `factor`, to a share of each value. */
function expectSamples(ours, theirs, factor, share = 1e-12) {
  expect(ours.map((row) => row.length)).toEqual(theirs.map((row) => row.length));
  const isWrong = (value, wanted) => !(Math.abs(value - wanted) <= share * Math.abs(wanted));
  const firstWrong = ours.map((row, channel) =>
    row.findIndex((value, i) => isWrong(value, factor * theirs[channel][i])),
  );
  expect(firstWrong).toEqual(ours.map(() => -1));
}

test.skipIf(!hasRecordings)("OpenBCI and Muse files agree with NumPy", async () => {
  const paths = ["OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", "visual_N170_data_2017-09-13-15.30.01.csv"].map((name) =>
    recordingPath(`text/${name}`),
  );
  const [bciColumns, museColumns] = ask(["table", paths[0], 5, range(1, 12)], ["table", paths[1], 1, range(1, 7)]);
  const bci = await checkReaderContract(paths[0]);
  expect([bci.header.samplingRate, bci.header.segments.length]).toEqual([250, 1]);
  expectSamples(bci.samples.slice(0, 8), bciColumns.slice(0, 8), 1e-6);
  expectSamples(bci.samples.slice(8, 11), bciColumns.slice(8), 1);

  const { header, samples } = await checkReaderContract(paths[1]);
  expect([header.samplingRate, header.segments.length]).toEqual([256, 1]);
  expectSamples(samples, museColumns.slice(0, 5), 1e-6);
  expect(header.events.map(({ onset, label }) => [sampleAtTime(header, onset), Number(label)])).toEqual(
    museColumns[5].flatMap((code, sample) => (code ? [[sample, code]] : [])),
  );
});

test.skipIf(!hasRecordings)("XDF samples, segments and the places of markers agree with pyxdf", async () => {
  const files = [
    ["minimal", "SendDataC", "SendDataString"],
    ["clock_resets", "BioSemi", "MyMarkerStream"],
    ["empty_streams", "Data stream: test stream 0 counter", "ctrl"],
  ].map(([name, ...streams]) => ({ path: recordingPath(`xdf/${name}.xdf`), streams }));
  const answers = ask(...files.map(({ path }) => ["xdf", path]));
  for (const [index, { path, streams }] of files.entries()) {
    const [signal, markers] = streams.map((name) => answers[index].find((stream) => stream.name === name));
    const { header, samples } = await checkReaderContract(path);
    // pyxdf gives the file's numbers. These files name no unit, so ours carry an assumed one.
    expectSamples(samples, signal.values, header.channels[0].unitFactor ?? 1);
    expect(segmentRanges(header).map(({ start, stop }) => [start, stop - 1])).toEqual(signal.segments);
    expect(header.events.map(({ label }) => label)).toEqual(markers.values[0]);
    // pyxdf gives each segment its own rate and we give one to all, so markers are compared by their place among the samples.
    header.events.forEach(({ onset }, event) => {
      const time = markers.stamps[event];
      const before = signal.stamps.findLastIndex((stamp) => stamp <= time);
      if (before < 0) expect(onset).toBeCloseTo(time - signal.stamps[0], 4);
      else {
        const place = Math.min(before + 1, before + (time - signal.stamps[before]) * header.samplingRate);
        expect(Math.abs(positionOfTime(header, onset) - place) / header.samplingRate).toBeLessThan(2e-4);
      }
    });
  }
});

test.skipIf(!hasRecordings)("a paused MFF recording agrees with MNE-Python outside its pauses", async () => {
  const name = "egi/test_egi_multiepoch_paused.mff";
  const [peer] = ask(["mff", recordingPath(name)]);
  const { header, samples } = await checkReaderContract(recordingPath(name));
  // MNE fills pauses with zeros and adds trigger channels. We keep segments, which end where its samples do.
  const expected = JSON.parse(readFileSync(recordingPath("expected.json"), "utf8"))[name];
  const last = header.segments.at(-1);
  expect([header.samplingRate, Math.round(last.onset * 250) + last.sampleCount]).toEqual([
    expected.samplingRate,
    expected.sampleCount,
  ]);
  expect(header.channels.map((channel) => channel.name)).toEqual(peer.names);
  const onClock = range(0, expected.sampleCount).map((tick) => sampleAtTime(header, tick / 250));
  const filled = samples.map((row) => onClock.map((sample) => (sample === undefined ? 0 : row[sample])));
  expectSamples(filled, peer.samples, 1, 3e-7);
  header.channels.forEach(({ position }, channel) => {
    expect(position).toEqual(peer.positions[channel].map((value) => expect.closeTo(value, 6)));
  });
  expect(header.startTime).toBe(peer.start.replace("+00:00", "Z"));
  // MNE moves events to a sample; we keep their times.
  const events = peer.events.filter(([, label]) => label !== "BAD_ACQ_SKIP");
  const byLabel = (a, b) => a[1].localeCompare(b[1]) || a[0] - b[0];
  const ours = header.events
    .filter(({ onset }) => onset < expected.sampleCount / 250)
    .map(({ onset, label }) => [onset, label])
    .sort(byLabel);
  expect(ours.map(([, label]) => label)).toEqual(events.sort(byLabel).map(([, label]) => label));
  ours.forEach(([onset], index) => expect(Math.abs(onset - events[index][0])).toBeLessThan(1 / 250));
});

test("an MFF folder written by mffpy is read", async () => {
  const path = join(scratchFolder(), "written.mff");
  const [written] = ask(["write_mff", path]);
  const { header, samples } = await checkReaderContract(path);
  expectSamples(samples, written, 1e-6);
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 200 },
    { onset: 1.8, sampleCount: 100 },
  ]);
  expect(header.startTime).toBe("2020-01-02T03:04:05.000678Z");
});

test("NumPy and Python's csv module read our CSV with its samples, gaps, trials and events", async () => {
  const [gap, trials] = ["gap.csv", "trials.csv"].map((name) => join(scratchFolder(), name));
  const source = sampleWithGap({ events: [{ onset: 5.5013, duration: 0.2, label: 'Vidéo, "on"' }] });
  await exportRecording(source, gap);
  await exportRecording(sampleTrials(), trials);
  const [[times, ...columns], gapRows, trialRows] = ask(
    ["table", gap, 1, range(0, 7)],
    ["cells", gap],
    ["cells", trials],
  );
  expectSamples(source.read(0, 1000), columns, 1e-6, 1e-9);
  expect(times.slice(499, 501)).toEqual([1.996, 5]);
  expect(Object.keys(gapRows[0]).slice(0, 2)).toEqual(["time [s]", "Fp1 [uV]"]);
  expect(gapRows.filter(({ event }) => event)).toMatchObject([
    { "time [s]": "5.5", segment: "2", event: 'Vidéo, "on"', "event_onset [s]": "5.5013", "event_duration [s]": "0.2" },
  ]);
  expect(trialRows[250]).toMatchObject({ "time [s]": "-0.2", trial: "2", condition: "right" });
  expect(trialRows[300]).toMatchObject({ "time [s]": "0", event: "right", "event_onset [s]": "0" });
});
