import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, relative, resolve, sep } from "node:path";
import { afterAll } from "vitest";

export const CHECKOUT = resolve(import.meta.dirname, "../..");

/** As in a user's terminal: the machine's own Node, where npm scripts put the project's first. */
export const userEnvironment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(path|node|node_path)$/i.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
};

/** Returns what the program prints. If it fails, all that it printed is in the error. */
export function run(program, args, cwd, env = {}) {
  return new Promise((done, fail) =>
    execFile(program, args, { cwd, env: { ...userEnvironment, ...env }, maxBuffer: 2 ** 26 }, (error, stdout) =>
      error ? fail(new Error(`${error.message}\n${stdout}`)) : done(stdout),
    ),
  );
}

/** A folder for one test file, in which nothing can be found by looking upwards for node_modules. */
export function isolatedFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "unweave package ")));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  for (let above = folder; above !== dirname(above);) {
    above = dirname(above);
    if (existsSync(join(above, "node_modules")))
      throw new Error(`${above} has a node_modules. Set TMPDIR to elsewhere.`);
  }
  return folder;
}

/** Sorted, relative, and with forward slashes. */
export function filesUnder(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
    .sort();
}

/** What the build has made, as a package names it. */
export const builtFiles = () =>
  ["dist/main", "dist/renderer"].flatMap((part) => filesUnder(join(CHECKOUT, part)).map((file) => `${part}/${file}`));
