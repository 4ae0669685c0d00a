import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { buildChangedProduct, toyStage } from "../support/changed-product.ts";
import { expect, test } from "./app.ts";

test("a new stage gets its form from its entry in the table", async ({ start, folder }, { project }) => {
  test.skip(project.name === "electron", "The changed copy is built for the browser host alone.");
  mkdirSync(join(folder, "product"));
  const product = buildChangedProduct(join(folder, "product"), toyStage("before-fit"));
  const recording = join(import.meta.dirname, "../fixtures/release-0.1/bids/sub-01/eeg/sub-01_task-rest_eeg.edf");
  const { page, step, field, fill, saved } = await start(recording, join(product, "bin/unweave.js"));
  await step("Prepare");
  await page.getByRole("tab", { name: "Signal" }).click();
  await field("Level").check();
  await expect(field("Share")).toHaveValue("1");
  await fill("Share", "3");
  await page.keyboard.press("ControlOrMeta+z");
  await saved();
  await expect(field("Share")).toHaveValue("1");
  await page.keyboard.press("ControlOrMeta+z");
  await expect(field("Level")).not.toBeChecked();
});
