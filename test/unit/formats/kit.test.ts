import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { kitBytes } from "../../support/kit-bytes.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

function save(bytes) {
  const path = join(scratchFolder(), "a.con");
  writeFileSync(path, bytes);
  return path;
}
const open = (options) => checkReaderContract(save(kitBytes(options)));
const near = (values) => values.map((value) => expect.closeTo(value, 12));
const VOLTS_PER_STEP = 10 / 65536;

test("samples are scaled by converter, amplifier and sensitivity, and coils are in the device frame", async () => {
  const { header, samples } = await open();
  expect(header.channels.map(({ type }) => type)).toEqual(["mag", "ref_meg", "eeg", "misc", "misc", "stim"]);
  expect([samples[0][9] / ((VOLTS_PER_STEP / 100) * 1e-9), samples[2][9] / 1e-7]).toEqual(near([10, 10]));
  expect(header.channels[0].coil).toMatchObject({ type: 6001, origin: near([-0.02, 0.1, 0.03]), ez: near([0, 1, 0]) });
  expect(header).toMatchObject({ highpass: 0.1, lowpass: 200, startTime: "2020-09-13T12:26:40Z" });
  expect(header.meg.deviceToHead).toBeUndefined();
});

test("a trigger line counts while it is away from its idle level", async () => {
  const { header, samples } = await open();
  expect([...samples[5].entries()].filter(([, code]) => code)).toEqual([
    [5, 1],
    [20, 3],
    [30, 2],
  ]);
  expect(header.warnings.join()).toContain("idle high (TRIGGER 002)");
});

test("a gain of zero is never applied", async () => {
  const { header, samples } = await open({ eegGain: 0, sensitivity: 0 });
  expect([samples[0][0], samples[2][0]]).toEqual([VOLTS_PER_STEP, VOLTS_PER_STEP]);
  expect(header.channels[0]).toMatchObject({ type: "misc", unit: "V" });
  expect(header.warnings.join()).toMatch(/without a sensitivity.*MEG 001.*gain of zero.*Cz/);
});

test.each([
  [{ amplifier: 300 }, undefined],
  [{ amplifier: 400 }, "amplifier type 400"],
  [{ revision: 3, wholeRange: true }, undefined],
  [{ revision: 1 }, "V2R001"],
  [{ revision: 1, wholeRange: true }, "V2R001"],
])("the variant %o gives the same samples", async (options, warning) => {
  const [usual, variant] = [await open(), await open(options)];
  expect(variant.samples).toEqual(usual.samples);
  const added = variant.header.warnings.filter((text) => !usual.header.warnings.includes(text));
  expect(added).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test("trials are read, and an average is refused by name", async () => {
  const { header } = await open({ acquisition: 3 });
  expect(header).toMatchObject({ sampleCount: 40, trials: { tmin: -0.002, conditions: Array(4).fill("trial") } });
  await expect(open({ acquisition: 2 })).rejects.toThrow("an average");
});

test("a file that is cut off gives its whole samples and a warning", async () => {
  const { header } = await checkReaderContract(save(kitBytes().subarray(0, -15)));
  expect(header.warnings.join()).toContain("38 of its 40 samples");
});

test("a damaged file opens or is refused", async () => {
  expect((await checkSurvivesDamage(save(kitBytes()), {}, 200)).refused).toBeGreaterThan(0);
});
