import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { clean, decompose, open, UnweaveError, write } from "../../../main/hosts/library/library.ts";
import { succeed } from "../../support/command.ts";
import { writeDemoFile, writeEvokedFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function opened(options) {
  const folder = scratchFolder();
  const path = await writeDemoFile(folder, "eeg.edf", { seconds: 30 });
  return { folder, path, recording: await open(path, { threads: 1, ...options }) };
}

const timeless = (fit) => ({ ...fit, seconds: 0 });
const sameBytes = (folder, ...names) => Buffer.compare(...names.map((name) => readFileSync(join(folder, name)))) === 0;
const failure = (code, message) => ({ name: "UnweaveError", code, message: expect.stringMatching(message) });

test.each([
  ["--removal whole", { pipeline: { review: { removal: "whole" } } }, {}, {}],
  [
    "--method fastica --components 6 --seed 3 --set tolerance=1e-4 --dipoles --reject 2,5 --lowpass 30 --crop 2:28",
    { pipeline: { prepare: { filters: { highpass: null, lowpass: 30, notch: null }, crop: { start: 2, stop: 28 } } } },
    { method: "fastica", components: 6, seed: 3, parameters: { tolerance: 1e-4 }, dipoles: true },
    { reject: [2, 5] },
  ],
])("the fit and the file are those of unweave clean %s", async (flags, opening, fitting, cleaning) => {
  const { folder, recording } = await opened(opening);
  const printed = await succeed(folder, `clean eeg.edf --out command.fif --json ${flags}`);
  const fit = await decompose(recording, fitting);
  const cleaned = await clean(fit, cleaning);
  const { warnings, warningDetails } = await write(cleaned, join(folder, "library.fif"));
  const components = fit.components.map((one) => ({ ...one, rejected: cleaned.rejected.includes(one.id) }));
  expect(cleaned.rejected.length).toBeGreaterThan(0);
  const { removals, check } = cleaned;
  expect(timeless({ ...fit, components, removals, check, warnings, warningDetails })).toEqual(timeless(printed));
  expect(sameBytes(folder, "command.fif", "library.fif")).toBe(true);
});

test("a pipeline file with a paradigm gives the command's latencies and trials", async () => {
  const folder = scratchFolder();
  const path = await writeEvokedFile(folder);
  const flags = "--paradigm audio-visual --method tdsfa --components 1 --set starts=1 --crop 0:20 --reject 1";
  const printed = await succeed(folder, `clean evoked.fif --out a-epo.fif --json --save-pipeline p.json ${flags}`);
  const fit = await decompose(await open(path, { pipeline: join(folder, "p.json"), threads: 1 }));
  expect(fit.latencies.filter(Boolean).length).toBeGreaterThan(5);
  expect([fit.latencies, fit.mixing]).toEqual([printed.latencies, printed.mixing]);
  const cleaned = await clean(fit);
  await write(cleaned, join(folder, "b-epo.fif"));
  expect(sameBytes(folder, "a-epo.fif", "b-epo.fif")).toBe(true);
  const averages = await openRecording(
    (await write(cleaned, join(folder, "c-ave.fif"), { content: "averages" })).files[0],
  );
  averages.close();
  const counted = averages.header.trials.averaged.reduce((sum, count) => sum + count);
  expect(counted).toBe(fit.latencies.filter(Boolean).length);
});

test("samples are the file's, less the back-projection of the rejected components", async () => {
  const { folder, path, recording } = await opened();
  const file = await openRecording(path);
  const samples = file.read(100, 400);
  file.close();
  expect(await recording.read(100, 400)).toEqual(samples);
  const fit = await decompose(recording);
  const [none, one] = await Promise.all([clean(fit, { reject: [] }), clean(fit, { reject: [3] })]);
  expect(await none.read(100, 400)).toEqual(samples);
  const after = await one.read(100, 400);
  const rows = fit.channels.map((name) => recording.channels.findIndex((channel) => channel.name === name));
  const source = rows.reduce((sum, row, k) => sum + fit.unmixing[2][k] * (samples[row][7] - fit.mean[k]), 0);
  rows.forEach((row, k) => expect((samples[row][7] - after[row][7]) / (fit.mixing[k][2] * source)).toBeCloseTo(1, 3));
  const { files } = await write(one, join(folder, "r.html"), { content: "report" });
  expect(readFileSync(files[0], "utf8")).toContain("Picard");
});

test("mistakes are refused with a code and a remedy", async () => {
  const { folder, path, recording } = await opened();
  const fit = await decompose(recording, { method: "pca" });
  writeFileSync(join(folder, "old.edf"), "old");
  const cases = [
    [() => open(join(folder, "none.edf")), "input", /none\.edf/],
    [() => open(), "usage", /The path/],
    [() => open(path, { pipeline: { prepair: {} } }), "usage", /prepair/],
    [() => decompose(recording, { component: 3 }), "usage", /component/],
    [() => decompose(recording, { method: "magic" }), "usage", /picard/],
    [() => decompose(recording, { parameters: { speed: 1 } }), "usage", /no parameter "speed"/],
    [() => decompose(Promise.resolve(recording)), "usage", /awaited/],
    [async () => decompose(await clean(fit)), "usage", /Write it, and open/],
    [() => clean(fit, { reject: [0] }), "usage", /reject/],
    [() => clean(fit, { reject: [99] }), "input", /no component 99/],
    [() => recording.read(0, recording.sampleCount + 1), "usage", /from 0 to 3840/],
    [() => recording.read(0.5, 2), "usage", /whole numbers/],
    [() => write(recording, join(folder, "old.edf")), "exists", /the option force/],
    [() => write(recording, path, { force: true }), "input", /never written to/],
  ];
  for (const [attempt, code, message] of cases) await expect(attempt()).rejects.toMatchObject(failure(code, message));
  await expect(open("")).rejects.toBeInstanceOf(UnweaveError);
  appendFileSync(path, "x");
  await expect(recording.read(0, 1)).rejects.toMatchObject(failure("input", /has changed/));
});

test("a signal cancels its own call and no other", async () => {
  const { folder, recording } = await opened();
  const controller = new AbortController();
  const { signal } = controller;
  const endless = { parameters: { tolerance: 1e-12 }, signal, onProgress: () => controller.abort() };
  const [fit, samples] = await Promise.allSettled([decompose(recording, endless), recording.read(0, 5)]);
  expect([fit.reason?.code, samples.value[0].length]).toEqual(["cancelled", 5]);
  await expect(write(recording, join(folder, "a.edf"), { signal })).rejects.toMatchObject({ code: "cancelled" });
  expect(readdirSync(folder)).toEqual(["eeg.edf"]);
});
