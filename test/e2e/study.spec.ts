import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

test("a folder is queued, reviewed by template, tabulated and exported", async ({ start, folder }) => {
  test.setTimeout(240_000);
  const data = join(folder, "data");
  mkdirSync(data);
  for (let k = 1; k <= 5; k++)
    await writeDemoFile(data, `sub-${k}.edf`, { channelCount: 8, seconds: k === 4 ? 20 : 60 }, k);
  const { page, button, field, choose } = await start();
  await choose(button("Open a study's folder…"), data);
  await expect(page.getByText("5 recordings: 5 not fitted.")).toBeVisible();
  await button("Apply the pipeline to all…").click();
  await button("Start").click();
  await expect(field("Queue")).toBeVisible();
  await expect(page.getByText("5 recordings: 5 to review.")).toBeVisible({ timeout: 120_000 });
  await expect(field("Study")).toContainText("It lasts 20 s; the study's median is 60 s.");

  await field("Study").getByRole("button", { name: "sub-2.edf" }).click();
  await field("Components").getByRole("listitem").filter({ hasText: "Eye" }).first().getByRole("button").click();
  await page.keyboard.press("f");
  await expect(field("Nearest components").getByRole("listitem")).toHaveCount(4);
  await expect(page.getByText("of this recording stays kept")).toBeVisible();
  await button(/^Reject [34] components/).click();
  await button("Sign off…").click();
  await field("Your name").fill("=Reviewer");
  await button("Sign off").click();
  await expect(page.getByText("✓ Signed off")).toBeVisible();

  await button("Study").click();
  await expect(page.getByText("4 to review, 1 signed off")).toBeVisible();
  await choose(button("Save the table…"), join(folder, "study.tsv"));
  await expect.poll(() => existsSync(join(folder, "study.tsv")), { timeout: 60_000 }).toBe(true);
  await field("Choose sub-2.edf").check();
  await button("Export 1…").click();
  await choose(button("Choose the folder for the exports"), folder);
  await button("Start").click();
  await expect
    .poll(() => readdirSync(folder), { timeout: 60_000 })
    .toEqual(expect.arrayContaining(["sub-2-clean.vhdr", "sub-2-report.html"]));
  expect(readFileSync(join(folder, "study.tsv"), "utf8")).toMatch(/sub-2\tsigned off\t.*\t'=Reviewer\t/);

  // Rejecting everything is harm, which the table finds in the background and leads back to.
  await field("Study").getByRole("button", { name: "sub-3.edf" }).click();
  await button("Component 1").click();
  await page.keyboard.press("a");
  await page.keyboard.press("r");
  await expect(page.getByText("8 of 8 rejected")).toBeVisible();
  await button("Study").click();
  await field("Study").getByRole("button", { name: "sub-1.edf" }).click();
  await expect(button("Component 1")).toBeVisible();
  await button("Study").click();
  await expect(field("Study").getByRole("row", { name: "sub-3.edf" })).toContainText("⚠ harm", { timeout: 60_000 });
  await field("Study")
    .locator("tr:has-text('sub-3.edf') + tr")
    .getByRole("button", { name: /^Harm:/ })
    .first()
    .click();
  await expect(page.getByText("8 of 8 rejected")).toBeVisible();
});
