import { defineConfig } from "vitest/config";
import "./test/support/compile-cache.ts";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node runs the TypeScript sources itself, as it does in the product's worker threads.
    experimental: { viteModuleRunner: false },
    projects: [
      { extends: true, test: { name: "unit", include: ["test/unit/**/*.test.ts"] } },
      { extends: true, test: { name: "interop", include: ["test/interop/**/*.test.ts"] } },
      { extends: true, test: { name: "package", include: ["test/package/*.test.ts"], hookTimeout: 600_000 } },
    ],
  },
});
