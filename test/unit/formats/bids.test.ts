import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { readEventsTable } from "../../../main/formats/bids/events.ts";
import { applySidecars, withSidecars } from "../../../main/formats/bids/sidecars.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { expectWithin } from "../../support/close-to.ts";
import { checkReaderContract } from "../../support/reader-contract.ts";
import { sampleRecording, sampleWithGap } from "../../support/sample-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

const STEM = "sub-01/eeg/sub-01_task-rest";

/** Returns the recording's path. In tables, "|" ends a row and a blank ends a cell. */
function dataSet(files, isDescribed = true) {
  const root = join(scratchFolder(), "study");
  mkdirSync(join(root, dirname(STEM)), { recursive: true });
  if (isDescribed) writeFileSync(join(root, "dataset_description.json"), "{}");
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(root, name), name.endsWith(".tsv") ? text.replaceAll(" ", "\t").replaceAll("|", "\n") : text);
  }
  return join(root, `${STEM}_eeg.set`);
}

const apply = (files, { header } = sampleRecording()) => applySidecars(header, dataSet(files));
const badNames = ({ channels }) => channels.filter(({ bad }) => bad).map(({ name }) => name);
const timed = ({ events }) => events.map(({ onset, label }) => `${Number(onset.toFixed(6))} ${label}`);

test("opening a recording takes types and bad channels from its sidecar", async () => {
  const path = dataSet({
    [`${STEM}_channels.tsv`]:
      "name type units status|Fp1 VEOG µV good|C3 EEG mV BAD|C4 EEG n/a good|Oz MEGMAG n/a n/a|Pz EEG µV bad",
  });
  await exportRecording(sampleRecording(), path);
  const { header, samples } = await checkReaderContract(path);
  expect(header.channels.map(({ type }) => type)).toEqual(["eog", "eeg", "eeg", "eeg", "eeg", "eog"]);
  expect(badNames(header)).toEqual(["C3"]);
  expectWithin(samples, sampleRecording().read(0, 1000), 1e-11);
  expect(header.warnings.join()).toMatch(/does not list Fp2, VEOG.*match no channel: Pz.*Oz \(MEGMAG\).*C3 \(mV\)/);
});

test("a sidecar's unit scales a channel that has none, and frees a trigger channel of one", () => {
  const channels = [
    { name: "Cz", type: "misc", unit: "" },
    { name: "Belt", type: "misc", unit: "" },
    { name: "D", type: "eeg", unit: "V", unitFactor: 1e-6 },
  ];
  const { header } = sampleRecording({ channels, sampleCount: 1 });
  const file = {
    ...recordingFromSamples(
      header,
      [2, 3, 5e-6].map((value) => Float64Array.of(value)),
    ),
    files: [],
  };
  const opened = withSidecars(
    file,
    dataSet({ [`${STEM}_channels.tsv`]: "name type units|Cz EEG mV|Belt RESP mm|D TRIG n/a" }),
  );
  expect(opened.header.channels.map(({ type, unit }) => `${type} ${unit}`)).toEqual(["eeg V", "resp mm", "stim "]);
  expectWithin(opened.read(0, 1), [2e-3, 3, 5], 1e-12);
  expect(opened.files).toHaveLength(1);
});

describe("inheritance", () => {
  const marks = (name) => `name status|C4 good|${name} bad`;

  test("the nearest sidecar that applies wins", () => {
    const above = {
      "task-rest_channels.tsv": marks("Fp1"),
      "channels.tsv": marks("Oz"),
      "task-other_channels.tsv": marks("C3"),
      [`${STEM}_run-2_channels.tsv`]: marks("C3"),
    };
    expect(badNames(apply(above))).toEqual(["Fp1"]);
    expect(badNames(apply({ ...above, "sub-01/sub-01_channels.tsv": marks("Fp2") }))).toEqual(["Fp2"]);
  });

  test("nothing is inherited from outside a data set, nor by a file that is not named for BIDS", () => {
    const { header } = sampleRecording();
    expect(apply({ "../channels.tsv": marks("Oz") })).toEqual(header);
    expect(applySidecars(header, dataSet({ "channels.tsv": marks("Oz") }, false))).toEqual(header);
    expect(applySidecars(header, join(dataSet({ "sub-01/eeg/channels.tsv": marks("Oz") }), "../eeg.set"))).toEqual(
      header,
    );
  });
});

describe("events", () => {
  test("those that the file has too are not doubled, under the same name or another", () => {
    const table = "onset duration trial_type|0.5 0 cue|0.501 0 target|1.2 1 BAD_move|2 0 film|3.5 n/a press";
    expect(timed(apply({ [`${STEM}_events.tsv`]: table }))).toEqual([
      "0.5 cue",
      "0.501 target",
      "1.2 BAD_move",
      "1.2 eyes closed",
      "2 film",
      "3.1 target",
      "3.5 press",
    ]);
  });

  test.each([
    ["along the samples", "2 3 boundary|2.5 0 after|3 0 new"],
    ["on the clock", "5.5 0 after|6 0 new"],
  ])("onsets %s find their place after a gap", (_, rows) => {
    const header = apply({ [`${STEM}_events.tsv`]: `onset duration trial_type|${rows}` }, sampleWithGap());
    expect(timed(header)).toEqual(["0.5 before", "5.5 after", "6 new"]);
    expect(header.warnings.join()).toMatch(/has gaps/);
  });

  test("a table reads the same however it was saved", () => {
    const text = "onset\tduration\ttrial_type\tvalue\n2.5\tn/a\tn/a\t7\n1.25\t0.5\tVidéo\t1\nn/a\t0\tlost\t2\n";
    const path = join(scratchFolder(), "events.tsv");
    for (const form of [
      text,
      `\ufeff${text}`,
      Buffer.from(`\ufeff${text}`, "utf16le"),
      Buffer.from(text, "latin1"),
      text.replaceAll("\n", "\r\n\r\n"),
      text.replaceAll(".", ",").replaceAll("\t", ";"),
      text.replaceAll("\t", ","),
      `Onset times\n\n${text.replace("onset", "Onset").replace("trial_type", "Trial Type")}`,
    ]) {
      writeFileSync(path, form);
      const { events, warnings } = readEventsTable(path);
      expect(events).toEqual([
        { onset: 1.25, duration: 0.5, label: "Vidéo" },
        { onset: 2.5, duration: 0, label: "7" },
      ]);
      expect(warnings.at(-1)).toMatch(/without an onset.*1 of 3/);
    }
  });
});

test("positions take the axes, the unit and the landmarks of their coordinate system", () => {
  const files = (system) => ({
    "sub-01/eeg/sub-01_space-CTF_electrodes.tsv": "name x y z|Oz -90 0 10|C3 0 60 70",
    "sub-01/eeg/sub-01_space-CTF_coordsystem.json": JSON.stringify({
      EEGCoordinateSystem: "CTF",
      EEGCoordinateUnits: "mm",
      ...system,
    }),
  });
  expectWithin(apply(files({})).channels[2].position, [-0.06, 0, 0.07], 1e-12);
  const landmarks = {
    AnatomicalLandmarkCoordinateUnits: "cm",
    AnatomicalLandmarkCoordinates: { NAS: [9, 0, -2], LPA: [0, 7, -2], RPA: [0, -7, -2] },
  };
  expectWithin(apply(files(landmarks)).channels[2].position, [-0.06, 0, 0.09], 1e-12);
});

test.each([
  ["events.tsv", "time label|1 a", /rest_events.tsv has no header row that names onset/],
  ["events.tsv", "onset duration|1 0|soon 0", /Line 3 of sub-01_task-rest_events.tsv has "soon" under onset/],
  ["events.tsv", "onset duration|1.5 0|1,234 0", /events.tsv.*thousands/],
  ["events.tsv", "onset duration|1 -1", /events.tsv has the negative duration/],
  ["events.tsv", 'onset trial_type|1 "a|2 b', /Line 2 of .*events.tsv has a quotation mark/],
  ["channels.tsv", "name status|Oz noisy", /channels.tsv has the status "noisy"/],
  ["channels.tsv", "name status|Oz EEG bad", /channels.tsv has 3 cells/],
  ["coordsystem.json", '{"EEGCoordinateUnits": ', /coordsystem.json cannot be read/],
])("a damaged %s names itself (%j)", (ending, text, message) => {
  expect(() => apply({ [`${STEM}_electrodes.tsv`]: "name x y z|Oz 0 -90 0", [`${STEM}_${ending}`]: text })).toThrow(
    message,
  );
});
