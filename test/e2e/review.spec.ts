import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { STEPS } from "../../common/api/workspace.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { simulateClinicalEeg } from "../../native-workers/simulate/clinical.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";

test("a review is made by keyboard, names its reviewer, and loses its sign-off at any change", async ({
  start,
  folder,
}) => {
  const { page, button, field, decompose, traces, saved, step } = await start(await writeDemoFile(folder));
  await decompose();
  const side = field("Selected component");
  async function press(...keys) {
    for (const key of keys) {
      await page.keyboard.press(key);
      await saved();
    }
  }
  await field("Automatic cleaning").selectOption("Remove only what I reject");
  await button("Sign off…").click();
  await field("Your name").fill("<i>Reviewer</i>");
  await button("Sign off").click();
  await expect(page.getByText("Signed off")).toBeVisible();

  await button("Component 1").click();
  await press("ArrowRight", "r");
  await expect(side).toContainText(/Rejected by <i>Reviewer<\/i>, \d+ \w+ \d{4}/);
  await expect(button("Sign off…")).toBeVisible();
  await press("u");
  await expect(page.getByText("Signed off")).toBeVisible();

  await press("l", "m", "n");
  await page.keyboard.type("<img src=x> jaw");
  await press("Enter");
  await expect(side).toContainText(/Muscle, labelled by <i>Reviewer.*“<img src=x> jaw”/s);
  await expect(page.getByText("0 of 12 rejected")).toBeVisible();
  await expect(button("Sign off…")).toBeVisible();

  await press("Shift+ArrowRight", "Shift+ArrowRight", "r");
  await expect(page.getByText("3 of 12 rejected")).toBeVisible();
  const cleaned = await traces();
  await press("d");
  await expect.poll(traces).not.toBe(cleaned);
  await press("a", "r");
  const check = field("Check of the cleaning");
  await expect(check).toHaveAttribute("aria-busy", "false");
  await check.getByRole("button", { expanded: false }).click();
  const lostAlpha = check.getByRole("listitem").filter({ hasText: /takes \d+% of the alpha rhythm/ });
  await lostAlpha.getByRole("button", { name: "Show" }).click();
  await expect(page.getByRole("img", { name: "Spectrum before and after" })).toBeVisible();
  await press("a", "Backspace", "v");
  await expect(check).toContainText("No harm found");
  await expect(page.getByText(/\d+ blinks found in .*100% of the amplitude is left/)).toBeVisible();
  await field("Automatic cleaning").selectOption("Subtract suggested components");
  await expect(page.getByText(/\d+ blinks found in .*; \d\d?(\.\d)?% of the amplitude is left/)).toBeVisible();

  await button("Labels…").click();
  await page.getByRole("dialog").getByLabel("Eye").fill("");
  await page.getByRole("dialog").getByLabel("Eye").blur();
  await button("Close").click();
  await expect(page.getByText(/\d+ blinks found in .*; (9\d|10\d)% of the amplitude is left/)).toBeVisible();

  await button("Sign off…").click();
  await button("Sign off").click();
  await step("Prepare");
  await button("Fp1 is bad").click();
  await step("Review");
  await expect(button("Sign off…")).toBeVisible();
});

test("sorted and filtered, every panel shows the same component", async ({ start, folder }) => {
  const { page, field, decompose } = await start(
    await writeDemoFile(folder, "eeg.edf", { channelCount: 40, seconds: 30 }),
  );
  await decompose();
  await field("Order").selectOption({ label: "By dipole fit" });
  await field("Show").selectOption({ label: "Kept" });
  await field("Show").blur();
  const cards = field("Components").getByRole("button");
  await cards.first().click();
  for (let place = 1; place < 4; place++) {
    await page.keyboard.press("ArrowRight");
    const id = (await cards.nth(place).getAttribute("aria-label")).split(" ")[1];
    await expect(cards.nth(place)).toHaveAttribute("aria-current", "true");
    await expect(page.getByRole("heading", { name: `Component ${id}`, exact: true })).toBeVisible();
    await expect(page.getByRole("img", { name: `Spectrum of component ${id}`, exact: true })).toBeVisible();
    await expect(field("Channels").getByRole("listitem").first()).toHaveText(`IC ${id}`);
  }
  const next = await cards.nth(4).getAttribute("aria-label");
  await page.keyboard.press("r");
  await expect(cards.nth(3)).toHaveAttribute("aria-label", next);
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("heading", { name: next, exact: true })).toBeVisible();
});

test("two decompositions are compared, decisions are carried over, and one is applied to another run", async ({
  start,
  folder,
}) => {
  const { page, button, field, decompose, step, choose } = await start(await writeDemoFile(folder));
  await decompose();
  await field("Automatic cleaning").selectOption("Remove only what I reject");
  await button("Component 1").click();
  await page.keyboard.press("r");
  await step("Separate");
  await page.getByText("Which method for what?").click();
  await button("Use FastICA").click();
  await decompose();
  await expect(page.getByText("0 of 12 rejected")).toBeVisible();
  await button("Compare").click();
  await expect(field("Decompositions").getByRole("row").last()).toContainText(/Picard.*1 of 12.*bits a sample.*yes/s);
  await button("Carry over 1 decision from Picard").click();
  await button(/Back to the review/).click();
  await expect(field("Selected component")).toContainText(/Rejected by .*carried over from component 1 of Picard/);

  await choose(button("Add a recording…"), await writeDemoFile(folder, "run2.edf", { seconds: 40 }));
  await expect(page.getByText("0:40 at 128 Hz")).toBeVisible();
  await step("Separate");
  await button("Apply from another run…").click();
  await button("Apply").click();
  await expect(field("Selected component")).toContainText(/Rejected by .*carried over from component 1 of eeg.edf/);
});

test("axe finds no serious fault on any step, light or dark", async ({ start, folder }, { project }) => {
  test.skip(project.name === "electron", "axe opens a second page, which Electron's context does not offer.");
  test.setTimeout(300_000);
  const { recording } = simulateClinicalEeg(1, { channelCount: 8, seconds: 40, samplingRate: 128 });
  recording.header.events = Array.from({ length: 18 }, (_, k) => ({ onset: 2 + 2 * k, duration: 0, label: "1" }));
  await exportRecording(recording, join(folder, "a.edf"));
  const { page, button, decompose, step, choose, saved } = await start();
  const faults = [];
  async function audit(place) {
    await expect(page.locator("[aria-busy=true]")).toHaveCount(0);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      await expect(page.locator("html")).toHaveCSS("color-scheme", colorScheme);
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
      for (const { id, impact, nodes } of violations)
        if (impact === "serious" || impact === "critical")
          faults.push(
            `${place}, ${colorScheme}: ${id}: ${nodes[0].html.slice(0, 160)} ${nodes[0].any[0]?.message ?? ""}`,
          );
    }
  }
  await expect(button(/Try the demo/)).toBeVisible();
  await audit("Welcome");
  await choose(button(/Open a recording/), join(folder, "a.edf"));
  await step("Trials");
  await page.getByRole("combobox").first().selectOption({ label: "Fixed-length pieces" });
  await saved();
  await step("Separate");
  await audit("Separate, before a fit");
  await decompose();
  await decompose();
  for (const name of STEPS) {
    await step(name);
    await audit(name);
  }
  await step("Review");
  await button("Sign off…").click();
  await audit("Sign-off");
  await page.keyboard.press("Escape");
  await button("Compare").click();
  await expect(page.getByRole("table", { name: "Matched components" })).toBeVisible();
  await audit("Compare");
  expect(faults).toEqual([]);
});
