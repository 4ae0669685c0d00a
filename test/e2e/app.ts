import { hash } from "node:crypto";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { _electron, test as base, chromium, expect } from "@playwright/test";
import { findElectron } from "../../main/hosts/cli/find-electron.ts";
import { startCommand } from "../support/command.ts";
import { CHROMIUM_FLAGS, findChromium } from "./hosts.ts";

async function startInBrowser(folder, path, launchChromium, launcher) {
  const { child, output, ended } = startCommand(folder, ["serve", "--no-open", ...(path ? [path] : [])], {}, launcher);
  await expect.poll(() => output.stdout + output.stderr).toContain("http://");
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  return {
    page,
    load: () => page.goto(/http:\S+/.exec(output.stdout)[0]),
    async choose(button, chosen) {
      await button.click();
      await expect(page.getByRole("button", { name: "Up", exact: true })).toBeEnabled();
      await page.getByLabel("File name").fill(chosen);
      await page.keyboard.press("Enter");
    },
    async quit() {
      await page.context().close();
      child.kill();
      await ended;
    },
  };
}

async function startInElectron(folder, path) {
  const electron = await _electron.launch({
    executablePath: findElectron(),
    args: [
      resolve(import.meta.dirname, "../..", process.env.UNWEAVE_APP ?? ""),
      `--user-data-dir=${join(folder, ".electron")}`,
      ...(path ? [path] : []),
    ],
    env: { ...process.env, UNWEAVE_HOME: join(folder, ".home") },
  });
  return {
    page: await electron.firstWindow(),
    load: () => {},
    /** The system's dialogs cannot be driven, so they are told what to answer. */
    async choose(button, chosen) {
      await electron.evaluate(({ dialog }, filePath) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [filePath] });
        dialog.showSaveDialog = async () => ({ canceled: false, filePath });
      }, chosen);
      await button.click();
    },
    quit: () => electron.close(),
  };
}

function withActions(host) {
  const { page } = host;
  const button = (name) => page.getByRole("button", { name, exact: typeof name === "string" });
  const field = (label) => page.getByLabel(label, { exact: true });
  const step = (name) => page.getByRole("navigation").getByRole("button", { name }).click();
  const saved = () => expect(page.getByRole("contentinfo")).toContainText("Saved");
  return {
    ...{ ...host, button, field, step, saved },
    async fill(label, text) {
      await field(label).fill(text);
      await field(label).press("Enter");
      await field(label).blur();
      await saved();
    },
    async decompose() {
      await step("Separate");
      await button("Decompose").click();
      await expect(button("Component 1")).toBeVisible({ timeout: 120_000 });
    },
    /** A hash of the picture of the traces, once it is that of the latest request. */
    async traces() {
      await saved();
      await expect(page.locator("[data-start]")).toHaveAttribute("aria-busy", "false");
      const picture = await page
        .getByRole("img", { name: "Traces" })
        .locator("canvas")
        .evaluate((canvas) => canvas.toDataURL());
      return hash("sha1", picture);
    },
    async exportTo(path) {
      await step("Export");
      await host.choose(button("Export…"), path);
      await expect(page.getByRole("heading", { name: "Exported" })).toBeVisible();
    },
  };
}

/** `start(path?)` launches the app in the project's host. An error in the page, or a request to anywhere else, fails the test. */
export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  async folder({}, use) {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), "unweave-e2e-")));
    await use(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  },
  /** One browser serves all the tests of a worker, each in a context of its own. */
  launchChromium: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      let browser;
      await use(
        async () => (browser ??= await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS })),
      );
      await browser?.close();
    },
    { scope: "worker" },
  ],
  async start({ folder, launchChromium }, use, { project }) {
    const [hosts, faults] = [[], []];
    await use(async (path, launcher) => {
      await hosts.pop()?.quit();
      const host = await (project.name === "electron" ? startInElectron : startInBrowser)(
        folder,
        path,
        launchChromium,
        launcher,
      );
      hosts.push(host);
      host.page.setDefaultTimeout(30_000);
      host.page.on("pageerror", (error) => faults.push(error.stack));
      host.page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      host.page.on(
        "request",
        (request) => /^(http:\/\/127\.0\.0\.1:|unweave:)/.test(request.url()) || faults.push(request.url()),
      );
      await host.load();
      return withActions(host);
    });
    await hosts.pop()?.quit();
    expect(faults).toEqual([]);
  },
});

export { expect };
