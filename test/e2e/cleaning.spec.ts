import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { simulateClinicalEeg } from "../../native-workers/simulate/clinical.ts";
import { methods } from "../../native-workers/methods/table.ts";
import { succeed } from "../support/command.ts";
import { writeDemoFile, writeEvokedFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

test("the demo is labelled as simulated, scored against its truth, and its blink is suggested", async ({ start }) => {
  const { page, button, field, step, decompose } = await start();
  await button(/Try the demo/).click();
  await expect(page.getByText("This recording is simulated.")).toBeVisible();
  await step("Prepare");
  await button("Mark bad: P8").click();
  await expect(page.getByText("Rank at most 18")).toBeVisible();
  await decompose();
  await expect(field("Removals")).toContainText(/\d+ blinks/);
  await expect(field("Reject component 1")).not.toBeChecked();
  await expect(field("Selected component")).toContainText(/The removals have taken \d+% of its power/);
  await field("Automatic cleaning").selectOption("Subtract suggested components");
  await expect(field("Reject component 1")).toBeChecked();
  await expect(field("Selected component")).toContainText(
    /Rejected as suggested.*Eye, confidence.*blinks at Fp.*Equivalent dipole/s,
  );
  await step("Separate");
  await expect(page.getByRole("listitem").filter({ hasText: "Blinks" })).toContainText("IC 1, cosine 0.99");
});

test("a file is opened, reviewed with the overlay following, exported as the command line would, and reopened where it was", async ({
  start,
  folder,
}) => {
  const path = await writeDemoFile(folder);
  const { page, button, field, choose, decompose, traces, exportTo, step, saved } = await start();
  await choose(button(/Open a recording/), path);
  await decompose();

  await field("Automatic cleaning").selectOption("Subtract suggested components");
  const blink = field("Components").getByRole("listitem").filter({ hasText: "Eye" }).first();
  await blink.getByRole("button").click();
  const cleaned = await traces();
  await page.keyboard.press("k");
  await expect(blink.getByRole("checkbox")).not.toBeChecked();
  await expect.poll(traces).not.toBe(cleaned);
  await button("Undo").click();
  await expect.poll(traces).toBe(cleaned);

  await field("Automatic cleaning").selectOption("Remove only what I reject");
  await field("Reject component 1").check();
  await button("Component 1").click();
  for (const key of ["ArrowRight", "ArrowRight", "r", "PageDown"]) await page.keyboard.press(key);
  await expect(page.getByText("2 of 12 rejected")).toBeVisible();
  await exportTo(join(folder, "window.edf"));
  await succeed(folder, "clean eeg.edf --out command.edf --reject 1,3");
  expect(readFileSync(join(folder, "window.edf")).equals(readFileSync(join(folder, "command.edf")))).toBe(true);

  await step("Review");
  await choose(button("Save project as…"), join(folder, "work.unweave"));
  await expect(page).toHaveTitle("work – Unweave");
  await saved();

  const again = await start();
  await again.button(/^work/).click();
  await expect(again.page.getByRole("heading", { name: "Component 3" })).toBeVisible();
  await expect(again.page.getByText(/^Rejected by .*\d{4}/)).toBeVisible();
  await expect(again.page.locator("[data-start]")).toHaveAttribute("data-start", "10");
});

test("a fit shows its progress and can be cancelled, and one that has not converged can be continued", async ({
  start,
  folder,
}) => {
  const { page, button, step, fill, decompose } = await start(await writeDemoFile(folder));
  await step("Separate");
  await page.getByText("Advanced").click();
  await fill("Repeat the fit", "200");
  await button("Decompose").click();
  await expect(page.getByRole("img", { name: "Convergence" })).toBeVisible();
  await button("Cancel").click();
  await expect(page.getByText("Cancelled. Nothing was changed.")).toBeVisible();

  await fill("Repeat the fit", "");
  await fill("Iteration limit", "2");
  await decompose();
  await expect(page.getByText("Not converged.")).toBeVisible();
  await button("Continue the fit").click();
  await expect(page.getByText("Not converged.")).toBeHidden();
  await expect(button(/^Picard/)).toHaveCount(2);
});

for (const needs of ["continuous", "trials"]) {
  test(`every method for ${needs} data goes from its form through review to an export`, async ({ start, folder }) => {
    test.setTimeout(400_000);
    const path = needs === "trials" ? await writeEvokedFile(folder) : await writeDemoFile(folder);
    const { page, button, field, step, fill, exportTo, traces } = await start(path);
    if (needs === "trials") {
      await step("Trials");
      await field("Paradigm").selectOption({ label: "Audio-visual (Kohl 2013)" });
    }
    const count = needs === "trials" ? 2 : 6;
    for (const { id, name } of methods.filter((method) => method.needs === needs)) {
      await step("Separate");
      await field("Method").selectOption({ label: name });
      await fill("Components", String(count));
      await button("Decompose").click();
      await expect(button(`Component ${count}`)).toBeVisible({ timeout: 120_000 });
      await button("Component 2").click();
      await page.getByRole("tab", { name: "Traces" }).click();
      const before = await traces();
      await field("Reject component 2").click();
      await expect.poll(traces).not.toBe(before);
      await exportTo(join(folder, `${id}.${needs === "trials" ? "fif" : "edf"}`));
      await step("Separate");
      await expect(page.getByRole("heading", { name: `${name}: ` })).toBeVisible();
    }
  });
}

test("a dropped file opens, a bad one is explained, and markup in names stays text", async ({ start, folder }, {
  project,
}) => {
  test.skip(project.name === "electron", "A drop with a real path cannot be made from a page.");
  const { recording } = simulateClinicalEeg(1, { channelCount: 8, seconds: 5 });
  recording.header.channels[0].name = "<b>x</b>";
  recording.header.events = [{ onset: 1, duration: 0, label: "<img src=x onerror=alert(1)>" }];
  const { files } = await exportRecording(recording, join(folder, "a.vhdr"));
  writeFileSync(join(folder, "empty.edf"), "");
  const { page, button, field } = await start();
  await expect(button(/Try the demo/)).toBeVisible();
  const drop = (paths) =>
    page.evaluate(
      (dropped) => {
        const dataTransfer = new DataTransfer();
        for (const { name, bytes } of dropped) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        window.dispatchEvent(new DragEvent("drop", { dataTransfer }));
      },
      paths.map((path) => ({ name: path.split(/[\\/]/).at(-1), bytes: [...readFileSync(path)] })),
    );

  await drop([join(folder, "empty.edf")]);
  await expect(page.getByRole("alert")).toContainText("empty.edf is empty");
  await drop(files.toReversed());
  await expect(field("Channels")).toContainText("<b>x</b>");
  await expect(field("Events")).toContainText("<img src=x onerror=alert(1)>");
});

test("a text file is previewed and asks for what it does not say, and a channel can be corrected", async ({
  start,
  folder,
}) => {
  const rows = Array.from({ length: 400 }, (_, t) =>
    `${Math.sin(t).toFixed(2)};${Math.cos(t).toFixed(2)}`.replaceAll(".", ","),
  );
  writeFileSync(join(folder, "t.csv"), `C3;C4\r\n${rows.join("\r\n")}`);
  const { page, button, field, choose, fill } = await start();
  await choose(button(/Open a recording/), join(folder, "t.csv"));
  await expect(page.getByRole("cell", { name: "0,84" })).toBeVisible();
  await expect(button("Open")).toBeDisabled();
  await field("Sampling rate").fill("200");
  await field("Sampling rate").blur();
  await field("Unit").selectOption("µV");
  await button("Open").click();
  await expect(page.getByText("0:02 at 200 Hz")).toBeVisible();

  await page.getByRole("tab", { name: "Channels" }).click();
  await field("Type of C4").selectOption("EOG");
  await expect(page.getByText("1 EEG, 1 EOG")).toBeVisible();
  await field("Name of C4").fill("VEOG");
  await page.keyboard.press("Enter");
  await fill("Unit of VEOG", "furlongs");
  await expect(page.getByRole("alert")).toContainText("Give a unit such as uV or mV");
  await expect(field("Unit of VEOG")).toHaveValue("");
});
