import { readFileSync } from "node:fs";
import { join } from "node:path";
import { succeed } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

test("five clicks lead from an opened EDF to a reviewed export, as the command line writes it", async ({
  start,
  folder,
}, { project }) => {
  const { page, button, choose } = await start(await writeDemoFile(folder));
  await page.evaluate(() => {
    window.clicks = 0;
    addEventListener("pointerdown", () => window.clicks++, { capture: true });
  });
  await button("Decompose with Picard").click();
  await expect(button("Component 1")).toBeVisible({ timeout: 120_000 });
  await button("Sign off…").click();
  await expect(page.getByRole("dialog")).toContainText(
    /No component is subtracted whole.*Eyes: \d+ blinks.*found.* no harm/s,
  );
  await expect(page.getByRole("dialog")).toContainText("looks bad and was not left out");
  await button("Sign off and go to Export").click();
  await expect(page.getByText(/^signed off by /)).toBeVisible();
  // Electron's dialog is the system's, so its Save is not seen by the page.
  const isNative = project.name === "electron";
  if (isNative) await choose(button("Export…"), join(folder, "eeg-clean.edf"));
  else for (const name of ["Export…", "Save"]) await button(name).click();
  await expect(page.getByRole("heading", { name: "Exported" })).toBeVisible();
  expect((await page.evaluate(() => window.clicks)) + Number(isNative)).toBe(5);

  await succeed(folder, "clean eeg.edf --out command.edf");
  expect(readFileSync(join(folder, "eeg-clean.edf")).equals(readFileSync(join(folder, "command.edf")))).toBe(true);
});
