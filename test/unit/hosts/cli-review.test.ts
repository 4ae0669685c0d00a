import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readPipelineFile } from "../../../main/pipeline/pipeline-file.ts";
import { runCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

const rejectedIn = ({ components }) => components.filter(({ rejected }) => rejected);

test("thresholds decide what is rejected unasked, and a wrong one is explained", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder);
  const labels = async (flags) =>
    rejectedIn(await succeed(folder, `decompose eeg.edf --out f.json --force --json ${flags}`)).map(
      ({ label }) => label,
    );
  expect(await labels("--seed 0")).toContain("eye");
  expect(await labels("--threshold eye=never")).not.toContain("eye");
  for (const flag of ["brain=0.5", "eye=80", "eye="]) {
    const { status, stderr } = await runCommand(folder, `decompose eeg.edf --out g.json --threshold ${flag}`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/threshold/)]);
  }
});

test("a project's decomposition and decisions clean another file, and the loss of alpha is warned of", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder);
  const first = await runCommand(
    folder,
    "clean eeg.edf --method fourier-ica --components 4 --reject 1,2 --out a.edf --project a.unweave",
  );
  expect(first.stderr).toMatch(/Warning: The rejection takes \d+% of the alpha rhythm/);
  const second = await succeed(folder, "clean eeg.edf --weights a.unweave --out b.edf --project b.unweave --json");
  expect(rejectedIn(second).map(({ id }) => id)).toEqual([1, 2]);
  expect(readFileSync(join(folder, "b.edf")).equals(readFileSync(join(folder, "a.edf")))).toBe(true);
  const refitted = await runCommand(folder, "project replay b.unweave --out c.edf --refit");
  expect(refitted.stdout + refitted.stderr).toContain("was taken over from eeg.edf");
});

test("a review of the first release removes no more than its reviewer saw", () => {
  const path = join(scratchFolder(), "p.json");
  const thresholdsOf = (review) => {
    writeFileSync(path, JSON.stringify({ review }));
    return readPipelineFile(path).review.thresholds;
  };
  expect(thresholdsOf({ of: "0123" })).toEqual({ heart: null, muscle: null, line: null, channel: null });
  expect(thresholdsOf({ of: "0123", thresholds: {} })).toEqual({});
  expect(thresholdsOf({})).toBeUndefined();
});
