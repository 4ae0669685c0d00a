import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { standardPosition } from "../../../common/model/standard-positions.ts";
import { applyElectrodeFile } from "../../../main/formats/electrodes/apply.ts";
import { expectWithin } from "../../support/close-to.ts";
import { scratchFolder } from "../../support/scratch.ts";

function apply(fileName, content, names = ["Cz", "T8", "Fpz"], folder = scratchFolder()) {
  const path = join(folder, fileName);
  writeFileSync(path, content);
  const channels = names.map((name) => ({ name, type: "eeg", unit: "V", position: [1, 1, 1] }));
  const header = applyElectrodeFile({ channels, warnings: [] }, path);
  return {
    ...header,
    positions: header.channels.map(({ position }) => position),
    warnings: header.warnings.join("\n"),
  };
}

const electrode = (name, theta, phi) =>
  `<Electrode><Name>${name}</Name><Theta>${theta}</Theta><Phi>${phi}</Phi><Radius>95</Radius></Electrode>`;

/** The vertex, the right ear and the nose of a head of 95 mm. */
const FILES = {
  "a.locs": "1\t0\t0.0\tCz..\n2\t90\t0.5\tT8\n3\t0\t0.5\tFpz\n",
  "a.ced":
    "Number\tlabels\ttheta\tradius\tX\tY\tZ\ttype\n1\tCz\t\t\t0\t0\t9.5\t\n2\tT8\t\t\t0\t-9.5\t0\t\n3\tFpz\t\t\t9.5\t0\t0\t\n",
  "polar.ced": "Number labels theta radius\n1 Cz 0 0\n2  T8  90 0.5\n3 Fpz 0 0.5\n",
  "a.sfp": "Cz 0 0 9.5\nT8 9.5 0 0\nFpz 0 9.5 0\nheadshape 1 2 3\n",
  "a.elc":
    "# ASA\nUnitPosition\tmm\nNumberPositions=\t3\nPositions\n0 0 95.0\n95.0 0 0\n0 95.0 0\nLabels\nCz\tT8\tFpz\n",
  "named.elc":
    "NumberPositions= 3\nUnitPosition cm\nPositions\nCz : 0 0 9.5\nT8: 9.5 0 0\nFpz : 0 9.5 0\nNumberHeadShapePoints= 1\nHeadShapePoints\n1 2 3\n",
  "a.bvef": `<?xml version="1.0"?>\n<Electrodes>${electrode("Cz", 0, 0)}${electrode("T8", "90.0", 0)}${electrode("Fpz", 90, 90)}</Electrodes>`,
  "electrodes.tsv": "name\tx\ty\tz\nCz\t0\t0\t0.095\nT8\t0.095\t0\t0\nFpz\t0\t0.095\t0\nECG\tn/a\tn/a\tn/a\n",
};
const WANTED = [
  [0, 0, 0.095],
  [0.095, 0, 0],
  [0, 0.095, 0],
];

describe.each(Object.entries(FILES))("%s", (name, text) => {
  const withCommas = text.replace(/(?<!")(\d)\.(\d)/g, "$1,$2");
  test("reads the same however it was saved", () => {
    const forms = [
      text,
      `\ufeff${text}`,
      Buffer.from(`\ufeff${text}`, "utf16le"),
      text.replaceAll("\n", "\r\n\r\n"),
      withCommas,
    ];
    if (!name.endsWith("bvef")) forms.push(`Cap of room 2\n${text}`, text.toUpperCase());
    if (/locs|a.ced|tsv/.test(name)) forms.push(withCommas.replaceAll("\t", ";"), text.replaceAll("\t", ","));
    for (const form of forms) expectWithin(apply(name, form).positions, WANTED, 1e-12);
  });

  test("ends in positions or a message when it is cut or altered", async () => {
    const folder = scratchFolder();
    const change = fc.tuple(
      fc.nat(text.length),
      fc.constantFrom("", "\n", "\t", '"', "-", "e", "9e99", "\0", "<"),
      fc.boolean(),
    );
    for (const [at, insert, isCut] of await fc.sample(change, { seed: 1, numRuns: 100 })) {
      let positions = [];
      try {
        ({ positions } = apply(
          name,
          text.slice(0, at) + insert + (isCut ? "" : text.slice(at + 1)),
          undefined,
          folder,
        ));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toContain(name);
      }
      expect(positions.flatMap((position) => position ?? []).every(Number.isFinite)).toBe(true);
    }
  });
});

test("landmarks set the frame, wherever the digitiser's origin and axes were", () => {
  const points = { FidNz: [0, 10, 0], FidT9: [-7, 0, 0], FidT10: [8, 0, 0], Cz: [0, 1, 12] };
  const text = Object.entries(points)
    .map(([name, [x, y, z]]) => `${name} ${z + 50} ${x - 30} ${y + 9}`)
    .join("\n");
  const { positions, headPoints, warnings } = apply("a.sfp", text, ["Cz"]);
  expectWithin(positions, [0, 0.01, 0.12], 1e-12);
  expect(headPoints.map(({ kind }) => kind)).toEqual(["nasion", "lpa", "rpa"]);
  expect(warnings).toMatch(/^[^\n]*taken to be in cm\.$/);
});

test("without landmarks, the names show a turned or mirrored layout", () => {
  const names = "Fp1 Fp2 F7 F8 C3 C4 P7 P8 Oz".split(" ");
  const file = (move) => names.map((name) => `${name} ${move(standardPosition(name)).join(" ")}`).join("\n");
  const turned = apply(
    "a.sfp",
    file(([x, y, z]) => [y, -x, z]),
    names,
  );
  expectWithin(turned.positions, names.map(standardPosition), 1e-12);
  expect(turned.warnings).toMatch(/turned by 90 degrees/);
  expect(
    apply(
      "a.sfp",
      file(([x, y, z]) => [-x, y, z]),
      names,
    ).warnings,
  ).toMatch(/left and right may be swapped/);
});

test("names match across spellings, the rest are reported, and earlier positions go", () => {
  const { positions, warnings } = apply("a.sfp", FILES["a.sfp"], ["EEG CZ-REF", "T4", "Oz"]);
  expectWithin(positions.slice(0, 2), WANTED.slice(0, 2), 1e-12);
  expect(positions[2]).toBeUndefined();
  expect(warnings).toMatch(/no position for Oz\.\n.*match no channel: Fpz\./);
});

test("a stated unit that no head fits is overruled", () => {
  const { positions, warnings } = apply("a.elc", FILES["a.elc"].replace("mm", "m"));
  expectWithin(positions, WANTED, 1e-12);
  expect(warnings).toMatch(/does not fit the stated unit/);
});

test.each([
  ["a.sfp", "E1 0 0 9\n", /No name in a.sfp \(E1\) matches a channel \(Cz, T8, Fpz\)/],
  ["a.sfp", "", /no electrode positions/],
  ["a.sfp", "Cz 0 0 9\nT8 9 0\n", /Line 2 of a.sfp/],
  ["a.sfp", "Cz 0 0 9\nCz 0 9 0\n", /more than one position/],
  ["a.sfp", "Cz 0 0 9\nNAS 1 0 0\nLPA -7 0 0\nRPA 7 0 0\n", /on one line/],
  ["a.elc", FILES["a.elc"].replace("\tT8", ""), /3 positions and 2 labels/],
  ["a.pos", "Cz 0 0 9\n", /Use one of .locs/],
])("%s with %j is refused", (name, text, message) => {
  expect(() => apply(name, text)).toThrow(message);
});
