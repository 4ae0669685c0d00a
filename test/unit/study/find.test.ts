import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { planFif } from "../../../main/formats/fif/write.ts";
import { findRecordings } from "../../../main/study/discovery/find.ts";
import { longRecording } from "../../bench/synthetic.ts";
import { writeText } from "../../support/bids-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

function folderOf(names) {
  const folder = scratchFolder();
  for (const name of names) writeText(join(folder, name), "{}");
  return folder;
}

const namesOf = (found) => found.map(({ name }) => name);

test("a recording is found once, whatever its companions, and nothing else is", () => {
  const folder = folderOf([
    ...[
      "s10.EDF",
      "s2.vhdr",
      "s2.vmrk",
      "s2.eeg",
      "b/x.set",
      "b/x.fdt",
      "m.ds/m.res4",
      "m.ds/m.meg4",
      "m.ds/hz.ds/hz.res4",
    ],
    ...["e.mff/signal1.bin", "e.mff/info.xml", "x-ica.fif", "x-cov.fif", "._s10.edf", ".trash/old.edf", "new.edf.part"],
    ...["derivatives/s2_clean.edf", "sourcedata/s2.bdf", "notes.txt", "lost.eeg", "empty_room_raw.fif", "term.edf"],
  ]);
  const { isBids, recordings, emptyRooms, skipped } = findRecordings(folder);
  expect(isBids).toBe(false);
  expect(namesOf(recordings)).toEqual(["b/x.set", "e.mff", "m.ds", "s2.vhdr", "s10.EDF", "term.edf"]);
  expect(namesOf(emptyRooms)).toEqual(["empty_room_raw.fif"]);
  expect(skipped).toEqual([{ name: "lost.eeg", reason: "There is no lost.vhdr beside it." }]);
  expect(namesOf(findRecordings(join(folder, "m.ds")).recordings)).toEqual(["m.ds"]);
});

test("the later parts of a FIF file are no recordings, but a file that is only named like one is", async () => {
  const folder = scratchFolder();
  const recording = longRecording({ channelCount: 2, seconds: 20, samplingRate: 100 });
  const writer = { name: "FIF", extension: ".fif", plan: (source, onProgress) => planFif(source, onProgress, 12_000) };
  expect((await exportRecording(recording, join(folder, "long.fif"), { writer })).files.length).toBeGreaterThan(1);
  for (const name of ["run.fif", "run-1.fif"]) await exportRecording(recording, join(folder, name));
  expect(namesOf(findRecordings(folder).recordings).sort()).toEqual(["long.fif", "run-1.fif", "run.fif"]);
});

test("a table of numbers is a recording where it stands alone, and is named where it does not", () => {
  const folder = folderOf(["a/readme.txt", "b/s.edf"]);
  for (const name of ["a/s.csv", "b/log.csv"]) writeText(join(folder, name), `Fz,Cz\n${"1.5,-2\n".repeat(50)}`);
  const { recordings, skipped } = findRecordings(folder);
  expect([namesOf(recordings), namesOf(skipped)]).toEqual([["a/s.csv", "b/s.edf"], ["b/log.csv"]]);
});

test("a BIDS data set gives people and entities, and keeps empty rooms and calibration apart", () => {
  const meg = "sub-02/ses-a/meg/sub-02_ses-a";
  const folder = folderOf([
    ...["dataset_description.json", "code/x_eeg.edf", "derivatives/x/sub-01/eeg/sub-01_task-a_eeg.edf"],
    ...["eeg.vhdr", "eeg.eeg", "eeg.vmrk", "eeg.json", "events.tsv"].map(
      (end) => `sub-01/eeg/sub-01_task-a_run-1_${end}`,
    ),
    ...["task-a_split-01_meg.fif", "task-a_split-02_meg.fif", "acq-crosstalk_meg.fif", "acq-calibration_meg.dat"].map(
      (end) => `${meg}_${end}`,
    ),
    ...[`${meg}_markers.sqd`, `${meg}_task-noise_meg.fif`, `${meg}_task-bti_meg/config`],
    ...["sub-emptyroom/meg/sub-emptyroom_task-noise_meg.fif", "sub-03/ieeg/sub-03_task-a_ieeg.edf"],
  ]);
  const { isBids, recordings, emptyRooms, skipped } = findRecordings(folder);
  expect(isBids).toBe(true);
  expect(recordings.map(({ person, entities }) => [person, entities])).toEqual([
    ["sub-01", { sub: "01", task: "a", run: "1" }],
    ["sub-02", { sub: "02", ses: "a", task: "a" }],
    ["sub-02", { sub: "02", ses: "a", task: "bti" }],
  ]);
  expect(emptyRooms.map(({ person }) => person)).toEqual(["sub-02", "sub-emptyroom"]);
  expect(skipped.map(({ reason }) => reason)).toEqual(["It is intracranial."]);
  expect(findRecordings(folder, { people: ["sub-01"] }).recordings).toHaveLength(1);
});

test.skipIf(process.platform === "win32")(
  "links are followed once and never upwards, and a broken one is listed",
  () => {
    const folder = folderOf(["study/a/s.edf", "elsewhere/t.edf", "beside.edf"]);
    const study = join(folder, "study");
    const links = {
      "a/loop": study,
      up: folder,
      more: join(folder, "elsewhere"),
      twin: join(study, "a"),
      "u.edf": "gone",
      self: "self",
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(study, name));
    expect(namesOf(findRecordings(study).recordings)).toEqual(["a/s.edf", "more/t.edf", "u.edf"]);
  },
);

test("a folder that is missing, or holds too many recordings, is refused", () => {
  const folder = scratchFolder();
  expect(() => findRecordings(join(folder, "none"))).toThrow(/no such file or folder/);
  for (let k = 0; k < 4; k++) mkdirSync(join(folder, `${k}.ds`));
  expect(findRecordings(folder, { most: 4 }).recordings).toHaveLength(4);
  expect(() => findRecordings(folder, { most: 3 })).toThrow(/more than 3 recordings/);
});
