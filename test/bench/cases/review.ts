import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chromium, expect } from "@playwright/test";
import { quantile } from "../../../common/math/statistics.ts";
import { createApi } from "../../../main/api/dispatch.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { startServer } from "../../../main/hosts/browser/server.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { CHROMIUM_FLAGS, findChromium } from "../../e2e/hosts.ts";
import { THREADS } from "../peer.ts";

const [SECONDS, COMPONENTS] = process.env.QUICK ? [60, 8] : [600, 60];

/** In the page: the milliseconds from each action until the traces that answer it are in the canvas's pixels. */
async function timeActions([action, count]) {
  const sheet = document.querySelector("[data-start]");
  const times = [];
  for (let turn = 1; turn <= count; turn++) {
    await new Promise((go) => setTimeout(go, 300));
    const started = performance.now();
    await new Promise((drawn) => {
      const observer = new MutationObserver(() => sheet.ariaBusy === "false" && drawn(observer.disconnect()));
      observer.observe(sheet, { attributeFilter: ["aria-busy"] });
      if (action === "toggle") document.querySelector(`[aria-label="Reject component ${1 + (turn % 8)}"]`).click();
      else document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
    });
    sheet.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1);
    times.push(performance.now() - started);
  }
  return times;
}

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  const path = join(folder, "eeg.edf");
  await exportRecording(
    simulateClinicalEeg(1, { channelCount: COMPONENTS, seconds: SECONDS, samplingRate: 250 }).recording,
    path,
  );
  const api = createApi({ home: folder, threads: THREADS });
  await api.dispatch("workspace.open", { path });
  const server = await startServer(api, resolve(import.meta.dirname, "../../../dist/renderer"), 0);
  const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  await page.goto(server.url);
  await page.getByRole("navigation").getByRole("button", { name: "Review" }).click();
  await page.getByRole("button", { name: "Decompose" }).click();
  await expect(page.getByLabel("Components").getByRole("listitem")).toHaveCount(COMPONENTS, { timeout: 300_000 });
  await expect(page.locator('[data-start][aria-busy="false"]')).toBeVisible();

  const rows = [];
  for (const [action, name] of [
    ["step", "Step to the next component"],
    ["toggle", "Reject or keep one"],
  ]) {
    const times = await page.evaluate(timeActions, [action, COMPONENTS - 1]);
    rows.push([name, ...[0.5, 0.9].map((share) => quantile(times, share).toFixed(0))]);
  }
  await browser.close();
  await server.close().then(api.close);
  rmSync(folder, { recursive: true });
  return {
    title: `Review of ${COMPONENTS} components, ${SECONDS} s at 250 Hz, until the traces are redrawn`,
    columns: ["Action", "Median, ms", "90th percentile, ms"],
    rows,
  };
}
