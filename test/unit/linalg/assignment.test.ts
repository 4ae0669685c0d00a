import * as fc from "fast-check";
import { expect, test } from "vitest";
import { fromRows } from "../../../common/math/matrix.ts";
import { optimalAssignment } from "../../../native-workers/linalg/assignment.ts";

function cheapestByTrial([row, ...rest], free) {
  if (!row || free.length === 0) return 0;
  const without = (column) => free.filter((other) => other !== column);
  const skipped = rest.length >= free.length ? cheapestByTrial(rest, free) : Infinity;
  return Math.min(skipped, ...free.map((column) => row[column] + cheapestByTrial(rest, without(column))));
}

test("costs as little as the best of all assignments, with ties and in any shape", () => {
  const costs = fc.integer({ min: 1, max: 6 }).chain((cols) => {
    const row = fc.array(fc.integer({ min: -5, max: 9 }), { minLength: cols, maxLength: cols });
    return fc.array(row, { minLength: 1, maxLength: 6 });
  });
  const property = fc.property(costs, (rows) => {
    const columns = optimalAssignment(fromRows(rows));
    expect(new Set(columns.filter((column) => column >= 0)).size).toBe(Math.min(rows.length, rows[0].length));
    const cost = columns.reduce((sum, column, i) => sum + (column < 0 ? 0 : rows[i][column]), 0);
    expect(cost).toBe(cheapestByTrial(rows, [...rows[0].keys()]));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("refuses a cost that is not a number", () => {
  expect(() => optimalAssignment(fromRows([[1, NaN]]))).toThrow(/finite/);
});
