import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chromium, expect } from "@playwright/test";
import { median } from "../../../common/math/statistics.ts";
import { createApi } from "../../../main/api/dispatch.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { startServer } from "../../../main/hosts/browser/server.ts";
import { CHROMIUM_FLAGS, findChromium } from "../../e2e/hosts.ts";
import { THREADS, timePeer } from "../peer.ts";
import { longRecording } from "../synthetic.ts";

const SECONDS = process.env.QUICK ? 600 : 3600;

/** In the page: the milliseconds from each key press until the next page has been drawn into the canvas's pixels. */
async function turnPages([count, pauseMs]) {
  const sheet = document.querySelector("[data-start]");
  const times = [];
  for (let turn = 0; turn < count; turn++) {
    await new Promise((go) => (pauseMs ? setTimeout(go, pauseMs) : requestAnimationFrame(go)));
    const started = performance.now();
    await new Promise((drawn) => {
      const observer = new MutationObserver(() => drawn(observer.disconnect()));
      observer.observe(sheet, { attributeFilter: ["data-start"] });
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "PageDown", bubbles: true }));
    });
    sheet.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1);
    times.push(performance.now() - started);
  }
  return times;
}

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  const path = join(folder, "long.edf");
  const eventCount = (10_000 * SECONDS) / 3600;
  const events = Array.from({ length: eventCount }, (_, k) => ({
    onset: (k * SECONDS) / eventCount,
    duration: 0,
    label: `e${k % 7}`,
  }));
  await exportRecording(longRecording({ channelCount: 64, seconds: SECONDS, samplingRate: 1000, events }), path);

  const api = createApi({ home: folder, threads: THREADS });
  await api.dispatch("workspace.open", { path });
  const server = await startServer(api, resolve(import.meta.dirname, "../../../dist/renderer"), 0);
  const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
  // Tall enough for all 64 channels.
  const page = await browser.newPage({ viewport: { width: 1920, height: 1440 } });
  await page.goto(server.url);
  await expect(page.getByLabel("Channels").getByRole("listitem")).toHaveCount(64, { timeout: 60_000 });
  await api.dispatch("view.overview", {});

  const rows = [];
  for (const [highpass, lowpass] of [
    [null, null],
    [1, 70],
  ]) {
    await page.getByLabel("Display high-pass").selectOption(highpass ? `HP ${highpass} Hz` : "HP off");
    await page.getByLabel("Display low-pass").selectOption(lowpass ? `LP ${lowpass} Hz` : "LP off");
    await page.locator("body").press("Home");
    await expect(page.locator('[data-start="0"][aria-busy="false"]')).toBeVisible();
    const [times, megabytes] = [[], []];
    for (let quarter = 0; quarter < 4; quarter++) {
      times.push(...(await page.evaluate(turnPages, [SECONDS / 40 - 1, 0])));
      megabytes.push(Math.round(process.memoryUsage.rss() / 1e6));
    }
    await page.locator("body").press("Home");
    await expect(page.locator('[data-start="0"][aria-busy="false"]')).toBeVisible();
    const paused = median(await page.evaluate(turnPages, [40, 200]));
    const peer = 1000 * median(timePeer("run_paging.py", { path, highpass, lowpass }));
    rows.push([
      highpass ? `${highpass}-${lowpass} Hz` : "none",
      paused.toFixed(0),
      median(times).toFixed(0),
      peer.toFixed(0),
      `${(peer / median(times)).toFixed(0)}x`,
      megabytes.join(", "),
    ]);
  }
  await browser.close();
  await server.close().then(api.close);
  rmSync(folder, { recursive: true });
  return {
    title: `Paging through 64 channels, ${SECONDS} s at 1 kHz, ${events.length} events; 10 s a page, medians`,
    columns: [
      "Display filter",
      "Unweave with pauses of 0.2 s, ms",
      "Without pauses, ms",
      "MNE-Python (matplotlib), ms",
      "Speed",
      "Host memory after each quarter, MB",
    ],
    rows,
  };
}
