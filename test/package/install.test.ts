// Installs the package as a user would: from a tarball, or with UNWEAVE_FROM=git from the last commit by its git URL.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { fromWire } from "../../common/api/wire.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { writeHdf5Set } from "./hdf5-set.ts";
import { builtFiles, CHECKOUT, filesUnder, isolatedFolder, run, userEnvironment } from "./programs.ts";

// The programs are started without a shell, which the .cmd files of Windows would need.
describe.skipIf(process.platform === "win32")("the installed package", () => {
  const folder = isolatedFolder();
  const env = { UNWEAVE_HOME: join(folder, "home") };
  const command = join(folder, "node_modules", ".bin", "unweave");
  const unweave = (words) => run(command, words.split(" "), folder, env);
  const ownNode = (...args) => run(join(folder, "node_modules", ".bin", "node"), args, folder);
  const bytesOf = (name) => readFileSync(join(folder, name));

  async function source() {
    if (process.env.UNWEAVE_FROM === "git") return `git+${pathToFileURL(CHECKOUT)}`;
    const printed = await run("npm", ["pack", "--ignore-scripts", "--pack-destination", folder], CHECKOUT);
    return `./${printed.trim().split("\n").at(-1)}`;
  }

  beforeAll(async () => {
    writeFileSync(join(folder, "package.json"), "{}");
    await run("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", await source()], folder);
    await writeDemoFile(folder, "eeg.edf", { seconds: 30 });
    console.log(`Installed with Node ${(await run("node", ["--version"], folder)).trim()}`);
  });

  test("holds the build and little else, and brings no Electron", () => {
    const files = filesUnder(join(folder, "node_modules"));
    const own = files.flatMap((file) => /^unweave\/(.*)/.exec(file)?.[1] ?? []);
    // From git the page is built anew, and the hashes in its names may differ.
    const unhashed = (names) => names.map((name) => name.replace(/(?<=assets\/.*)-[\w-]{8}\./, ".")).sort();
    expect(unhashed(own)).toEqual(
      unhashed(["LICENSE", "README.md", "bin/unweave.js", ...builtFiles(), "package.json"]),
    );
    expect(files.filter((file) => /^(electron|vite|typescript)\//.test(file))).toEqual([]);
  });

  test("cleans with a report and a project, which verifies", async () => {
    const fit = JSON.parse(await unweave("clean eeg.edf --out clean.edf --report r.html --project p.unweave --json"));
    expect(fit.components.filter(({ rejected }) => rejected).map(({ label }) => label)).toContain("eye");
    expect(String(bytesOf("r.html"))).toContain("Picard");
    await unweave("project verify p.unweave");
  });

  test("reads MATLAB 7.3", async () => {
    await writeHdf5Set(join(folder, "hdf5.set"));
    expect(JSON.parse(await unweave("info hdf5.set --json")).sampleCount).toBe(4);
  });

  test("serves the page and the API, and stops when asked", async () => {
    const server = spawn(command, ["serve", "eeg.edf", "--no-open"], {
      cwd: folder,
      env: { ...userEnvironment, ...env },
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => server.kill());
    const [url] = /http:\S+/.exec(String(await once(server.stdout, "data")));
    const [, script] = /src="([^"]+)"/.exec(await (await fetch(url)).text());
    expect((await fetch(new URL(script, url))).status).toBe(200);
    const reply = await fetch(`${url}api/view.recording`, { method: "POST", body: "{}" });
    expect(fromWire(await reply.bytes()).value.samplingRate).toBe(128);
    server.kill();
    expect(await once(server, "exit")).toEqual([0, null]);
  });

  test("runs the library's example, which writes what the command does", async () => {
    const example = readFileSync(join(CHECKOUT, "examples", "clean.mjs"), "utf8");
    expect(readFileSync(join(CHECKOUT, "docs", "library.md"), "utf8")).toContain(example);
    copyFileSync(join(CHECKOUT, "examples", "clean.mjs"), join(folder, "clean.mjs"));
    expect(await ownNode("clean.mjs", "eeg.edf", "library.fif")).toMatch(/eyes: \d+ blinks/);
    await unweave("clean eeg.edf --out command.fif --seed 1");
    expect(bytesOf("library.fif").equals(bytesOf("command.fif"))).toBe(true);
  });

  test("gives require and import the same exports", async () => {
    const script = `const all = require("unweave");
      import("unweave").then((esm) => console.log(Object.keys(all).filter((name) => esm[name] === all[name]).join()))`;
    expect((await ownNode("-e", script)).trim()).toBe("UnweaveError,clean,decompose,open,write");
  });

  test("tells an old Node what the library needs", async ({ skip }) => {
    skip(parseInt(await run("node", ["-p", "process.versions.node"], folder)) >= 22, "The machine's Node is not old.");
    await expect(run("node", ["-e", 'require("unweave")'], folder)).rejects.toThrow(
      /^.{0,1000}library needs Node 22\.12.{0,3000}$/s,
    );
  });

  test("has types that check in ESM and CommonJS, and that catch mistakes", async () => {
    const consumer = `import { clean, decompose, open, UnweaveError, write, type Component } from "unweave";
      export async function use(error: unknown): Promise<[Float64Array[], Component, boolean]> {
        const fit = await decompose(await open("a.edf"), { seed: 1, onProgress: ({ stage }) => stage.length });
        const cleaned = await clean(fit, { reject: [1] });
        // @ts-expect-error A decomposition is not a recording.
        await write(fit, "b.edf");
        // @ts-expect-error There is no such content.
        await write(cleaned, "b.edf", { content: "epochs" });
        return [await cleaned.read(0, 1), fit.components[0], error instanceof UnweaveError && error.code === "exists"];
      }`;
    const files = ["consumer.mts", "consumer.cts"];
    for (const file of files) writeFileSync(join(folder, file), consumer);
    const tsc = join(CHECKOUT, "node_modules", "typescript", "bin", "tsc");
    expect(await ownNode(tsc, "--strict", "--noEmit", "--module", "node16", "--skipDefaultLibCheck", ...files)).toBe(
      "",
    );
  });
});
