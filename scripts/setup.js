// Installs and builds what is missing or out of date. It runs on a fresh clone, so it imports only Node's own modules.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

process.chdir(join(import.meta.dirname, ".."));

/** Progress goes to standard error, so that the output of the command that follows stays its own. */
function run(command, args) {
  const { status } = spawnSync(command, args, {
    stdio: ["ignore", 2, 2],
    shell: command === "npm" && process.platform === "win32",
  });
  if (status === 0) return;
  console.error(`Setting up has failed at: ${command} ${args.join(" ")}`);
  process.exit(1);
}

/** Does `work` unless the stamp shows that it was done for these very files. */
function unlessDone(stamp, files, message, work) {
  const hash = createHash("sha256");
  for (const file of files.sort()) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  if (message) console.error(message);
  work();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.endsWith(".wasm"))
    .map((entry) => join(entry.parentPath, entry.name));
}

// As "prepare", npm has just installed; only a global install from git leaves out the tools that build.
const isInstalled = process.argv.includes("--prepare") && existsSync("node_modules/vite");
unlessDone("node_modules/.unweave-installed", ["package-lock.json"], !isInstalled && "Installing packages…", () => {
  if (isInstalled) return;
  // Only the package "node" needs its install script. That of better-sqlite3 would call for a compiler, though it comes built.
  const flags = ["--no-global", "--no-audit", "--no-fund", "--loglevel=error"];
  run("npm", ["ci", "--include=dev", "--ignore-scripts", ...flags]);
  run("npm", ["rebuild", "node", ...flags]);
});

const sources = [
  ...["common", "main", "native-workers", "renderer", "resources", "scripts"].flatMap(filesIn),
  "package.json",
  "package-lock.json",
  "vite.config.js",
];
const ownNode = join("node_modules", "node", "bin", process.platform === "win32" ? "node.exe" : "node");
unlessDone("dist/.built", sources, "Building…", () =>
  run(existsSync(ownNode) ? ownNode : process.execPath, ["scripts/build.js"]),
);

if (process.argv.includes("--peers")) {
  unlessDone(".venv/.installed", ["test/requirements.txt"], "Installing the Python peers…", () => {
    run(process.platform === "win32" ? "python" : "python3", ["-m", "venv", ".venv"]);
    run(join(".venv", process.platform === "win32" ? "Scripts" : "bin", "python"), [
      "-m",
      "pip",
      "install",
      "--quiet",
      "-r",
      "test/requirements.txt",
    ]);
  });
}
