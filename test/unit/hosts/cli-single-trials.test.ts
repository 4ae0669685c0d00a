import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { runCommand } from "../../support/command.ts";
import { bump, evokedRecording } from "../../support/evoked-recording.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function folderWithTrials() {
  const folder = scratchFolder();
  const waveforms = [bump(0.13, 0.02), (t) => bump(0.15, 0.025)(t) - bump(0.22, 0.03)(t)];
  const { recording, paradigm } = evokedRecording(waveforms, { conditions: { A: [0], V: [1], AV: [0, 1] } });
  await exportRecording(recording, join(folder, "av.vhdr"), { force: false }, ignoreProgress);
  writeFileSync(join(folder, "av.json"), JSON.stringify(paradigm));
  return folder;
}

test("one command fits on AV, and gives the unmixing error, the table and one source's trials", async () => {
  const folder = await folderWithTrials();
  const { status, stderr } = await runCommand(
    folder,
    "clean av.vhdr --paradigm av.json --method tdsfa --fit-conditions AV --unisensory A,V --latencies table.csv --keep 1 --out one-epo.fif",
  );
  expect(status, stderr).toBe(0);
  expect(Number(/unisensory maps: ([\d.]+)/.exec(stderr)[1])).toBeLessThan(0.05);
  const lines = readFileSync(join(folder, "table.csv"), "utf8").trimEnd().split("\n");
  expect(lines.filter((line) => line.endsWith("its condition is not among those of the fit"))).toHaveLength(80);
  expect(readdirSync(folder)).toContain("one-epo.fif");
});

test("what a fit could not give is refused before it", async () => {
  const folder = await folderWithTrials();
  const files = readdirSync(folder);
  for (const [flags, message] of [
    ["--latencies table.tsv", /Only a trial model .* tdsfa, fdsfa, cp/],
    ["--unisensory A", /two conditions/],
    ["--unisensory A,T", /no condition "T". The trials have A, V, AV/],
  ]) {
    const { status, stderr } = await runCommand(folder, `decompose av.vhdr --paradigm av.json --out fit.json ${flags}`);
    expect(status).not.toBe(0);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/picard:/);
  }
  expect(readdirSync(folder)).toEqual(files);
});
