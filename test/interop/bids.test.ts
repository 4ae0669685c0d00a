import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesBelow, readTsv, writeStudy, writeText } from "../support/bids-study.ts";
import { runCommand, succeed } from "../support/command.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

const tableOf = (out, ending) =>
  readTsv(
    join(
      out,
      filesBelow(out).find((name) => name.endsWith(ending)),
    ),
  );

/** What is missing from the raw data has the rank of the rejected components, and the rest is rounding. */
function expectRemoved({ removed }, out) {
  const count = tableOf(out, "components.tsv").filter(({ status }) => status === "bad").length;
  expect(count).toBeGreaterThan(0);
  expect(removed.filter((value) => value > 2e-3 * removed[0])).toHaveLength(count);
}

function expectSameEvents(found, expected) {
  expect(found.map(([, , label]) => label)).toEqual(expected.map(([, , label]) => label));
  found.forEach((event, k) => [0, 1].forEach((at) => expect(event[at]).toBeCloseTo(expected[k][at], 5)));
}

test("mne-bids reads each format with its bad channels and events, and a crop moves the events", async () => {
  const folder = scratchFolder();
  const raw = join(folder, "raw");
  await writeStudy(raw, ["01"], { channelCount: 8 });
  const stem = join(raw, "sub-01/eeg/sub-01_task-rest");
  const onsets = [4, 12.5, 20, 31, 44];
  writeText(
    `${stem}_events.tsv`,
    `onset\tduration\ttrial_type\tresponse_time\n${onsets.map((at) => `${at}\t0.5\tgo\t-${at / 100}\n`).join("")}`,
  );
  writeText(`${stem}_channels.tsv`, "name\ttype\tunits\n");
  const { channels } = await succeed(folder, `info ${stem}_eeg.edf --json`);
  const rows = channels.map(({ name, type }, k) => `${name}\t${type.toUpperCase()}\t${k === 3 ? "bad" : "good"}\n`);
  writeText(`${stem}_channels.tsv`, `name\ttype\tstatus\n${rows.join("")}`);
  const runs = [
    "--format vhdr --event go --fit-on continuous",
    "--format edf",
    "--format bdf",
    "--format set",
    "--crop 10:50 --resample 100",
  ];
  const cases = runs.map((_, k) => ({ raw, out: join(folder, `out${k}`) }));
  for (const [k, words] of runs.entries()) await succeed(folder, `bids raw out${k} participant --reject 1,2 ${words}`);

  const answers = await askPeer("bids_derivatives.py", cases);
  const trials = ({ events }) => events.filter(([, , label]) => label === "go");
  answers.forEach(({ clean, raw, warnings }, k) => {
    expect(warnings.filter((text) => /did not find|not found|mapping|mismatch/i.test(text))).toEqual([]);
    expect(clean).toMatchObject({ names: raw.names, types: raw.types, bads: [channels[3].name], line: 50 });
    if (k === 4) return;
    expectRemoved(answers[k], cases[k].out);
    expectSameEvents(trials(clean), trials(raw));
  });
  expect(answers[0].trials).toEqual([5]);
  expect(answers[4].clean).toMatchObject({ rate: 100, count: 4000 });
  expectSameEvents(
    trials(answers[4].clean),
    onsets.slice(1).map((at) => [at - 10, 0.5, "go"]),
  );
  const carried = tableOf(cases[4].out, "events.tsv").filter(({ trial_type }) => trial_type === "go");
  expect(carried.map(({ response_time }) => +response_time)).toEqual(onsets.slice(1).map((at) => -at / 100));
});

test.skipIf(!hasRecordings)("the public data sets go through, or fail with the cause", async () => {
  const folder = scratchFolder();
  const [large, tiny, meg] = [recordingPath("bids/ds002778"), recordingPath("bids/tiny"), join(folder, "meg")];
  const refused = await runCommand(folder, ["bids", tiny, "out1", "participant"]);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining("the recording lasts 2 s")]);
  writeText(join(meg, "dataset_description.json"), '{"Name": "MEG", "BIDSVersion": "1.10.1"}');
  mkdirSync(join(meg, "sub-01/meg"), { recursive: true });
  copyFileSync(recordingPath("fif/141027_cropped_90Hz_raw.fif"), join(meg, "sub-01/meg/sub-01_task-rest_meg.fif"));
  const brief = ["--fit-highpass", "0", "--components", "4", "--reject", "1"];
  const cases = [large, tiny, meg].map((raw, k) => ({ raw, out: join(folder, `out${k}`) }));
  for (const { raw, out } of cases)
    await succeed(folder, ["bids", raw, out, "participant", ...(raw === large ? ["--removal", "whole"] : brief)]);

  const answers = await askPeer("bids_derivatives.py", cases);
  answers.forEach(({ clean, raw }, k) => {
    const { rate, count, names, types, bads } = raw;
    expect(clean).toMatchObject({ rate, count, names, types, bads });
    expectRemoved(answers[k], cases[k].out);
  });
  const { clean, raw } = answers[0];
  // Of the raw data, mne-bids gives each BAD_ACQ_SKIP twice: from the file, and from the table.
  const listed = tableOf(large, "events.tsv").map(Object.values);
  expectSameEvents(
    clean.events,
    listed.map(([onset, duration, label]) => [+onset, +duration, label]),
  );
  expect(raw.positions[0][1]).toBeGreaterThan(0.05);
  clean.positions.flat().forEach((value, at) => expect(value).toBeCloseTo(raw.positions.flat()[at], 6));
});
