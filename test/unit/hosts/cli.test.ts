import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { analyseFile } from "../../support/analysis.ts";
import { runCommand, startCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { largestGap, readAll, recordingOf, sine } from "../../support/in-memory.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function folderWithDemo() {
  const folder = scratchFolder();
  await writeDemoFile(folder);
  return folder;
}
const samplesIn = async (folder, name) => readAll((await analyseFile(join(folder, name))).source);
const bytesOf = (folder, name) => readFileSync(join(folder, name)).toString("base64");

test("info and methods print their fields as one JSON value", async () => {
  const folder = await folderWithDemo();
  const info = await succeed(folder, "info eeg.edf --json");
  expect(info).toMatchObject({
    samplingRate: 128,
    sampleCount: 7680,
    segments: [{ onset: 0, sampleCount: 7680 }],
    warnings: [],
  });
  expect(info.channels.at(-1)).toEqual({ name: "ECG", type: "ecg", unit: "V" });
  expect(info.events[1]).toEqual({ onset: 30, duration: 30, label: "Eyes closed" });
  const [picard] = await succeed(folder, "methods --json");
  expect(Object.fromEntries(picard.parameters.map((spec) => [spec.name, spec.default]))).toMatchObject({
    extended: true,
    orthogonal: false,
    tolerance: 1e-5,
  });
});

test("with --removal whole, clean writes the data less what its JSON says was rejected, and rejecting nothing returns the input", async () => {
  const folder = await folderWithDemo();
  const fit = await succeed(folder, "clean eeg.edf --out clean.vhdr --json --dipoles --removal whole");
  expect(fit).toMatchObject({ method: "picard", seed: 0, rank: 12, converged: true, parameters: { extended: true } });
  const rejected = fit.components.filter((component) => component.rejected);
  expect(rejected[0]).toMatchObject({
    label: "eye",
    dipole: { position: [expect.any(Number), expect.toSatisfy((y) => y > 0.04), expect.any(Number)] },
  });
  const input = await samplesIn(folder, "eeg.edf");
  const source = (k, t) =>
    fit.unmixing[k].reduce((sum, weight, row) => sum + weight * (input[row][t] - fit.mean[row]), 0);
  const expected = input.map((signal, row) =>
    signal.map((value, t) =>
      rejected.reduce((left, { id }) => left - (fit.mixing[row]?.[id - 1] ?? 0) * source(id - 1, t), value),
    ),
  );
  expect(largestGap(await samplesIn(folder, "clean.vhdr"), expected)).toBeLessThan(1e-10);

  await succeed(folder, "clean eeg.edf --out same.vhdr --reject none");
  expect(largestGap(await samplesIn(folder, "same.vhdr"), input)).toBeLessThan(1e-10);
});

test("a saved pipeline gives the same bytes on other threads, and its decisions are refused for another recording", async () => {
  const folder = await folderWithDemo();
  await succeed(
    folder,
    "clean eeg.edf --out a.edf --threads 1 --reject 1,4 --bads auto --interpolate --lowpass 40 --notch auto --reference average --save-pipeline p.json",
  );
  await succeed(folder, "clean eeg.edf --out b.edf --threads 2 --pipeline p.json");
  expect(bytesOf(folder, "b.edf")).toBe(bytesOf(folder, "a.edf"));
  await writeDemoFile(folder, "other.edf", {}, 2);
  expect(await runCommand(folder, "clean other.edf --out c.edf --pipeline p.json")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/made on another decomposition/),
  });
});

test.each(["fit.json", "fit-ica.fif", "fit.set"])(
  "a decomposition written as %s cleans as it did when it is applied again",
  async (name) => {
    const folder = await folderWithDemo();
    await succeed(folder, "clean eeg.edf --out direct.vhdr --reject 2,5");
    await succeed(folder, `decompose eeg.edf --out ${name} --reject 2,5`);
    const { components } = await succeed(folder, `clean eeg.edf --out applied.vhdr --weights ${name} --json`);
    expect(components.filter(({ rejected }) => rejected).map(({ id }) => id)).toEqual([2, 5]);
    // A .set file has no place for the mean of the high-passed data, which is some nanovolts.
    expect(largestGap(await samplesIn(folder, "applied.vhdr"), await samplesIn(folder, "direct.vhdr"))).toBeLessThan(
      name.endsWith(".set") ? 1e-7 : 1e-9,
    );
  },
);

test("a fit that did not converge says so in its JSON, on the terminal, in the data and in the project", async () => {
  const folder = await folderWithDemo();
  const { stdout, stderr } = await runCommand(
    folder,
    "clean eeg.edf --out x.edf --project x.unweave --json --set maxIterations=2",
  );
  expect(JSON.parse(stdout)).toMatchObject({ converged: false, iterations: 2 });
  expect(stderr).toMatch(/NOT CONVERGED/);
  expect((await succeed(folder, "info x.edf --json")).events).toContainEqual({
    onset: 0,
    duration: 0,
    label: "Unweave: decomposition not converged",
  });
  await succeed(folder, "clean eeg.edf --out x-ave.fif --paradigm fixed-length --average --set maxIterations=2");
  expect((await succeed(folder, "info x-ave.fif --json")).trials.conditions).toEqual(["piece (not converged)"]);
  const { Project } = await import("../../../main/project/project.ts");
  const project = new Project(join(folder, "x.unweave"));
  expect(project.fits(1)).toMatchObject([{ converged: false }]);
  project.close();
});

test("simulate writes a truth that scores the fit, and clean writes trials and averages", async () => {
  const folder = scratchFolder();
  await succeed(folder, "simulate clinical-eeg --out sim.edf --seed 3");
  const { score } = await succeed(folder, "clean sim.edf --out t-epo.fif --json --paradigm fixed-length --crop 0:60");
  expect(score.sources.find(({ name }) => name === "Blinks").cosine).toBeGreaterThan(0.99);
  expect((await succeed(folder, "info t-epo.fif --json")).segments).toHaveLength(30);
  await succeed(folder, [
    "convert",
    "sim.edf",
    "a-ave.fif",
    "--event",
    "Eyes closed",
    "--tmin",
    "-1",
    "--tmax",
    "2",
    "--average",
  ]);
  expect((await succeed(folder, "info a-ave.fif --json")).trials).toMatchObject({
    tmin: -1,
    conditions: ["Eyes closed"],
    averaged: [3],
  });
});

test("bad input and wrong usage each get one clear message, the right status, and leave no file", async () => {
  const folder = await folderWithDemo();
  const edf = readFileSync(join(folder, "eeg.edf"));
  const files = {
    "empty.edf": "",
    "cut.edf": edf.subarray(0, 50_001),
    "odd.bin": edf.subarray(9000, 12000),
    "p.json": '{"prepare": {"crop": 3}}',
    "new.json": '{"version": 3}',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  await exportRecording(
    recordingOf([sine(2000, 3, 100), sine(2000, 7, 100).fill(NaN, 900, 910)]),
    join(folder, "nan.vhdr"),
  );
  const before = readdirSync(folder);
  const cases = [
    ["clean missing.edf --out x.edf", 1, /no such file/],
    ["clean empty.edf --out x.edf", 1, /is empty/],
    ["clean cut.edf --out x.edf", 1, /cut off/],
    ["clean odd.bin --out x.edf", 1, /not in a known format/],
    ["clean nan.vhdr --out x.vhdr", 1, /E2 has samples that are not numbers/],
    ["clean eeg.edf --out x.edf --crop 0:1", 1, /too little data/],
    ["clean eeg.edf --out x.edf --components 40", 1, /rank 12/],
    ["clean eeg.edf --out x.edf --event nope", 1, /no event "nope".*"Eyes open"/],
    ["clean eeg.edf --out x.edf --reject 13", 1, /no component 13/],
    ["clean eeg.edf --out x.edf --pipeline p.json", 1, /prepare\.crop/],
    ["clean eeg.edf --out x.edf --pipeline new.json", 1, /newer Unweave/],
    ["clean eeg.edf --out cut.edf", 1, /exists already.*--force/],
    ["clean eeg.edf --out eeg.edf --force", 1, /never written to/],
    ["clean eeg.edf --out nowhere/x.edf", 1, /does not exist/],
    ["clean eeg.edf --out x.wav", 2, /End it in \.edf/],
    ["clean eeg.edf --out x.edf --method magic", 2, /Choose from picard/],
    ["clean eeg.edf --out x.edf --set tolerance=big", 2, /tolerance must be a number/],
    ["clean eeg.edf --out x.edf --reject 0", 2, /from 1/],
    ["clean eeg.edf --out x.edf --tmin 0", 2, /--event/],
    ["clean eeg.edf --out x.edf --highpass 0,5", 2, /point for decimals/],
    ["clean eeg.edf", 2, /--out/],
    ["claen", 2, /neither a command nor a file/],
  ];
  for (const [words, status, message] of cases) {
    const result = await runCommand(folder, words);
    expect({ words, ...result }).toEqual({ words, status, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n\s+at /);
  }
  expect(readdirSync(folder)).toEqual(before);
  expect(readFileSync(join(folder, "eeg.edf")).equals(edf)).toBe(true);
});

test.skipIf(process.platform === "win32")("an interrupt while writing leaves no partial file", async () => {
  const folder = await folderWithDemo();
  const { child, ended } = startCommand(folder, "convert eeg.edf out.csv --resample 10000");
  await vi.waitUntil(() => readdirSync(folder).length > 1, { timeout: 60_000, interval: 5 });
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 1, stderr: "Cancelled.\n" });
  expect(readdirSync(folder)).toEqual(["eeg.edf"]);
});

test.skipIf(process.platform !== "linux")(
  "without a display the app says so in one line, and serves its page",
  async () => {
    const { child, output, ended } = startCommand(await folderWithDemo(), "eeg.edf", {
      DISPLAY: "",
      WAYLAND_DISPLAY: "",
    });
    await vi.waitUntil(() => output.stdout.endsWith("\n"), { timeout: 60_000 });
    const [, url] = /^There is no display, so Unweave runs in the browser at (http:\/\/127\.0\.0\.1:\S+)\n$/.exec(
      output.stdout,
    );
    expect(await (await fetch(url)).text()).toContain("<title>Unweave</title>");
    child.kill("SIGTERM");
    expect((await ended).status).toBe(0);
  },
);
