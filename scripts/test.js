import { spawnSync } from "node:child_process";
import { availableHosts } from "../test/e2e/hosts.ts";
import { hasRecordings } from "../test/support/recordings.ts";

function passes(script, ...args) {
  return spawnSync(process.execPath, [script, ...args], { stdio: "inherit" }).status === 0;
}

const hosts = availableHosts();
if (process.env.CI && hosts.length === 0) throw new Error("CI needs Chromium for the end-to-end tests.");

const results = [passes("node_modules/vitest/vitest.mjs", "run", "--project", "unit")];
if (hosts.length) results.push(passes("node_modules/@playwright/test/cli.js", "test"));

const skipped = [
  !hasRecordings && "the tests on public recordings, whose folder is absent (UNWEAVE_RECORDINGS)",
  !hosts.includes("browser") && "the end-to-end tests in a browser, since no Chromium is installed (UNWEAVE_CHROMIUM)",
  !hosts.includes("electron") &&
    "the end-to-end tests in Electron, which need its binary (npx --no install-electron) and a display",
  "the comparisons with Python programs (npm run test:interop)",
  "the checks of the tarball and the packaged app (npm run test:package)",
];
for (const line of skipped.filter(Boolean)) console.log(`Skipped: ${line}.`);
process.exit(results.every(Boolean) ? 0 : 1);
