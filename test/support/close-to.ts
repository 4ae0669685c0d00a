import { expect } from "vitest";

/** Numbers in nested lists agree to within `tolerance`. */
export function expectWithin(actual, wanted, tolerance) {
  const flat = (value) => (typeof value === "object" ? Array.from(value).flatMap(flat) : [value]);
  const [got, meant] = [flat(actual), flat(wanted)];
  expect(got.length).toBe(meant.length);
  const error = got.reduce((most, value, at) => Math.max(most, Math.abs(value - meant[at])), 0);
  expect(error).toBeLessThanOrEqual(tolerance);
}
