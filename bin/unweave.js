#!/usr/bin/env node
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const bundle = fileURLToPath(new URL("../dist/main/cli.cjs", import.meta.url));
const [major, minor] = process.versions.node.split(".").map(Number);

function fail(message) {
  console.error(`Error: ${message}`);
  process.exit(1);
}

/** The Node that comes as an optional dependency. */
function ownNode() {
  try {
    const manifest = require.resolve("node/package.json");
    const binary = join(dirname(manifest), require(manifest).bin.node);
    return existsSync(binary) ? binary : undefined;
  } catch {
    return undefined;
  }
}

if (!existsSync(bundle)) fail('Unweave has not been built. Run "npm run build" in its folder.');

if (major > 22 || (major === 22 && minor >= 12)) {
  require(bundle);
} else {
  // better-sqlite3 crashes on older versions.
  const node =
    ownNode() ?? fail(`Unweave needs Node 22.12 or later, and this is ${process.versions.node}. Install a newer Node.`);
  const child = spawn(node, [bundle, ...process.argv.slice(2)], { stdio: "inherit" });
  // On Windows the console interrupts the child itself, and a kill would leave it no time to remove partial files.
  for (const signal of ["SIGINT", "SIGTERM"])
    process.on(signal, () => process.platform !== "win32" && child.kill(signal));
  child.on("exit", (status) => process.exit(status ?? 1));
}
