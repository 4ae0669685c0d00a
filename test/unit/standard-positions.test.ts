import { expect, test } from "vitest";
import { canonicalElectrode, standardPosition, withStandardPositions } from "../../common/model/standard-positions.ts";
import { expectWithin } from "../support/close-to.ts";

const eeg = (names) => names.map((name) => ({ name, type: "eeg", unit: "V" }));
const placedNames = (channels) =>
  withStandardPositions(channels)
    .filter(({ position }) => position)
    .map(({ name }) => name);
const bank = (letter, count) => Array.from({ length: count }, (_, at) => `${letter}${at + 1}`);

test("the landmarks lie on the equator, and Fpz, T7 and Oz 18 degrees above it", () => {
  const [level, up] = [0.095 * Math.cos(Math.PI / 10), 0.095 * Math.sin(Math.PI / 10)];
  expectWithin(
    ["Nz", "T10", "Cz", "Fpz", "T7", "Oz"].map(standardPosition),
    [
      [0, 0.095, 0],
      [0.095, 0, 0],
      [0, 0, 0.095],
      [0, level, up],
      [-level, 0, up],
      [0, -level, up],
    ],
    1e-12,
  );
});

test("a row is divided into equal parts on the sphere", () => {
  const row = ["F7", "F5", "F3", "F1", "Fz", "F2", "F4", "F6", "F8"].map(standardPosition);
  const steps = row.slice(1).map((point, at) => Math.hypot(...point.map((value, axis) => value - row[at][axis])));
  expectWithin(
    steps,
    steps.map(() => steps[0]),
    1e-12,
  );
  expectWithin(
    row.map((point) => Math.hypot(...point)),
    row.map(() => 0.095),
    1e-12,
  );
});

test.each([
  ["Fc5.", "FC5"],
  ["Cz..", "Cz"],
  ["FP1", "Fp1"],
  ["EEG Fp1-REF", "Fp1"],
  ["EEG Fp1-Ref", "Fp1"],
  ["EEG FP1-LE", "Fp1"],
  ["Fp1-A1", "Fp1"],
  ["C3:M2", "C3"],
  ["T3", "T7"],
  ["EEG T6-REF", "P8"],
  ["ffc5h", "FFC5h"],
  ["EEG A1-REF", "A1"],
  ["M2", "M2"],
  ["Fp1-F7", undefined],
  ["Fz-Cz", undefined],
  ["EEG A2-A1", undefined],
  ["EOG1", undefined],
  ["EEG 001", undefined],
  ["", undefined],
  ["constructor", undefined],
])("the label %j is the electrode %s", (label, name) => {
  expect(canonicalElectrode(label)).toBe(name);
  expect(standardPosition(label)).toEqual(name && standardPosition(name));
});

test("the banks of a numbered cap are not taken for 10-20 names", () => {
  expect(placedNames(eeg([..."ABCDEFGH"].flatMap((letter) => bank(letter, 32))))).toEqual([]);
  expect(placedNames(eeg([...bank("A", 32), "M1", "M2"]))).toEqual([]);
  expect(placedNames(eeg(bank("A", 4)))).toEqual([]);
});

test("a clinical cap keeps its positions beside extra channels", () => {
  const names = ["Fp1", "Fp2", "C3", "C4", "T3", "T4", "A1", "A2"];
  expect(placedNames(eeg([...names, "T1", "T2", "X1", "X2"]))).toEqual(names);
});

test("standard positions go to EEG only, follow a new name, and never join measured ones", () => {
  const [cz, eog] = withStandardPositions([...eeg(["Cz"]), { name: "Fp1", type: "eog", unit: "V" }]);
  expect([cz.standardPosition, eog.position]).toEqual([true, undefined]);
  expect(withStandardPositions([{ ...cz, name: "Oz" }])[0].position).toEqual(standardPosition("Oz"));
  expect(placedNames([cz, { ...eeg(["Pz"])[0], position: [0, -0.08, 0.1] }])).toEqual(["Pz"]);
});
