import { expect, test } from "vitest";
import { parseUnit } from "../../common/model/units.ts";

test.each([
  ["uV", "V", 1e-6],
  ["µV", "V", 1e-6],
  ["μv", "V", 1e-6],
  ["microvolts", "V", 1e-6],
  [" MV ", "V", 1e-3],
  ["V", "V", 1],
  ["fT", "T", 1e-15],
  ["T/m", "T/m", 1],
  ["fT/cm", "T/m", 1e-13],
])("%s is read as a multiple of %s", (text, unit, factor) => {
  expect(parseUnit(text).unit).toBe(unit);
  expect(parseUnit(text).factor / factor).toBeCloseTo(1, 12);
});

test.each(["", ".V", "%", "mmHg", "V/m"])("'%s' is no unit of voltage or field", (text) => {
  expect(parseUnit(text)).toBeUndefined();
});
