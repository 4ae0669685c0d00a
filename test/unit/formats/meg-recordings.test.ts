import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkReaderContract } from "../../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";

const expected = hasRecordings ? JSON.parse(readFileSync(recordingPath("expected.json"), "utf8")) : {};
const withRecordings = test.skipIf(!hasRecordings);

withRecordings.each([
  "fif/141027_cropped_90Hz_raw.fif",
  "fif/sample_audvis_trunc_raw_sss.fif",
  "fif/test_ctf_comp_raw.fif",
  "fif/test_elekta_3ch_raw.fif",
  "ctf/somMDYO-18av.ds",
  "ctf/testdata_ctf_short_discontinuous.ds",
  "kit/Example_PQA160C_1001-export_anonymyze.con",
  "kit/MQKIT_125_2sec.con",
  "kit/test.sqd",
])("%s has the rate, counts and samples that MNE reads", async (name) => {
  const { header, samples } = await checkReaderContract(recordingPath(name));
  const { samplingRate, sampleCount, channelCount, probes } = expected[name];
  expect([header.samplingRate, header.sampleCount, header.channels.length]).toEqual([
    samplingRate,
    sampleCount,
    channelCount,
  ]);
  for (const probe of probes) {
    expect(header.channels[probe.index].name).toBe(probe.name);
    probe.samples.forEach((sample, at) => expect(samples[probe.index][sample] / probe.values[at]).toBeCloseTo(1, 5));
  }
});

withRecordings("CTF trials that were recorded apart have a gap, where MNE joins them", async () => {
  const { header } = await checkReaderContract(recordingPath("ctf/testdata_ctf_short_discontinuous.ds"));
  expect(header.segments).toEqual([
    { onset: 0, sampleCount: 1201 },
    { onset: expect.closeTo(100, 6), sampleCount: 1201 },
  ]);
});

withRecordings("averages are trials", async () => {
  const ctf = await checkReaderContract(recordingPath("ctf/somMDYO-18av.ds"));
  expect(ctf.header.trials).toEqual({ tmin: -62 / 1250, conditions: ["Average", "PlusMinus"], averaged: [302, 302] });
  const fif = await checkReaderContract(recordingPath("fif/test-ave.fif.gz"));
  expect(fif.header.trials.averaged).toEqual([3, 6, 6, 6]);
});

// MNE takes every line to idle high, so on these it reports code 255 at the end of each pulse.
withRecordings.each(["kit/test.sqd", "kit/Example_PQA160C_1001-export_anonymyze.con"])(
  "the pulses in %s have code 1, and end where MNE's events begin",
  async (name) => {
    const codes = (await checkReaderContract(recordingPath(name))).samples.at(-1);
    const ends = [...codes.keys()].filter((at) => codes[at - 1] === 1 && codes[at] === 0);
    expect(new Set(codes)).toEqual(new Set([0, 1]));
    expect(ends).toEqual(expected[name].firstTriggers.map(([sample]) => sample));
  },
);
