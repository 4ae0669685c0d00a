import { copyFileSync } from "node:fs";
import { build as bundle } from "esbuild";
import { buildKernels, KERNELS } from "./build-kernels.js";

/** Each thread and process gets one CommonJS file, which also starts from inside an asar archive. */
async function buildMain() {
  await bundle({
    entryPoints: {
      cli: "main/hosts/cli/main.ts",
      electron: "main/hosts/electron/main.ts",
      preload: "main/hosts/electron/preload.ts",
      "engine-worker": "main/api/engine-worker.ts",
      "team-helper": "native-workers/threads/team-helper.ts",
      "repeat-runner": "native-workers/methods/reliability/repeat-runner.ts",
    },
    outdir: "dist/main",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    minifyWhitespace: true,
    platform: "node",
    format: "cjs",
    target: "node22",
    external: ["electron", "better-sqlite3", "h5wasm"],
    define: { "import.meta.filename": "__filename", "import.meta.dirname": "__dirname" },
    logLevel: "warning",
  });
  copyFileSync(KERNELS, "dist/main/kernels.wasm");
}

async function buildPage() {
  const { build } = await import("vite");
  await build({ configFile: "vite.config.js", logLevel: "warn" });
}

const parts = { kernels: buildKernels, main: buildMain, page: buildPage };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
