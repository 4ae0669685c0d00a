import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CancelledError } from "../../../common/errors.ts";
import { anonymiseHeader } from "../../../main/formats/writing/anonymise.ts";
import { checkWritten } from "../../../main/formats/writing/check-written.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { findTriggers, mergeEvents } from "../../../main/formats/timing/triggers.ts";
import { sampleAtTime } from "../../../common/model/timeline.ts";
import { largestError, recordingOf, roundTrip, series } from "../../support/round-trip.ts";
import { sampleRecording } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

describe.each(["edf", "bdf", "vhdr"])("%s", (extension) => {
  test("a cropped recording's note stays on its pulse, and its start time is kept", async () => {
    const changes = { events: [{ onset: 5, duration: 0, label: "note" }], startTime: "2021-03-04T23:59:59.990000" };
    const source = recordingOf([{ name: "Cz", samples: series(1000, (i) => (i === 500 ? 1e-4 : 0)) }], changes);
    const { header, samples } = await roundTrip(source, extension);
    expect(header).toMatchObject(changes);
    expect(samples[0][sampleAtTime(header, 5)]).toBeCloseTo(1e-4, 8);
  });

  test("a join stays the first sample of the new segment, and events on it are kept", async () => {
    const changes = {
      segments: [
        { onset: 0, sampleCount: 237 },
        { onset: 2.37, sampleCount: 263 },
      ],
      events: ["stimulus", "stimulus", "response"].map((label) => ({ onset: 2.37, duration: 0, label })),
    };
    const step = series(500, (i) => (i < 237 ? 0 : 5e-4));
    const { header, samples } = await roundTrip(recordingOf([{ name: "Cz", samples: step }], changes), extension);
    expect(header).toMatchObject(changes);
    expect(largestError(samples[0], step)).toBeLessThan(1e-8);
  });

  test("trigger codes become events, once however often they are exported", async () => {
    const codes = series(200, (i) => (i === 50 ? 3 : i === 120 ? 200 : 0));
    const first = await roundTrip(
      recordingOf([{ name: "STI 014", type: "stim", unit: "", samples: codes }]),
      extension,
    );
    const second = await roundTrip(first.back, extension);
    for (const events of [first.header.events, mergeEvents(second.back.header, findTriggers(second.back).events)]) {
      expect(events.map(({ onset, label }) => [onset, label])).toEqual([
        [0.5, "3"],
        [1.2, "200"],
      ]);
    }
  });

  test("an anonymised export names nobody and keeps the time of day", async () => {
    const { back, header } = await roundTrip(sampleRecording(), extension, { anonymise: true });
    expect([header.subject, header.startTime]).toEqual([undefined, "2000-01-01T10:20:30"]);
    for (const file of back.files) expect(readFileSync(file, "latin1")).not.toMatch(/Example|S01|1990|2021|04\.03\.21/);
  });

  test("a long recording is read in blocks", async () => {
    const sampleCount = 3_000_000;
    const { header } = recordingOf([{ name: "Cz", samples: [0] }], {
      sampleCount,
      samplingRate: 1000,
      segments: [{ onset: 0, sampleCount }],
    });
    let longest = 0;
    function read(start, stop) {
      longest = Math.max(longest, stop - start);
      return [new Float64Array(stop - start).fill(1e-4, Math.max(0, sampleCount - 1 - start))];
    }
    const { samples } = await roundTrip({ header, read, close() {} }, extension);
    expect(samples[0].findIndex((value) => value > 5e-5)).toBe(sampleCount - 1);
    expect(longest).toBeLessThanOrEqual(2 ** 21);
  });

  test("an export that is cancelled or fails its check leaves nothing", async () => {
    const folder = scratchFolder();
    const path = join(folder, `out.${extension}`);
    const cancel = ({ stage }) => {
      if (stage === "Writing") throw new CancelledError();
    };
    await expect(exportRecording(sampleRecording(), path, {}, cancel)).rejects.toThrow(CancelledError);
    const source = sampleRecording();
    let gain = 1;
    const drifting = {
      ...source,
      read: (...range) => source.read(...range).map((row) => row.map((value) => value * gain)),
    };
    const drift = ({ stage }) => (gain = stage.startsWith("Checking") ? 1.001 : 1);
    await expect(exportRecording(drifting, path, {}, drift)).rejects.toThrow(/failed its check/);
    expect(readdirSync(folder)).toEqual([]);
  });
});

test("existing files are replaced only by force, and the source never", async () => {
  const { path, back } = await roundTrip(sampleRecording(), "vhdr");
  await expect(exportRecording(sampleRecording(), path)).rejects.toThrow(/exists already/);
  await expect(exportRecording(back, path, { force: true })).rejects.toThrow(/never written to/);
  const folder = scratchFolder();
  writeFileSync(join(folder, "out.eeg"), "other");
  await expect(exportRecording(back, join(folder, "out.vhdr"))).rejects.toThrow(/out.eeg exists already/);
  expect((await exportRecording(back, join(folder, "out.vhdr"), { force: true })).files).toHaveLength(3);
});

test("an unknown extension lists those that exist", async () => {
  await expect(exportRecording(sampleRecording(), join(scratchFolder(), "out.xyz"))).rejects.toThrow(/\.edf.*\.vhdr/);
});

test("anonymising flags carried bytes for scrubbing and leaves the original alone", () => {
  const { header } = sampleRecording({ carried: { format: "FIF", bytes: new Uint8Array(1) } });
  expect(anonymiseHeader(header).carried.anonymise).toBe(true);
  expect([header.carried.anonymise, header.subject.id]).toEqual([undefined, "S01"]);
});

test.each([
  [[1, 0], {}, /sample 1 of Cz is 0 in place of NaN/],
  [[NaN, NaN], {}, /sample 0 of Cz/],
  [[1], {}, /number of samples/],
  [[1, NaN], { samplingRate: 100.01 }, /sampling rate/],
  [[1, NaN], { events: [{ onset: 0.01, duration: 0, label: "a" }] }, /"a" at 0.01 s/],
])("the read-back check notices a difference: %#", (samples, changes, message) => {
  const events = [{ onset: 0, duration: 0, label: "a" }];
  const meant = recordingOf([{ name: "Cz", samples: [1, NaN] }], { events });
  const written = recordingOf([{ name: "Cz", samples }], { events, ...changes });
  expect(() => checkWritten(meant, written, { eventSeconds: 0.001 }, () => {})).toThrow(message);
});
