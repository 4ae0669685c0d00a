import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openAsStored, openRecording } from "../../../main/formats/open.ts";
import { findTriggers } from "../../../main/formats/timing/triggers.ts";
import { checkReaderContract } from "../../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";

const expected = hasRecordings ? JSON.parse(readFileSync(recordingPath("expected.json"), "utf8")) : {};
const names = Object.keys(expected).filter((name) => /\.(edf|bdf|vhdr)$/i.test(name));

/** Where Unweave differs from MNE-Python on purpose. */
const OUR_EVENTS = {
  // MNE takes the onsets of lists that lack their zero byte for two more annotations.
  "edf/MB0400FU.EDF": {
    annotationCount: 2,
    firstAnnotations: [
      [0, "Segment: REC START ALLE EEG"],
      [1.14, "A1+A2 OFF"],
    ],
  },
  // A "New Segment" marker starts a segment and is no event.
  "brainvision/test_old_layout_latin1_software_filter.vhdr": { annotationCount: 0, firstAnnotations: [] },
};

describe.skipIf(!hasRecordings)("public recordings", () => {
  test.each(names)("%s agrees with MNE-Python", async (name) => {
    const mne = { ...expected[name], ...OUR_EVENTS[name] };
    // MNE read these without their BIDS sidecars.
    const recording = await openAsStored(recordingPath(name));
    const { samplingRate, sampleCount, channels, events } = recording.header;
    expect([samplingRate, sampleCount, channels.length]).toEqual([mne.samplingRate, mne.sampleCount, mne.channelCount]);
    expect(events).toHaveLength(mne.annotationCount);
    const first = events.slice(0, 3).map(({ onset, label }) => [Number(onset.toFixed(4)), label]);
    expect(first).toEqual(mne.firstAnnotations);

    for (const { index, name: label, samples, values, std } of mne.probes) {
      // MNE numbers the first of two equal names too.
      expect(channels[index].name).toBe(label.replace(/-Ref-0$/, "-Ref"));
      const [row] = recording.read(0, sampleCount, [index]);
      const mean = row.reduce((sum, value) => sum + value) / sampleCount;
      const deviation = Math.sqrt(row.reduce((sum, value) => sum + (value - mean) ** 2, 0) / sampleCount);
      // MNE resamples a slow channel as if it were periodic, so its last samples lean towards its first.
      const isResampled = channels[index].nativeRate !== undefined;
      expect(Math.abs(deviation - std)).toBeLessThanOrEqual((isResampled ? 1e-2 : 1e-6) * std);
      samples.slice(0, isResampled ? 2 : 3).forEach((sample, i) => {
        expect(Math.abs(row[sample] - values[i])).toBeLessThanOrEqual(1e-6 * Math.abs(values[i]) + 1e-9 * std);
      });
    }
    const triggers = findTriggers(recording).events.map(({ onset, label }) => [
      Math.round(onset * samplingRate),
      Number(label),
    ]);
    expect([triggers.length, triggers.slice(0, 3)]).toEqual([mne.triggerCount ?? 0, mne.firstTriggers ?? []]);
    recording.close();
  });

  test.each(names.filter((name) => /^(edf|brainvision)\//.test(name)))(
    "%s keeps the readers' contract",
    async (name) => {
      expect((await checkReaderContract(recordingPath(name))).header.sampleCount).toBe(expected[name].sampleCount);
    },
  );

  test("the gaps that MNE closes are kept", async () => {
    const { header } = await checkReaderContract(recordingPath("edf/edfPlusD.edf"));
    expect(header.segments.slice(0, 2)).toEqual([
      { onset: 0, sampleCount: 200 },
      { onset: 2, sampleCount: 200 },
    ]);
  });

  test("a hypnogram is refused as holding no signals", async () => {
    await expect(openRecording(recordingPath("edf/SC4001EC-Hypnogram.edf"))).rejects.toThrow(/only annotations/);
  });
});
