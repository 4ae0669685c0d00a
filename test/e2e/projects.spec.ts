import { mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { Project } from "../../main/project/project.ts";
import { succeed } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

async function expectAccessible(page, ...parts) {
  // The legacy mode needs no second page, which Electron cannot open.
  const axe = parts.reduce((builder, part) => builder.include(part), new AxeBuilder({ page }).setLegacyMode());
  const { violations } = await axe.analyze();
  expect(violations.filter(({ impact }) => ["serious", "critical"].includes(impact))).toEqual([]);
}

test("work that was never saved by name resumes at the same place after a restart, with its undo", async ({
  start,
  folder,
}) => {
  const first = await start(await writeDemoFile(folder));
  await first.step("Prepare");
  await first.button("Fp1 is bad").click();
  await first.decompose();
  await first.field("Reject component 4").check();
  await first.button("Component 3").click();
  await first.page.keyboard.press("PageDown");
  await expect(first.page.locator("[data-start]")).toHaveAttribute("data-start", "10");
  const traces = await first.traces();

  const { page, button, field, step, ...again } = await start();
  await button(/^eeg.edf/).click();
  await expect(page.getByRole("heading", { name: "Component 3" })).toBeVisible();
  await expect(field("Reject component 4")).toBeChecked();
  await expect(page.locator("[data-start]")).toHaveAttribute("data-start", "10");
  await expect.poll(again.traces).toBe(traces);
  await button("Undo").click();
  await expect(field("Reject component 4")).not.toBeChecked();
  await step("Prepare");
  await expect(field("Bad channels")).toContainText("Fp1");

  await button("History…").click();
  await button(/Mark .* bad/).click();
  await expect(page.getByLabel("Selected entry")).toContainText("prepare.badChannels: +");
  await expectAccessible(page, "dialog", "[aria-label=Project]");
});

test("a project that is open elsewhere can be read, a moved recording is relinked, and an archive replays", async ({
  start,
  folder,
}) => {
  await writeDemoFile(folder);
  await succeed(folder, "clean eeg.edf --out clean.edf --components 4 --reject 2 --project p.unweave");
  mkdirSync(join(folder, "moved"));
  renameSync(join(folder, "eeg.edf"), join(folder, "moved", "eeg.edf"));
  const holder = new Project(join(folder, "p.unweave"));
  const { page, button, field, choose } = await start(join(folder, "p.unweave"));
  await expect(page.getByText(/open in another window or program/)).toBeVisible();
  await expect(field("Reject component 2")).toBeChecked();
  await expectAccessible(page, ".banner");
  await field("Reject component 1").click();
  await expect(page.getByRole("alert")).toContainText("open in another window or program");
  await expect(field("Reject component 1")).not.toBeChecked();
  holder.close();
  await button("Try again").click();

  const closeAfter = async (text) => {
    await expect(page.getByRole("dialog")).toContainText(text);
    await button("Close").click();
  };
  await choose(button("Locate…"), join(folder, "moved", "eeg.edf"));
  await closeAfter("Relinked 1 recording.");
  await expect(page.getByRole("img", { name: "Traces" })).toBeVisible();

  await button("Archive…").click();
  await choose(button("Choose a name…"), join(folder, "a.zip"));
  await closeAfter("Archived 1 recording");
  await button("Close project").click();
  await expect(button("Open a recording or project…")).toBeVisible();
  for (const name of ["moved", "p.unweave"]) rmSync(join(folder, name), { recursive: true });
  await choose(button("Open a recording or project…"), join(folder, "a.zip"));
  await closeAfter("Unpacked a.zip");
  await button("Export clean.edf").click();
  await choose(button("Write again…"), join(folder, "again.edf"));
  await closeAfter("again.edf has the same bytes as clean.edf");
  expect(readFileSync(join(folder, "again.edf")).equals(readFileSync(join(folder, "clean.edf")))).toBe(true);
});
