// Rules may improve: with a label's ramp and the limits for bad data changed on purpose, stored work gives what it gave.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { buildChangedProduct } from "../../support/changed-product.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { STORED } from "./cases.ts";
import { FIXTURES, ROOT, testAgainstRelease } from "./compare.ts";
import { AUTO_FLAGS, choicesOf, hostsOf, RECORDING } from "./hosts.ts";

const LABEL_RAMP = {
  "native-workers/labellers/rules/noise.ts": [/ramp\(mains\.share, [^)]*\)/, "ramp(mains.share, 2, 3)"],
};
const BAD_DATA_RULES = "native-workers/stages/bad-data/rules.ts";

describe("work that release 0.1 stored, under today's rules changed", () => {
  const product = mkdtempSync(join(tmpdir(), "unweave-changed-"));
  beforeAll(() =>
    buildChangedProduct(product, { ...LABEL_RAMP, [BAD_DATA_RULES]: [/noisyRatio: 3/, "noisyRatio: 900"] }),
  );
  afterAll(() => rmSync(product, { recursive: true, force: true }));
  testAgainstRelease(STORED, product);
});

test("work that is stored today gives the same samples even once the rules behind auto have changed", async () => {
  const folder = scratchFolder();
  cpSync(join(FIXTURES, "bids"), join(folder, "bids"), { recursive: true });
  const today = await hostsOf(ROOT, folder);
  const clean = `clean ${RECORDING} ${AUTO_FLAGS} --reference average --json --threads 1`;
  const fit = await today.command(`${clean} --out a.fif --save-pipeline p.json --project a.unweave`);
  await today.command("project archive a.unweave --out a.zip");
  const wanted = await today.written("a.fif");

  const edits = { ...LABEL_RAMP, [BAD_DATA_RULES]: [/(Ratio|Deviations): [1-9]\d*,/g, "$1: 900,"] };
  const later = await hostsOf(buildChangedProduct(scratchFolder(), edits), folder);
  const fresh = await later.command(`${clean} --out fresh.fif`);
  expect((await later.written("fresh.fif")).badSpans).not.toEqual(wanted.badSpans);
  const hasLine = ({ components }) => components.some(({ label }) => label === "line");
  expect([fit, fresh].map(hasLine)).toEqual([true, false]);

  const again = await later.command(`clean ${RECORDING} --pipeline p.json --out pipeline.fif --json`);
  expect(choicesOf(again)).toEqual(choicesOf(fit));
  await later.command("project replay a.unweave --refit --out project.fif");
  await later.command("project replay a.zip --out archive.fif");
  for (const name of ["pipeline.fif", "project.fif", "archive.fif"]) expect(await later.written(name)).toEqual(wanted);

  const edited = JSON.parse(readFileSync(today.path("p.json"), "utf8"));
  edited.learnt["bad-channels"].value.flat = 7;
  writeFileSync(today.path("p.json"), JSON.stringify(edited));
  await expect(today.command(`clean ${RECORDING} --pipeline p.json --out edited.fif`)).rejects.toThrow(
    /learnt.bad-channels have been changed/,
  );
});
