import { describe, expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { fromRows, identity, matrixOf, multiply, pickColumns, pickRows, toRows } from "../../../common/math/matrix.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { angularDeviation } from "../../../native-workers/measures/angular-deviation.ts";
import { activationDistances, mapDistances, matchByDistance } from "../../../native-workers/measures/distances.ts";
import { scoreAgainstTruth } from "../../../native-workers/measures/score.ts";
import { gaussianMatrix } from "../../support/known-mixture.ts";

const near = (values) => values.map((value) => expect.closeTo(value, 6));
const square = (...entries) => matrixOf(2, 2, (i, j) => entries[2 * i + j]);
const turn = (degrees) => {
  const [c, s] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  return square(c, -s, s, c);
};
const scaleRows = (a, factors) => matrixOf(a.rows, a.cols, (i, j) => a.data[i * a.cols + j] * factors[i]);

describe("the Amari index", () => {
  test.each([0, 10, 30, 45])("of a rotation by %i degrees is its tangent, at any scale", (degrees) => {
    const index = amariIndex(scaleRows(turn(degrees), [-1e6, 3]), square(0, 1e-5, -40, 0));
    expect(index).toBeCloseTo(Math.tan((degrees * Math.PI) / 180), 12);
  });

  test("counts two filters that find the same source, and a filter that finds none", () => {
    expect(amariIndex(square(1, 0, 1, 0), identity(2))).toBe(0.5);
    expect(amariIndex(square(1, 0, 0, 0), identity(2))).toBe(0.5);
  });

  test("is 0 for the inverse of a complex mixing matrix, and 1 for its real part", () => {
    const mixing = { ...identity(2), imag: Float64Array.of(0, 1, 1, 0) };
    expect(amariIndex({ ...identity(2), imag: Float64Array.of(0, -1, -1, 0) }, mixing)).toBe(0);
    expect(amariIndex(identity(2), mixing)).toBe(1);
  });

  test("sees a source that leaks in though no filter seeks it", () => {
    expect(amariIndex(fromRows([[1, 0.5, 0]]), identity(3))).toBeCloseTo(0.25, 12);
  });
});

describe("distances", () => {
  test("angles are matched across order and sign", () => {
    expect(angularDeviation(identity(2), turn(100))).toEqual({
      pairs: [
        { row: 0, column: 1, distance: expect.closeTo(10, 9) },
        { row: 1, column: 0, distance: expect.closeTo(10, 9) },
      ],
      meanDistance: expect.closeTo(10, 9),
    });
  });

  test("a complex map equals its multiples, but not its conjugate", () => {
    const map = { ...fromRows([[1], [0]]), imag: Float64Array.of(0, 1) };
    // (2 + 3i) (1, i), then (1, -i), then (1, 0)
    const others = {
      rows: 2,
      cols: 3,
      data: Float64Array.of(2, 1, 1, -3, 0, 0),
      imag: Float64Array.of(3, 0, 0, 2, -1, 0),
    };
    expect([...mapDistances(map, others).data]).toEqual(near([0, 1, Math.SQRT1_2]));
  });

  test("activations are alike if their power rises and falls together, whatever their phase", () => {
    const powers = [(t) => 2 + Math.sin(t), (t) => 5 - Math.sin(t), (t) => 2 + Math.sin(t + Math.PI / 3), () => 0.3];
    const part = (wave) => matrixOf(4, 64, (k, t) => Math.sqrt(powers[k]((2 * Math.PI * t) / 64)) * wave((k + 1) * t));
    const activations = { ...part(Math.cos), imag: part(Math.sin).data };
    const { data } = activationDistances(activations, activations);
    expect([...data.subarray(0, 4)]).toEqual(near([0, 0, 0.5, 1]));
  });

  test("matching takes the best whole, not the best first pair", () => {
    expect(matchByDistance(square(0.1, 0.2, 0.3, 0.9)).meanDistance).toBe(0.25);
  });
});

describe("a score against the truth", () => {
  const channels = ["Fz", "Cz", "Pz", "MEG 1", "MEG 2"];
  const scales = [1e-5, 1e-5, 1e-5, 1e-13, 1e-13];
  const mixing = scaleRows(gaussianMatrix(5, 5, 1), scales);
  const unmixing = invert(mixing);
  const truthOf = (maps, names = channels) => ({
    channels: names,
    mixing: toRows(maps),
    sources: Array.from({ length: maps.cols }, (_, k) => ({ name: `source ${k}` })),
  });
  const idsOf = ({ sources }) => sources.map(({ componentId }) => componentId);

  test("matches channels by name and leaves out surplus components", () => {
    const order = [4, 2, 0, 1, 3];
    const names = order.map((i) => channels[i]);
    const truth = truthOf(pickRows(pickColumns(mixing, [3, 0, 4]), order), names);
    const score = scoreAgainstTruth(mixing, unmixing, channels, scales, truth);
    expect(idsOf(score)).toEqual([4, 1, 5]);
    expect(score.sources.map(({ cosine }) => cosine)).toEqual(near([1, 1, 1]));
    expect(score.amariIndex).toBeLessThan(1e-12);
    expect(score.meanAngleDegrees).toBeLessThan(1e-5);
  });

  test("leaves surplus sources without a component", () => {
    const kept = [3, 1];
    const score = scoreAgainstTruth(
      pickColumns(mixing, kept),
      pickRows(unmixing, kept),
      channels,
      scales,
      truthOf(mixing),
    );
    expect(idsOf(score)).toEqual([null, 2, null, 1, null]);
    expect(score.amariIndex).toBeLessThan(1e-12);
  });

  test("an error on magnetometers weighs as much as one on electrodes", () => {
    const units = [1e-5, 1e-13];
    const names = ["Cz", "MEG 1"];
    const found = scaleRows(turn(30), units);
    const score = scoreAgainstTruth(found, invert(found), names, units, truthOf(scaleRows(identity(2), units), names));
    expect([score.meanAngleDegrees, score.amariIndex]).toEqual(near([30, 1 / Math.sqrt(3)]));
    expect(score.sources[0].cosine).toBeCloseTo(Math.sqrt(3) / 2, 12);
  });

  test("a source on a channel that was left out claims no component", () => {
    const truth = truthOf(identity(3), ["Fz", "Cz", "Pz"]);
    const score = scoreAgainstTruth(identity(2), identity(2), ["Fz", "Pz"], [1, 1], truth);
    expect(idsOf(score)).toEqual([1, null, 2]);
    expect(score.amariIndex).toBe(0);
  });

  test("the true maps are given the reference of the fit", () => {
    const average = matrixOf(5, 5, (i, j) => Number(i === j) - (i < 3 && j < 3 ? 1 / 3 : 0));
    const fit = [multiply(average, mixing), unmixing, channels, scales, truthOf(mixing)];
    expect(scoreAgainstTruth(...fit, average).meanAngleDegrees).toBeLessThan(1e-5);
    expect(scoreAgainstTruth(...fit).meanAngleDegrees).toBeGreaterThan(1);
  });

  test("a channel that the truth lacks leaves the angles, but no Amari index", () => {
    const score = scoreAgainstTruth(mixing, unmixing, channels.with(1, "EOG"), scales, truthOf(mixing));
    expect(idsOf(score)).toEqual([1, 2, 3, 4, 5]);
    expect(score.amariIndex).toBeNull();
  });

  test("the truth of another recording, or a damaged one, is refused", () => {
    const score = (truth) => () => scoreAgainstTruth(mixing, unmixing, channels, scales, truth);
    expect(score(truthOf(mixing, [..."abcde"]))).toThrow(/0 of the 5 channels/);
    expect(score({ ...truthOf(mixing), mixingImag: [[1]] })).toThrow(InputError);
  });
});
