import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AxeBuilder } from "@axe-core/playwright";
import { chromium } from "@playwright/test";
import { defaultPipeline } from "../../common/model/pipeline.ts";
import { succeed } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { expect, test } from "./app.ts";
import { CHROMIUM_FLAGS, findChromium } from "./hosts.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const DISCLAIMER = "Unweave is for research and is not a certified medical device.";
/** Letter less the margins, which is shorter than A4. */
const PAGE_HEIGHT = ((279.4 - 27) / 25.4) * 96;

const pageCount = (pdf) => pdf.toString("latin1").match(/\/Type\s*\/Page\b/g).length;

test("the window saves and prints a report, which names the patient only on request", async ({ start, folder }, {
  project,
}) => {
  const { page, button, field, step, choose, decompose } = await start(
    await writeDemoFile(folder, "Jane Roe.edf", { seconds: 30 }),
  );
  await button("About").click();
  await expect(page.getByRole("dialog")).toContainText(DISCLAIMER);
  await button("Close").click();
  await decompose();
  await step("Export");
  async function save(label, name) {
    await choose(button(label), join(folder, name));
    await expect(page.getByRole("status").filter({ hasText: "Exported" })).toContainText(name);
    return readFileSync(join(folder, name));
  }
  const anonymous = String(await save("Save as HTML…", "a.html"));
  expect(anonymous).toMatch(/What was removed.*Eyes: \d+ blinks.*The check found/s);
  expect(anonymous).not.toMatch(/Jane Roe|out of date/);
  await field("Name the patient").check();
  expect(String(await save("Save as HTML…", "b.html"))).toContain("Jane Roe.edf");

  if (project.name === "electron") return expect(pageCount(await save("Save as PDF…", "c.pdf"))).toBeGreaterThan(2);
  // The print dialog cannot be driven, so the frame notes what it was asked to print.
  await page.evaluate(() =>
    document.body.addEventListener(
      "load",
      ({ target: { contentWindow: frame } }) => {
        frame.print = () =>
          (window.printed = {
            text: frame.document.body.innerText,
            font: frame.getComputedStyle(frame.document.body).fontSize,
          });
      },
      true,
    ),
  );
  await button("Print or PDF…").click();
  await expect
    .poll(() => page.evaluate(() => window.printed))
    .toEqual({ text: expect.stringContaining("Jane Roe.edf"), font: "11px" });
});

test("a crowded report asks for nothing, keeps markup as text, passes axe, and has a first page that fits", async ({
  folder,
}, { project }) => {
  test.skip(project.name !== "browser", "The file is the same in both hosts.");
  const long = `${MARKUP} ${"Wide Words Wrap ".repeat(11)}`.slice(0, 200);
  const stamp = { by: long, at: "2030-05-06T07:00:00Z" };
  const ids = [1, 2, 3, 4, 5, 6, 7, 8, 9];
  const pipeline = defaultPipeline();
  pipeline.reading.corrections = ["Fp1", "F7"].map((channel, k) => ({ channel, name: `${k}${MARKUP}` }));
  Object.assign(pipeline.prepare, {
    badChannels: [`1${MARKUP}`],
    filters: { highpass: 0.1, lowpass: 40, notch: 50 },
    reference: "average",
  });
  pipeline.notes = [{ onset: 1, text: MARKUP }];
  pipeline.separate.parameters = { maxIterations: 3 };
  pipeline.review.decisions = ids.map((component) => ({ component, rejected: true, carried: long, ...stamp }));
  pipeline.review.notes = ids.map((component) => ({ component, text: long.repeat(3), ...stamp }));
  writeFileSync(join(folder, "p.json"), JSON.stringify(pipeline));
  const path = await writeDemoFile(folder, process.platform === "win32" ? "a&amp;b.edf" : `${MARKUP}.edf`, {
    seconds: 30,
  });
  await succeed(folder, ["clean", path, ..."--pipeline p.json --out out.fif --report r.html --identify".split(" ")]);

  const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
  try {
    const page = await (await browser.newContext({ viewport: { width: 800, height: 900 } })).newPage();
    const [requests, messages, url] = [[], [], pathToFileURL(join(folder, "r.html")).href];
    page.on("request", (request) => requests.push(request.url()));
    page.on("console", (message) => messages.push(message.text()));
    await page.goto(url);
    expect([requests.filter((request) => !request.startsWith("data:")), messages]).toEqual([[url], []]);
    await expect(page.locator("img, script")).toHaveCount(0);
    await expect(page.getByRole("cell", { name: MARKUP, exact: true })).toBeVisible();
    await expect(page.getByRole("cell", { name: `1${MARKUP}`, exact: true })).toBeVisible();
    expect(
      (await new AxeBuilder({ page }).analyze()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    ).toEqual([]);

    await page.emulateMedia({ media: "print" });
    const summary = page.locator(".summary");
    await expect(summary).toContainText(/9 of 10 components.*more, each explained.*not converged.*Not signed off/s);
    const box = await summary.getByText(DISCLAIMER).boundingBox();
    expect(box.y + box.height).toBeLessThan(PAGE_HEIGHT);
    const traces = await summary.getByRole("img", { name: "Traces" }).boundingBox();
    expect(traces.height).toBeGreaterThan(100);
    expect(traces.y + traces.height).toBeLessThanOrEqual((await summary.getByText("Mean spectrum").boundingBox()).y);
    expect(await page.evaluate(() => document.body.scrollWidth)).toBe(
      await page.evaluate(() => document.body.clientWidth),
    );
    await page.evaluate(() =>
      document.querySelectorAll("section:not(.summary), .together").forEach((section) => section.remove()),
    );
    for (const format of ["A4", "Letter"]) expect(pageCount(await page.pdf({ format }))).toBe(1);
  } finally {
    await browser.close();
  }
});
