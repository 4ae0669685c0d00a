import { expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { toRows } from "../../../common/math/matrix.ts";
import { interpolationWeights } from "../../../native-workers/head/spherical-spline.ts";
import { minus, plus, times } from "../../../common/math/vec3.ts";
import { mapOf, relativeError } from "../../support/dipoles.ts";
import { cap, CENTRE, modelOf } from "./arrays.ts";

const positions = cap().channels.map(({ position }) => position);
const isBad = (_, i) => i % 11 === 3;
const isGood = (_, i) => !isBad(_, i);
const [good, bad] = [positions.filter(isGood), positions.filter(isBad)];

test("the potentials of a deep dipole come back at electrodes that were left out", () => {
  const map = mapOf(modelOf(cap()).leadField(plus(CENTRE, [0.01, -0.01, 0.02])), [1, 2, -1]);
  const filled = mapOf(interpolationWeights(good, bad, CENTRE), map.filter(isGood));
  expect(relativeError(filled, map.filter(isBad))).toBeLessThan(0.02);
});

test("a change of reference passes through unchanged, even with two electrodes at one place", () => {
  for (const row of toRows(interpolationWeights([...good, good[0]], bad, CENTRE))) {
    expect(row.reduce((sum, weight) => sum + weight)).toBeCloseTo(1, 9);
    expect(row.at(-1)).toBeCloseTo(row[0], 9);
  }
});

test("only directions from the centre count", () => {
  const outwards = (position, i) => times(minus(position, CENTRE), 1 + i);
  const { data } = interpolationWeights(good.map(outwards), bad.map(outwards), [0, 0, 0]);
  expect(relativeError(data, interpolationWeights(good, bad, CENTRE).data)).toBeLessThan(1e-9);
});

test("no source electrode, or one without a direction, is refused", () => {
  expect(() => interpolationWeights([], bad, CENTRE)).toThrow(InputError);
  expect(() => interpolationWeights([...good, CENTRE], bad, CENTRE)).toThrow(InputError);
});
