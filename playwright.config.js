import { defineConfig } from "@playwright/test";
import { availableHosts } from "./test/e2e/hosts.ts";
import "./test/support/compile-cache.ts";

export default defineConfig({
  testDir: "test/e2e",
  timeout: 180_000,
  expect: { timeout: 30_000 },
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  projects: availableHosts().map((name) => ({ name })),
});
