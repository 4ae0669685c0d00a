import { expect, test } from "vitest";
import { tableMoments } from "../../../native-workers/linalg/sample-table.ts";
import { knownMixture, tableOf } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

test("arrays are zero, in new memory, in used memory and across the two", () => {
  const team = testTeam(1);
  for (const length of [101, 50, 30_001, 70_000]) {
    team.scope(() => {
      for (const array of [team.float32(length), team.float64(length)]) {
        expect(array.every((value) => value === 0)).toBe(true);
        array.fill(0.1);
      }
    });
  }
});

test("the peak of memory counts what was held at once, and nothing from before", () => {
  const team = testTeam(1);
  team.scope(() => team.float64(8000));
  team.float64(80);
  expect(team.peakBytes(() => [800, 160].forEach((length) => team.scope(() => team.float64(length))))).toBe(6400);
});

test("a narrowed team gives the same bits, then and afterwards", () => {
  const team = testTeam(3);
  const table = tableOf(team, knownMixture(5, 20_000, 1).data);
  const before = tableMoments(team, table);
  for (const count of [1, 2]) team.narrowed(count, () => expect(tableMoments(team, table)).toEqual(before));
  expect(tableMoments(team, table)).toEqual(before);
});
