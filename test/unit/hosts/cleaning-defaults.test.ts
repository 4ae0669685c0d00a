// What is removed when nobody names a component, and the flags and options that change it.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { REMOVAL_KINDS } from "../../../common/model/removals.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { clean, decompose, open, write } from "../../../main/hosts/library/library.ts";
import { runCommand } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { largestGap, readAll } from "../../support/in-memory.ts";
import { sumOf } from "../../support/project-tasks.ts";

const folder = mkdtempSync(join(tmpdir(), "unweave-test-"));
const path = (name) => join(folder, name);
const readJson = (name) => JSON.parse(readFileSync(path(name), "utf8"));
const kindsOf = ({ removals }) => removals.map(({ kind }) => kind);
const markedIn = ({ components }) => components.filter(({ rejected }) => rejected).map(({ id }) => id);
const eyesOf = ({ removals }) => removals.find(({ kind }) => kind === "eyes");

/** The JSON and the terminal's text of a command, which has to succeed and to show exactly the JSON's warnings. */
async function command(words) {
  const { status, stdout, stderr } = await runCommand(folder, `${words} --json --threads 1`);
  expect(status, stderr).toBe(0);
  const json = JSON.parse(stdout);
  expect([...stderr.matchAll(/^Warning: (.*)$/gm)].map(([, text]) => text)).toEqual(json.warnings);
  return { ...json, terminal: stderr };
}

async function samplesOf(name) {
  const file = await openRecording(path(name));
  const samples = readAll(file);
  file.close();
  return samples;
}

let outputCount = 0;

async function cleaned(flags, input = "eeg.fif") {
  const out = `out-${++outputCount}.fif`;
  const json = await command(`clean ${input} --out ${out} ${flags}`);
  return { ...json, sum: sumOf(path(out)), samples: await samplesOf(out) };
}

/** The samples of the library's `clean`, as a file holds them. */
async function libraryCleaned(options) {
  const result = await clean(fit, options);
  const out = `out-${++outputCount}.fif`;
  await write(result, path(out));
  return { ...result, sum: sumOf(path(out)) };
}

/** One component's activity in samples of all the channels. */
function sourceOf(id, samples) {
  const rows = fit.channels.map((name) => samples[channelNames.indexOf(name)]);
  return rows[0].map((_, t) => rows.reduce((sum, row, k) => sum + fit.unmixing[id - 1][k] * (row[t] - fit.mean[k]), 0));
}

/** The input less the back-projection of these components. */
function lessComponents(samples, ids) {
  const sources = ids.map((id) => sourceOf(id, samples));
  return samples.map((signal, index) => {
    const weights = fit.mixing[fit.channels.indexOf(channelNames[index])];
    if (!weights) return signal;
    return signal.map((value, t) => ids.reduce((rest, id, k) => rest - weights[id - 1] * sources[k][t], value));
  });
}

/** Files hold 32-bit samples, whose rounding stays under this many volts. */
const ROUNDING = 1e-9;
const peakOf = (signal) => signal.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const frontalPeak = (samples) => peakOf(samples[channelNames.findIndex((name) => /^Fp/.test(name))]);

let input, channelNames, fit, byDefault;

beforeAll(async () => {
  const recording = await open(await writeDemoFile(folder, "eeg.fif", { channelCount: 19, seconds: 30 }), {
    threads: 1,
  });
  channelNames = recording.channels.map(({ name }) => name);
  input = await samplesOf("eeg.fif");
  fit = await decompose(recording);
  byDefault = await cleaned("--save-pipeline default.json --project default.unweave");
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe("by default", () => {
  test("all four removals run, the blinks go, and no component is subtracted though some are suggested", () => {
    expect(kindsOf(byDefault)).toEqual(REMOVAL_KINDS);
    expect(eyesOf(byDefault)).toMatchObject({
      found: expect.stringMatching(/\d+ blinks/),
      channel: expect.stringMatching(/^Fp/),
    });
    expect(eyesOf(byDefault).count).toBeGreaterThan(2);
    expect(frontalPeak(byDefault.samples)).toBeLessThan(0.5 * frontalPeak(input));
    expect(markedIn(byDefault).length).toBeGreaterThan(0);
    for (const id of markedIn(byDefault)) expect(peakOf(sourceOf(id, byDefault.samples))).toBeGreaterThan(0.1);
    expect(byDefault.terminal).not.toMatch(/^Rejected/m);
  });

  test("the terminal names each removal and the result of the check", () => {
    expect(byDefault.terminal).toContain(`Eyes: ${eyesOf(byDefault).found};`);
    expect(byDefault.terminal.match(/^(Mains|Heart|Eyes|Muscle): /gm)).toHaveLength(4);
    expect(byDefault.check.summary).toMatch(/^The check found no (artifact left and no )?harm/);
    expect(byDefault.terminal).toContain(byDefault.check.summary);
  });

  test("the library gives the command's file, removals, check and components", async () => {
    const { sum, removals, check, components } = byDefault;
    expect(await libraryCleaned()).toMatchObject({ sum, removals, check, rejected: [] });
    expect(fit).toMatchObject({ removals, check, components });
  });
});

describe("--remove", () => {
  test("runs the named removals alone, in the library too", async () => {
    const some = await cleaned("--remove Eyes,mains");
    expect(kindsOf(some)).toEqual(["mains", "eyes"]);
    expect(some.sum).not.toBe(byDefault.sum);
    expect((await libraryCleaned({ remove: ["eyes", "mains"] })).sum).toBe(some.sum);
  });

  test("none changes no sample, and the check's findings are among the warnings", async () => {
    const { removals, samples, check, warningDetails, sum } = await cleaned("--remove none");
    expect([removals, check.harmed, largestGap(samples, input)]).toEqual([[], [], 0]);
    expect(check.left.map(({ text }) => text).join()).toMatch(/blink/i);
    expect(warningDetails).toEqual(expect.arrayContaining(check.left));
    expect((await libraryCleaned({ remove: [] })).sum).toBe(sum);
  });

  test.each([
    ["--remove eye", /--remove takes none, or some of mains, heart, eyes, muscle, not "eye"/],
    ["--remove none,eyes", /not "none,eyes"/],
    ["--removal whole --remove eyes", /whole components does nothing else/],
  ])("%s is a mistake of usage", async (flags, message) => {
    const { status, stderr } = await runCommand(folder, `clean eeg.fif --out refused.fif ${flags}`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  test("the library refuses the same mistakes", async () => {
    for (const options of [{ remove: ["eye"] }, { removal: "all" }, { removal: "whole", remove: ["eyes"] }])
      await expect(clean(fit, options)).rejects.toMatchObject({ code: "usage" });
  });
});

describe("whole components", () => {
  test("--removal whole subtracts the suggested ones and nothing else, in the library too", async () => {
    const whole = await cleaned("--pipeline default.json --removal whole");
    const ids = markedIn(byDefault);
    expect([whole.removals, markedIn(whole)]).toEqual([[], ids]);
    expect(largestGap(whole.samples, lessComponents(input, ids))).toBeLessThan(ROUNDING);
    expect(await libraryCleaned({ removal: "whole" })).toMatchObject({ sum: whole.sum, rejected: ids });
  });

  test("--reject auto,7 takes component 7 from what the removals have left, so nothing goes twice", async () => {
    const both = await cleaned("--reject auto,7");
    expect(both.removals).toEqual(byDefault.removals);
    // The removals change this component, so subtracting its activity in the input would leave a rest.
    expect(largestGap([sourceOf(7, input)], [sourceOf(7, byDefault.samples)])).toBeGreaterThan(0.01);
    expect(peakOf(sourceOf(7, both.samples))).toBeLessThan(1e-4);
    expect(largestGap(both.samples, lessComponents(byDefault.samples, [7]))).toBeLessThan(ROUNDING);
  });

  test.each([
    ["--reject 1,4", [1, 4]],
    ["--reject none", []],
  ])("%s on top of a saved default pipeline removes nothing else", async (flags, ids) => {
    const result = await cleaned(`--pipeline default.json ${flags}`);
    expect([result.removals, markedIn(result)]).toEqual([[], ids]);
    expect(largestGap(result.samples, lessComponents(input, ids))).toBeLessThan(ROUNDING);
  });

  test("--keep removes nothing else, whatever the saved pipeline removes, and reports no removal", async () => {
    await cleaned("--remove eyes --save-pipeline eyes.json");
    const rest = lessComponents(input, [1, 2]);
    const rows = fit.channels.map((name) => channelNames.indexOf(name));
    const kept = rows.map((row) => input[row].map((value, t) => value - rest[row][t]));
    for (const saved of ["default.json", "eyes.json"]) {
      const { samples, removals, terminal } = await cleaned(`--pipeline ${saved} --keep 1,2`);
      const written = rows.map((row) => samples[row]);
      expect(largestGap(written, kept)).toBeLessThan(ROUNDING);
      expect([removals, terminal]).toEqual([[], expect.not.stringContaining("Eyes:")]);
    }
  });
});

describe("--threshold", () => {
  const IDLE = /A threshold changes which components are suggested/;

  test("eye=never leaves the eyes in", async () => {
    const result = await cleaned("--threshold eye=never");
    expect(kindsOf(result)).toEqual(["mains", "heart", "muscle"]);
    expect(frontalPeak(result.samples)).toBeGreaterThan(0.8 * frontalPeak(input));
    expect(result.terminal).not.toMatch(IDLE);
  });

  test("with a number changes nothing and says so, unless whole components are removed", async () => {
    const idle = await cleaned("--threshold eye=0.5");
    expect([idle.sum, idle.terminal]).toEqual([byDefault.sum, expect.stringMatching(IDLE)]);
    expect((await cleaned("--threshold eye=0.5 --removal whole")).terminal).not.toMatch(IDLE);
  });
});

describe("weights", () => {
  const CAVEAT = /does not reproduce Unweave's cleaning/;

  test("mark the suggested components and warn of it, and their exclusions are subtracted whole", async () => {
    const exported = await command("decompose eeg.fif --out fit.json");
    const ids = markedIn(readJson("fit.json"));
    expect([ids, exported.terminal]).toEqual([markedIn(byDefault), expect.stringMatching(CAVEAT)]);
    const imported = await cleaned("--weights fit.json");
    expect([imported.removals, markedIn(imported)]).toEqual([[], ids]);
    expect(largestGap(imported.samples, lessComponents(input, ids))).toBeLessThan(ROUNDING);
  });

  test("need no such warning where they are the whole cleaning", async () => {
    expect((await command("decompose eeg.fif --out whole.json --removal whole")).terminal).not.toMatch(CAVEAT);
  });

  test("of a project leave the removals to be learnt from the other recording", async () => {
    await writeDemoFile(folder, "other.fif", { channelCount: 19, seconds: 30 }, 2);
    const [lent, own] = [await cleaned("--weights default.unweave", "other.fif"), await cleaned("", "other.fif")];
    expect(lent.removals).toEqual(own.removals);
    expect(lent.removals).not.toEqual(byDefault.removals);
    expect(largestGap(lent.samples, own.samples)).toBe(0);
  });
});

test("nothing is removed from a file of averages, and a warning says so", async () => {
  const { status } = await runCommand(folder, "convert eeg.fif a-ave.fif --paradigm fixed-length --average");
  expect(status).toBe(0);
  const result = await cleaned("--method pca --components 3 --fit-highpass 0", "a-ave.fif");
  expect(result.removals.filter(({ found }) => found)).toEqual([]);
  expect(largestGap(result.samples, await samplesOf("a-ave.fif"))).toBe(0);
  expect(result.warnings).toContainEqual(expect.stringMatching(/No artifact is removed automatically from averages/));
});
