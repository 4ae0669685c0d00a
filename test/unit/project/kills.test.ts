import { expect, test } from "vitest";
import { killRepeatedly, PHASES } from "../../support/kills.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("a kill while saving, fitting, exporting or archiving loses no decision and leaves no partial file", async () => {
  const results = await killRepeatedly(scratchFolder(), PHASES.length, 0);
  expect(results.map(({ phase, fault }) => [phase, fault])).toEqual(PHASES.map((phase) => [phase, undefined]));
});
