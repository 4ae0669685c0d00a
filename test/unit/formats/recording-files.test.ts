import { appendFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { catalogue } from "../../../main/api/catalogue.ts";
import { planFif } from "../../../main/formats/fif/write.ts";
import { readers } from "../../../main/formats/readers.ts";
import { companionsBeside, isRecordingFolder, recordingStem } from "../../../main/formats/recording-files.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { createLayout } from "../../../main/project/archive/input-files.ts";
import { findRecordings } from "../../../main/study/discovery/find.ts";
import { stampNewRecordings } from "../../../main/study/discovery/stamps.ts";
import { longRecording } from "../../bench/synthetic.ts";
import { writeText } from "../../support/bids-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Adds a reader that only declares its files, until the running test ends. */
function declare(layout) {
  readers.unshift({ name: "Toy", recognises: () => false, ...layout });
  onTestFinished(() => void readers.shift());
}

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeText(join(folder, name), text);
  return folder;
}

const foundIn = (folder) => findRecordings(folder).recordings.map(({ name }) => name);

test("a reader's declaration alone makes its companions known to the search, archives and file dialogs", () => {
  const folder = folderOf({ "a.toy": "", "a.SAM": "", "a.evt": "", "a-noise.toy": "", "b.sam": "", "c.evt": "" });
  expect(findRecordings(folder)).toMatchObject({ recordings: [], skipped: [] });
  declare({
    extensions: [".toy"],
    companions: [
      { extension: ".sam", holdsSamples: true },
      { extension: ".evt", holdsSamples: false },
    ],
    namesWithoutSamples: /-noise\.toy$/,
    nameEnding: /(_all)?\.toy$/,
  });
  expect(foundIn(folder)).toEqual(["a.toy"]);
  expect(findRecordings(folder).skipped).toEqual([{ name: "b.sam", reason: "There is no b.toy beside it." }]);
  expect(companionsBeside(join(folder, "a.toy")).map((path) => basename(path))).toEqual(["a.SAM", "a.evt"]);
  expect(catalogue().readable).toEqual(expect.arrayContaining([".toy", ".sam", ".evt"]));
  expect(recordingStem("a_all.toy")).toBe("a");
});

test("declared parts are no recordings, and a watched recording is not at rest while one of them grows", () => {
  const folder = folderOf({ "a.toy": "goes on", "a+2.toy": "", "b.toy": "", "b+2.toy": "" });
  declare({ extensions: [".toy"], parts: { number: /\+\d+(?=\.toy)/, isContinued: (file) => file.size > 0 } });
  expect(foundIn(folder).sort()).toEqual(["a.toy", "b+2.toy", "b.toy"]);
  const stamp = () => stampNewRecordings(folder, [], ignoreProgress).find(({ path }) => path.endsWith("a.toy")).stamp;
  const before = stamp();
  appendFileSync(join(folder, "b+2.toy"), "more");
  expect(stamp()).toBe(before);
  appendFileSync(join(folder, "a+2.toy"), "more");
  expect(stamp()).not.toBe(before);
});

test("a declared folder is one recording, is told by its marker under another name, and keeps its name in an archive", () => {
  const folder = folderOf({ "a.box/inner.edf": "", "a.box/box.ini": "", "renamed/box.ini": "" });
  const inner = join(folder, "a.box", "box.ini");
  function entry() {
    const layout = createLayout();
    layout.place(inner, [inner]);
    return layout.entryOf(inner);
  }
  const seen = () => [foundIn(folder), isRecordingFolder(join(folder, "renamed")), entry()];
  expect(seen()).toEqual([["a.box/inner.edf"], false, "recordings/1/box.ini"]);
  declare({ extensions: [".box"], folder: { marker: /^box\.ini$/ } });
  expect(seen()).toEqual([["a.box"], true, "recordings/1/a.box/box.ini"]);
  expect(isRecordingFolder(folder)).toBe(false);
});

test("a watched FIF file whose name ends in _meg is not at rest while its second part grows", async () => {
  const folder = scratchFolder();
  const recording = longRecording({ channelCount: 2, seconds: 20, samplingRate: 100 });
  const writer = { name: "FIF", extension: ".fif", plan: (source, onProgress) => planFif(source, onProgress, 12_000) };
  await exportRecording(recording, join(folder, "x_meg.fif"), { writer });
  const stamps = () => stampNewRecordings(folder, [], ignoreProgress).map(({ stamp }) => stamp);
  const before = stamps();
  appendFileSync(join(folder, "x_meg-1.fif"), "more");
  expect(before).toHaveLength(1);
  expect(stamps()).not.toEqual(before);
});
