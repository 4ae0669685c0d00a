import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build as bundle } from "esbuild";
import { buildKernels, KERNELS } from "./build-kernels.js";

/** The licences of bundled packages ask that their text go with the code. */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const entries = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `## ${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : ""}`;
  });
  return ["# Bundled packages\n", ...entries].join("\n");
}

/** Each thread and process gets one CommonJS file, which also starts from inside an asar archive. */
async function buildMain() {
  rmSync("dist/main", { recursive: true, force: true });
  const { metafile } = await bundle({
    entryPoints: {
      cli: "main/hosts/cli/main.ts",
      library: "main/hosts/library/library.ts",
      electron: "main/hosts/electron/main.ts",
      preload: "main/hosts/electron/preload.ts",
      "engine-worker": "main/engine/engine-worker.ts",
      "team-helper": "native-workers/backend/threads/team-helper.ts",
      "repeat-runner": "native-workers/methods/reliability/repeat-runner.ts",
    },
    outdir: "dist/main",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    minifyWhitespace: true,
    // Node prints the whole line from which an uncaught error comes.
    lineLimit: 200,
    platform: "node",
    format: "cjs",
    target: "node22",
    external: ["electron", "better-sqlite3", "h5wasm"],
    define: { "import.meta.filename": "__filename", "import.meta.dirname": "__dirname" },
    logLevel: "warning",
    metafile: true,
  });
  copyFileSync(KERNELS, "dist/main/kernels.wasm");
  copyFileSync("main/hosts/library/library.d.cts", "dist/main/library.d.cts");
  writeFileSync("dist/main/licences.md", licencesOf(Object.keys(metafile.inputs)));
}

async function buildPage() {
  const { build } = await import("vite");
  await build({ configFile: "vite.config.js", logLevel: "warn", build: { license: { fileName: "licences.md" } } });
}

const parts = { kernels: buildKernels, main: buildMain, page: buildPage };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
