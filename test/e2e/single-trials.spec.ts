import { readFileSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import Papa from "papaparse";
import { standardDeviation } from "../../common/math/statistics.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { simulateAudioVisual } from "../../native-workers/simulate/audio-visual.ts";
import { succeed } from "../support/command.ts";
import { expect, test } from "./app.ts";

async function writeAudioVisual(folder, trialsPerCondition) {
  const { recording, truth } = simulateAudioVisual(0, { trialsPerCondition });
  const path = join(folder, "av_raw.fif");
  await exportRecording(recording, path, { force: false }, ignoreProgress);
  return { path, truth };
}

async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.filter(({ impact }) => impact === "serious" || impact === "critical")).toEqual([]);
}

test("the audio-visual recording goes through its paradigm and TDSFA to the composite plot and the table", async ({
  start,
  folder,
}) => {
  const { path, truth } = await writeAudioVisual(folder, 45);
  const { page, button, field, step, saved, choose, decompose } = await start(path);
  const tab = (name) => page.getByRole("tab", { name, exact: true }).click();
  const image = (name) => page.getByRole("img", { name, exact: true });
  await step("Trials");
  await field("Paradigm").selectOption("Audio-visual (Kohl 2013)");
  await step("Separate");
  await field("Method").selectOption("TDSFA");
  for (const condition of ["A", "V"]) {
    await field(condition).uncheck();
    await saved();
  }
  await decompose();

  for (const name of ["Waveform", "Trials before alignment", "Trials after alignment"])
    await expect(image(name)).toBeVisible({ timeout: 60_000 });
  await tab("Latency");
  await expect(page.getByRole("table", { name: "Latency (ms) by condition" })).toContainText(/AV\s*45/);
  await expectAccessible(page);

  await tab("Composite");
  for (const name of ["A", "V"])
    await expect(image(`Composite plot of the filter for ${name}`)).toBeVisible({ timeout: 60_000 });
  const [error] = /[\d.]+/.exec(await page.getByText(/^Unmixing error/).textContent());
  expect(Number(error)).toBeLessThan(0.1);
  await expectAccessible(page);
  const components = [];
  for (const name of ["A", "V"])
    components.push(/\d+/.exec(await page.getByText(`Filter for ${name}:`).textContent())[0]);

  await tab("Save");
  await choose(button("Save the table…"), join(folder, "latencies.tsv"));
  await expect(page.getByText(/^Wrote .*latencies\.tsv/)).toBeVisible({ timeout: 60_000 });
  const { data } = Papa.parse(readFileSync(join(folder, "latencies.tsv"), "utf8"), {
    header: true,
    skipEmptyLines: true,
  });
  const fitted = data.filter((row) => row.left_out === "");
  expect([data.length, fitted.length]).toEqual([135, 45]);
  components.forEach((id, source) => {
    const errors = fitted.map((row) => row[`IC${id}_latency [ms]`] - 1000 * truth.latencies[row.trial - 1][source]);
    expect(standardDeviation(errors)).toBeLessThan(1);
  });

  await choose(button("Save the denoised trials…"), join(folder, "denoised-epo.fif"));
  await expect(page.getByText(/^Wrote .*denoised-epo\.fif/)).toBeVisible({ timeout: 60_000 });
  expect((await succeed(folder, "info denoised-epo.fif --json")).segments).toHaveLength(135);

  await step("Separate");
  await expect(page.getByRole("heading", { name: "Trials: 45 fitted, 90 left out" })).toBeVisible();
  await expect(image("Eigenvalues of NAPCA")).toBeVisible();
  await expectAccessible(page);
});

test("without trials, or without a prestimulus interval, the message says what to do; ICA's overlap leads to TDSFA", async ({
  start,
  folder,
}) => {
  const { path } = await writeAudioVisual(folder, 15);
  const { page, button, field, step, fill, decompose } = await start(path);
  await step("Separate");
  await field("Method").selectOption("TDSFA");
  await button("Decompose").click();
  await expect(page.getByRole("alert")).toContainText(/trials.*paradigm/is);

  await step("Trials");
  await field("Paradigm").selectOption("Audio-visual (Kohl 2013)");
  await fill("From", "0");
  await step("Separate");
  await button("Decompose").click();
  await expect(page.getByRole("alert")).toContainText(
    /prestimulus interval.*Cut trials that start before the stimulus/s,
  );

  await step("Trials");
  await fill("From", "-100");
  await step("Separate");
  await field("Method").selectOption("Innovation ICA");
  await decompose();
  await expect(page.getByText(/components 1, 2 overlap in time, so they may be mixed/)).toBeVisible();
  await button("Try TDSFA").click();
  await expect(field("Method").locator("option:checked")).toHaveText("TDSFA");
});
