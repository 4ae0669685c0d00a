import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parseUnit } from "../../common/model/units.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { largestError, recordingOf, series } from "../support/round-trip.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../support/sample-recording.ts";
import { askPeer } from "./peer.ts";

const ramp = (length, top) => series(length, (i) => top * ((2 * i) / length - 1));
const codes = series(300, (i) => (i >= 50 && i < 53 ? 5 : i >= 120 && i < 123 ? 40000 : 0));
const withTrigger = (name) =>
  recordingOf([
    { name: "Cz", samples: ramp(300, 1e-4) },
    { name, type: "stim", unit: "", samples: codes },
  ]);
const slow = ramp(6, 40);

const SOURCES = {
  plain: sampleRecording(),
  gap: sampleWithGap(),
  trials: sampleTrials(),
  oddRate: sampleRecording({ samplingRate: 600.614990234375, sampleCount: 3001 }),
  padded: sampleRecording({ samplingRate: 256, sampleCount: 997 }),
  status: withTrigger("Status"),
  sti: withTrigger("STI 014"),
  extremes: recordingOf([
    { name: "MEG1", type: "mag", unit: "T", samples: ramp(100, 1.23456e-12) },
    { name: "Large", type: "misc", unit: "", samples: ramp(100, 1.7e9) },
    { name: "Flat", samples: series(100, () => 3e-6) },
  ]),
  mixed: {
    ...recordingOf([
      { name: "Cz", samples: ramp(300, 1e-4) },
      { name: "Temp", type: "misc", unit: "degC", nativeRate: 2, samples: ramp(300, 40) },
    ]),
    readNative: (_, start, stop) => slow.slice(start, stop),
  },
  long: recordingOf([{ name: "Cz", samples: ramp(8200, 1e-4) }], {
    samplingRate: 1,
    startTime: "2021-03-04T10:20:30.202312",
    events: [{ onset: 8195, duration: 0, label: "Comment/late" }],
  }),
  undated: sampleRecording({ startTime: undefined, subject: undefined }),
  ...Object.fromEntries(
    [1924, 1985, 2084, 2090].map((year) => [year, sampleRecording({ startTime: `${year}-03-04T10:20:30` })]),
  ),
};
const PAIRS = [
  ["mne", "vhdr"],
  ...["mne", "edfio", "pyedflib"].flatMap((peer) => [
    [peer, "edf"],
    [peer, "bdf"],
  ]),
];

const folder = mkdtempSync(join(tmpdir(), "unweave-test-"));
const answers = new Map();

beforeAll(async () => {
  const requests = [];
  for (const [name, source] of Object.entries(SOURCES)) {
    for (const extension of ["edf", "bdf", "vhdr"]) await exportRecording(source, join(folder, `${name}.${extension}`));
    requests.push(...PAIRS.map(([peer, extension]) => [peer, join(folder, `${name}.${extension}`)]));
  }
  askPeer("read_edf_brainvision.py", requests).forEach((answer, i) => answers.set(requests[i].join(), answer));
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(PAIRS)("%s reading %s", (peer, extension) => {
  function read(name) {
    const answer = answers.get([peer, join(folder, `${name}.${extension}`)].join());
    expect(answer.error).toBeUndefined();
    return answer;
  }

  function expectSamples(name) {
    const { header, read: readSource } = SOURCES[name];
    const answer = read(name);
    expect(answer.names).toEqual(header.channels.map((channel) => channel.name));
    // Eight characters hold the record length of a whole-number rate exactly, and that of others nearly.
    const driftSamples = Math.abs(answer.rates[0] / header.samplingRate - 1) * header.sampleCount;
    expect(driftSamples).toBeLessThanOrEqual(Number.isInteger(header.samplingRate) ? 0 : 0.01);
    readSource(0, header.sampleCount).forEach((row, channel) => {
      const factor = parseUnit(answer.units?.[channel] ?? "")?.factor ?? 1;
      const error = largestError(
        answer.samples[channel].map((value) => value * factor),
        row,
      );
      expect(error / Math.max(...row.map(Math.abs))).toBeLessThan(extension === "edf" ? 2e-5 : 1e-7);
    });
    return answer;
  }

  test.each(["plain", "oddRate", "padded"])("gets the samples, units, events and start: %s", (name) => {
    const { header } = SOURCES[name];
    const answer = expectSamples(name);
    const slack = extension === "vhdr" ? 1.001 / header.samplingRate : 1e-6;
    const events = answer.events.filter(([, , label]) => label !== "BAD_ACQ_SKIP");
    expect(events.map(([, , label]) => label)).toEqual(
      header.events.map(({ label }) => (extension === "vhdr" ? `Comment/${label}` : label)),
    );
    expect(
      largestError(
        events.map(([onset]) => onset),
        header.events.map(({ onset }) => onset),
      ),
    ).toBeLessThan(slack / 2);
    expect(
      largestError(
        events.map(([, duration]) => duration),
        header.events.map(({ duration }) => duration),
      ),
    ).toBeLessThan(slack);
    expect(answer.start).toBe(header.startTime);
  });

  test("gets trials end to end, with their conditions", () => {
    const labels = expectSamples("trials").events.map(([, , label]) => label.replace("Comment/", ""));
    expect(labels.filter((label) => /left|right/.test(label))).toEqual(SOURCES.trials.header.trials.conditions);
  });

  test.each(["status", "sti"])("gets trigger codes, as a channel and as events: %s", (name) => {
    const answer = expectSamples(name);
    expect(answer.samples[1]).toEqual([...codes]);
    if (name === "status" && extension === "bdf") {
      expect(answer.events).toEqual([]);
      if (peer === "mne")
        expect(answer.triggers).toEqual([
          [50, 5],
          [120, 40000],
        ]);
    } else {
      expect(answer.events.map(([onset, , label]) => [onset, label.replace(/\D/g, "")])).toEqual([
        [0.5, "5"],
        [1.2, "40000"],
      ]);
    }
  });

  test("accepts a long file with a fractional start", () => {
    const answer = expectSamples("long");
    expect(answer.events[0][0]).toBeCloseTo(8195, 6);
    // MNE keeps whole seconds of an EDF start.
    expect(answer.start).toMatch(
      peer === "mne" && extension !== "vhdr" ? "2021-03-04T10:20:30" : "2021-03-04T10:20:30.202312",
    );
  });

  test.each(["undated", "1924", "1985", "2084", "2090"])("accepts the date: %s", (name) => {
    const isHeld = extension === "vhdr" ? name !== "undated" : name === "1985" || name === "2084";
    expect(read(name).start ?? "unknown").toMatch(isHeld ? SOURCES[name].header.startTime : /^(unknown|1985-01-01)/);
  });

  if (peer !== "mne") {
    test("gets extreme ranges and a flat channel", () => expectSamples("extremes"));

    test("gets a slow channel at its own rate", () => {
      expect(read("mixed").rates).toEqual([100, 2]);
      expect(largestError(read("mixed").samples[1], slow)).toBeLessThan(1e-3);
    });
  }

  // EDFlib refuses every discontinuous file.
  if (peer !== "pyedflib") {
    test("gets the samples on both sides of a gap", () => {
      const { events, continuous } = expectSamples("gap");
      if (peer === "edfio") expect([continuous, events[1]]).toEqual([false, [5.5, 0.2, "after"]]);
      if (extension === "vhdr") expect(events.at(-1)).toEqual([2.5, 0.2, "Comment/after"]);
    });
  }

  if (extension === "vhdr") {
    test("gets the electrode positions", () => {
      const positions = SOURCES.plain.header.channels.flatMap(({ position }) => position ?? []);
      expect(largestError(read("plain").positions.flat(), positions)).toBeLessThan(1e-8);
    });
  } else if (peer === "mne") {
    test("gets the filter edges", () => expect(read("plain").filters).toEqual([0.1, 70]));
  }
});
