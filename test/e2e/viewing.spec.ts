import { readFileSync } from "node:fs";
import { join } from "node:path";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { succeed } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { expect, test } from "./app.ts";

async function writeEeg(folder, names, samplingRate, sampleCount, value, events = []) {
  const channels = names.map((name) => ({ name, type: "eeg", unit: "V" }));
  const header = {
    format: "Test",
    samplingRate,
    sampleCount,
    channels,
    events,
    segments: [{ onset: 0, sampleCount }],
    warnings: [],
  };
  const signals = names.map((_, k) => Float32Array.from({ length: sampleCount }, (_, t) => value(t, k)));
  return (await exportRecording(recordingFromSamples(header, signals), join(folder, "test.vhdr"))).files[0];
}

/** The height of the trace in each column of pixels that it crosses, in CSS pixels. */
function traceLevels(canvas) {
  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const isTrace = (at) => data[at + 3] > 100 && data[at] < 60 && data[at + 1] < 80 && data[at + 2] < 110;
  return Array.from({ length: width - 80 }, (_, x) => {
    const ys = Array.from({ length: height - 30 }, (_, y) => y).filter((y) => isTrace(4 * (y * width + x)));
    return ys.reduce((sum, y) => sum + y, 0) / ys.length / devicePixelRatio;
  });
}

test("on a calibrated screen, 70 µV at 1 Hz measure 10 by 30 mm, with negative up", async ({ start, folder }) => {
  const { page, button, field, traces } = await start(
    await writeEeg(folder, ["Cz"], 200, 4000, (t) => (t % 200 < 100 ? -35e-6 : 35e-6)),
  );
  await page.emulateMedia({ colorScheme: "light" });
  await field("Time base").selectOption("Calibrate…");
  await page.getByLabel("Its length is").fill("80");
  await button("Calibrate").click();
  const pixelsPerMm = 400 / 80;
  await field("Time base").selectOption("30 mm/s");
  await field("Sensitivity of EEG").selectOption("7 µV/mm");
  await traces();

  const measure = () => page.getByRole("img", { name: "Traces" }).locator("canvas").evaluate(traceLevels);
  const levels = await measure();
  const ratio = await page.evaluate(() => devicePixelRatio);
  const [first, second] = [40, 110].map((x) => levels[Math.round(x * ratio)]);
  expect(Math.abs(second - first - 10 * pixelsPerMm)).toBeLessThanOrEqual(1);
  const falls = [...levels.keys()].filter((x) => levels[x - 1] < first + 2 && levels[x] >= first + 2);
  expect(Math.abs((falls[3] - falls[0]) / 3 / ratio - 30 * pixelsPerMm)).toBeLessThanOrEqual(0.5);

  const box = await page.locator("[data-start]").boundingBox();
  await page.mouse.move(box.x + 45, box.y + 200);
  await page.mouse.down();
  await page.mouse.move(box.x + 120, box.y + 200);
  await page.mouse.up();
  await expect(field("Measurement")).toHaveText("Cz · Δ 500 ms (2 Hz) · Δ 70 µV");

  await button("Negative up").click();
  await expect.poll(async () => Math.abs((await measure())[Math.round(40 * ratio)] - second)).toBeLessThanOrEqual(1);
});

test("montages and display filters keep the position, and change no result", async ({ start, folder }) => {
  const { page, button, field, traces } = await start(await writeDemoFile(folder, "eeg.edf", { channelCount: 19 }));
  await traces();
  for (const key of ["PageDown", "ArrowRight"]) await page.keyboard.press(key);
  await field("Montage").selectOption("Longitudinal bipolar");
  await expect(field("Channels").getByRole("listitem").first()).toHaveText("Fp1–F7");
  const unfiltered = await traces();
  await field("Display low-pass").selectOption("LP 15 Hz");
  await expect.poll(traces).not.toBe(unfiltered);

  await field("Montage").selectOption("Own montage…");
  await page.getByLabel("One trace a line").fill("T3 - T4\nECG");
  await button("Save").click();
  await expect(field("Channels").getByRole("listitem")).toHaveText(["T7–T8", "ECG"]);
  await expect(page.locator("[data-start]")).toHaveAttribute("data-start", "20");
  await expect(button("Undo")).toBeDisabled();
});

test("of 10,000 events only those in sight are in the page, and a search finds one", async ({ start, folder }) => {
  const events = Array.from({ length: 10_000 }, (_, k) => ({
    onset: 0.12 * k,
    duration: 0,
    label: k === 7500 ? "seizure" : `e${k % 9}`,
  }));
  const { page, button, field, traces } = await start(
    await writeEeg(folder, "ABCDEFGH".split(""), 100, 120_000, (t, k) => 1e-5 * Math.sin(t / (k + 2)), events),
  );
  await expect(page.getByText("Events and notes (10000)")).toBeVisible();
  expect(await field("Events").getByRole("listitem").count()).toBeLessThan(50);
  await field("Search events").fill("SEIZ");
  await button(/seizure/).click();
  await traces();
  await expect(page.locator("[data-start]")).toHaveAttribute("data-start", "899");

  await field("Search events").fill("asleep");
  await field("Note").fill("asleep");
  await button("Add").click();
  await expect(field("Events")).toContainText(/asleep\s*14:59/);
});

test("marks, filters and the reference are undone and redone, and run the same from the command line", async ({
  start,
  folder,
}) => {
  const { page, button, field, step, fill, choose, traces, exportTo, saved } = await start(
    await writeDemoFile(folder, "eeg.edf", { channelCount: 19 }),
  );
  await step("Prepare");
  await traces();
  await button("Fp2 is bad").click();
  const box = await page.locator("[data-start]").boundingBox();
  await page.mouse.move(box.x + 0.2 * box.width, box.y + 100);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.4 * box.width, box.y + 100);
  await page.mouse.up();
  await expect(field("Bad spans")).toContainText(/0:02\.0 for [12]/);
  await page.mouse.move(box.x + 0.75 * box.width, box.y + 30);
  for (const key of ["s", "b"]) await page.keyboard.press(key);
  await expect(field("Bad spans")).toContainText("0:07.0 for 1 s");
  await expect(field("Bad channels")).toContainText(/Fp2.*Fp1/s);
  await button("Undo").click();
  await expect(field("Bad channels")).not.toContainText("Fp1");
  await field("Interpolate bad EEG after cleaning").check();

  await page.getByRole("tab", { name: "Signal" }).click();
  await expect(page.getByText("Mains noise at 50 Hz.")).toBeVisible();
  await button("Notch it").click();
  await fill("High-pass", "0,5");
  await expect(page.getByRole("img", { name: "Filter response" })).toBeVisible();
  await fill("Low-pass", "900");
  await expect(page.getByRole("alert")).toContainText("needs a higher sampling rate");
  await field("Reference").selectOption("Average");
  await expect(page.getByText("Rank at most 17")).toBeVisible();
  await button("Undo").click();
  await expect(page.getByText("Rank at most 18")).toBeVisible();
  await button("Redo").click();
  await fill("Resample to", "64");

  await exportTo(join(folder, "window.edf"));
  await choose(button("Save…"), join(folder, "p.json"));
  await saved();
  await expect(() => succeed(folder, "convert eeg.edf command.edf --pipeline p.json")).toPass({ timeout: 20_000 });
  const [fromWindow, fromCommand] = ["window.edf", "command.edf"].map((name) => readFileSync(join(folder, name)));
  expect(fromWindow.equals(fromCommand)).toBe(true);
});

test("a paradigm built in the window gives the attention task 80 trials, 74 with a reaction time", async ({
  start,
  folder,
}) => {
  test.skip(!hasRecordings, "The public recordings are absent.");
  const { page, button, field, step, fill, choose } = await start(recordingPath("attention/eeglab_data.set"));
  await step("Trials");
  await field("Paradigm").selectOption("Target and response");
  await expect(page.getByText('The recording has "square" (80), "rt" (74).')).toBeVisible();
  await fill("Events of condition 1", "square");
  await fill("Response", "rt");
  await expect(page.getByText("80 trials, 74 with a reaction time")).toBeVisible();
  for (const name of ["Average of target", "Scalp map", "Trial image"])
    await expect(page.getByRole("img", { name })).toBeVisible();

  await field("Keep trial 2").uncheck();
  await expect(field("Trials")).toContainText("dropped by hand");
  await choose(button("Save…"), join(folder, "task.json"));
  await step("Export");
  await field("What").selectOption("The kept trials");
  await choose(button("Export…"), join(folder, "trials.set"));
  await expect(page.getByRole("heading", { name: "Exported" })).toBeVisible();
  expect((await succeed(folder, "info trials.set --json")).segments).toHaveLength(79);
  await succeed(folder, [
    "convert",
    recordingPath("attention/eeglab_data.set"),
    "all-epo.fif",
    "--paradigm",
    "task.json",
  ]);
  expect((await succeed(folder, "info all-epo.fif --json")).segments).toHaveLength(80);
});
