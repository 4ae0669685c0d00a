import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { canonicalElectrode, standardPosition } from "../../common/model/standard-positions.ts";
import { applyElectrodeFile } from "../../main/formats/electrodes/apply.ts";
import { expectWithin } from "../support/close-to.ts";
import { checkReaderContract } from "../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

function expectSamePositions({ path, positions }, scale = 1) {
  const channels = Object.keys(positions).map((name) => ({ name, type: "eeg", unit: "V" }));
  expect(channels.length).toBeGreaterThan(2);
  const placed = applyElectrodeFile({ channels, warnings: [] }, path).channels;
  expectWithin(
    placed.map(({ position }) => position.map((value) => value * scale)),
    Object.values(positions),
    1e-6,
  );
}

test("the standard positions are those of MNE's spherical montages", () => {
  const montages = askPeer(
    "positions.py",
    ["1020", "1010", "1005"].map((system) => ["spherical", `spherical_${system}`]),
  );
  for (const montage of montages) {
    const names = Object.keys(montage).filter((name) => !["NAS", "LPA", "RPA"].includes(name));
    expect(names.length).toBeGreaterThan(20);
    expect(names.map(canonicalElectrode)).toEqual(names);
    // The montages were computed from points rounded to four decimals: 2e-4 is 0.02 mm.
    expectWithin(
      names.map((name) => standardPosition(name).map((value) => value / 0.095)),
      names.map((name) => montage[name]),
      2e-4,
    );
  }
});

test(".elc, .sfp and .bvef files give MNE's positions in the head frame", () => {
  const bvef = join(scratchFolder(), "cap.bvef");
  const electrodes = [
    ["Fp1", -90, -72],
    ["F4", 60, 51],
    ["P3", -60, 51],
    ["TP10", 113, -18],
  ].map(
    ([name, theta, phi], at) =>
      `<Electrode><Name>${name}</Name><Theta>${theta}</Theta><Phi>${phi}</Phi><Radius>1</Radius><Number>${at + 1}</Number></Electrode>`,
  );
  writeFileSync(bvef, `<?xml version="1.0"?><Electrodes>${electrodes.join("")}</Electrodes>`);
  const [elc, sfp, ideal] = askPeer(
    "positions.py",
    ["colin27_1005.elc", "GSN-HydroCel-129.sfp", bvef].map((file) => ["electrodes", file]),
  );
  expectSamePositions(elc);
  // MNE leaves an .sfp file in its centimetres.
  expectSamePositions(sfp, 100);
  expectSamePositions(ideal);
});

test.skipIf(!hasRecordings)("a .locs file gives MNE's positions, and those of the .set file made from it", async () => {
  const electrodes = recordingPath("attention/eeglab_chan32.locs");
  const [locs] = askPeer("positions.py", [["electrodes", electrodes]]);
  expectSamePositions(locs);
  const { header } = await checkReaderContract(recordingPath("attention/eeglab_data.set"));
  expectWithin(
    header.channels.map(({ position }) => position),
    header.channels.map(({ name }) => locs.positions[name]),
    1e-6,
  );
});

test.skipIf(!hasRecordings)("both BIDS data sets read as in MNE-BIDS", async () => {
  const paths = [
    "bids/ds002778/sub-pd6/ses-off/eeg/sub-pd6_ses-off_task-rest_eeg.edf",
    "bids/tiny/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr",
  ].map(recordingPath);
  // The second has its positions twice, with and without a space in the name, and MNE-BIDS then reads neither.
  const copy = scratchFolder();
  cpSync(recordingPath("bids/tiny"), copy, {
    recursive: true,
    filter: (path) => !/ses-eeg_(electrodes|coordsystem)/.test(path),
  });
  const answers = askPeer("positions.py", [
    ["bids", paths[0]],
    ["bids", paths[1].replace(recordingPath("bids/tiny"), copy)],
  ]);
  // The first has 4 padding marks in both the file and the table, and MNE-BIDS lists them twice.
  expect(answers[0].events.splice(-4).map(([, , label]) => label)).toEqual(Array(4).fill("BAD_ACQ_SKIP"));
  for (const [at, peer] of answers.entries()) {
    const { channels, events } = (await checkReaderContract(paths[at])).header;
    expect(channels.map(({ type }) => type)).toEqual(peer.types.map((type) => type.replace(/gsr|temperature/, "misc")));
    expect(channels.filter(({ bad }) => bad).map(({ name }) => name)).toEqual(peer.bads);
    const placed = channels.filter(({ position }) => position);
    expect(placed.map(({ name }) => name)).toEqual(Object.keys(peer.positions));
    expectWithin(
      placed.map(({ position }) => position),
      Object.values(peer.positions),
      1e-7,
    );
    expect(events.map(({ label }) => label)).toEqual(peer.events.map(([, , label]) => label));
    expectWithin(
      events.map(({ onset, duration }) => [onset, duration]),
      peer.events.map((event) => event.slice(0, 2)),
      1e-6,
    );
  }
});
