import { readFileSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { succeed } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

const eyesCard = (page) =>
  page.getByRole("list", { name: "Removals" }).getByRole("listitem").filter({ hasText: "Eyes" });

test("a removal's events are stepped through, struck out and added, and the edits reach the export and its replay", async ({
  start,
  folder,
}) => {
  await writeDemoFile(folder);
  await succeed(folder, "clean eeg.edf --out first.edf --project p.unweave");
  const { page, button, field, traces, exportTo, quit } = await start(join(folder, "p.unweave"));
  const [card, side] = [eyesCard(page), field("Selected removal")];
  await expect(card).toContainText(/\d+ blinks/);
  const blinks = Number(/(\d+) blinks/.exec(await card.textContent())[1]);
  await button("Removal of eyes").click();
  await expect(side.getByRole("img", { name: /^Average of \d+ blinks at Fp/ })).toBeVisible();
  const axe = await new AxeBuilder({ page }).setLegacyMode().include(".cards").include(".side").analyze();
  expect(axe.violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);

  // Keys that decide on a component do nothing while a removal is shown.
  await page.keyboard.press("r");
  do await button("Next event").click();
  while (!(await side.getByRole("status").textContent()).includes("blink"));
  const cleaned = await traces();
  await expect(page.getByText("0 of 12 rejected")).toBeVisible();
  await button("Strike out").click();
  await expect(card).toContainText(`${blinks - 1} blinks`);
  await expect.poll(traces).not.toBe(cleaned);
  await button("Restore").click();
  await expect.poll(traces).toBe(cleaned);
  await expect(side).toContainText("blink at");
  await page.keyboard.press("x");
  await expect(side).toContainText("struck out at");

  const picture = await page.getByRole("img", { name: "Traces" }).boundingBox();
  for (let share = 0.9; !(await button(/^Add at/).count()); share -= 0.05)
    await page.mouse.click(picture.x + share * picture.width, picture.y + picture.height / 2);
  await button(/^Add at/).click();
  await expect(button("Undo")).toHaveAttribute("title", /Add an event at/);

  await exportTo(join(folder, "edited.edf"));
  await quit();
  await succeed(folder, "project replay p.unweave --out replayed.edf");
  const [first, edited, replayed] = ["first", "edited", "replayed"].map((name) =>
    readFileSync(join(folder, `${name}.edf`)),
  );
  expect([edited.equals(first), edited.equals(replayed)]).toEqual([false, true]);
});

test("with a removal switched off, the check names what is left and leads to it", async ({ start, folder }) => {
  await writeDemoFile(folder);
  await succeed(folder, "clean eeg.edf --out first.edf --project p.unweave");
  const { page, button, field, saved } = await start(join(folder, "p.unweave"));
  const check = field("Check of the cleaning");
  await expect(check).toContainText(/no harm/i);
  await expect(check).not.toContainText(/blinks/i);
  await field("Remove eyes").uncheck();
  await expect(eyesCard(page)).toContainText("Switched off");
  await expect(check).toContainText(/Left.*blinks/is);
  await check.getByRole("button", { name: "Show" }).click();
  await expect(page.locator(".marker")).toBeInViewport();

  await button("Undo").click();
  await expect(field("Remove eyes")).toBeChecked();
  await button("Labels…").click();
  await button("Label again").click();
  await expect(button(/^Picard no. 2/)).toBeVisible();
  await saved();
  await expect(eyesCard(page)).toContainText(/\d+ blinks/);
});
