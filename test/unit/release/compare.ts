import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/scratch.ts";
import { hostsOf } from "./hosts.ts";

export const ROOT = join(import.meta.dirname, "../../..");
export const FIXTURES = join(ROOT, "test/fixtures/release-0.1");
const expected = JSON.parse(readFileSync(join(FIXTURES, "expected.json"), "utf8"));

/** A test for each case: in a copy of the fixtures, it gives what it gave with release 0.1. */
export function testAgainstRelease(cases, root = ROOT) {
  for (const [name, run] of Object.entries(cases))
    test(name, async () => {
      const folder = scratchFolder();
      cpSync(FIXTURES, folder, { recursive: true });
      expect(await run(await hostsOf(root, folder))).toEqual(expected[name]);
    });
}
