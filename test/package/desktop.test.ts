// Packages the app around a stand-in for Electron, and runs what comes out of the asar against the fake Electron.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { extractAll } from "@electron/asar";
import { FuseV1Options, getCurrentFuseWire } from "@electron/fuses";
import { SENTINEL } from "@electron/fuses/dist/constants.js";
import { beforeAll, describe, expect, test } from "vitest";
import { writeDemoFile } from "../support/demo-file.ts";
import { writeHdf5Set } from "./hdf5-set.ts";
import { builtFiles, CHECKOUT, filesUnder, isolatedFolder, run } from "./programs.ts";

/** The fuses as Electron ships them, in the order of `FuseV1Options`. */
const FACTORY_FUSES = "101100011";

/** Its "binary" is only a fuse wire: the sentinel, the wire's version and length, and the fuses. */
function writeStandIn(folder) {
  mkdirSync(join(folder, "resources"), { recursive: true });
  const wire = SENTINEL + String.fromCharCode(1, FACTORY_FUSES.length) + FACTORY_FUSES;
  for (const [name, text] of Object.entries({ electron: wire, version: "", LICENSE: "" }))
    writeFileSync(join(folder, name), text);
}

describe.runIf(process.platform === "linux")("the packaged app", () => {
  const folder = isolatedFolder();
  const [standIn, release, app] = ["electron", "release", "app"].map((name) => join(folder, name));
  let unpacked;

  beforeAll(async () => {
    writeStandIn(standIn);
    const builder = join(CHECKOUT, "node_modules", "electron-builder", "cli.js");
    const settings = [`-c.electronDist=${standIn}`, `-c.directories.output=${release}`];
    await run(process.execPath, [builder, "--linux", "dir", ...settings], CHECKOUT, { NO_UPDATE_NOTIFIER: "1" });
    unpacked = join(
      release,
      readdirSync(release).find((name) => name.endsWith("-unpacked")),
    );
    extractAll(join(unpacked, "resources", "app.asar"), app);
  });

  test("holds the bundles, the page, SQLite and HDF5, and nothing else", () => {
    const files = filesUnder(app);
    const needed = builtFiles().filter((file) => !/\/(cli|library)\./.test(file));
    const inModules = (file) => file.startsWith("node_modules/");
    expect(files.filter((file) => !inModules(file))).toEqual(["LICENSE", ...needed, "package.json"]);
    const part = /^node_modules\/(better-sqlite3|h5wasm)\/(package\.json|LICENSE|lib\/|prebuilds\/|dist\/node\/)/;
    expect(files.filter((file) => inModules(file) && !part.test(file))).toEqual([]);
    expect(filesUnder(join(unpacked, "resources", "app.asar.unpacked"))).toContain(
      `node_modules/better-sqlite3/prebuilds/linux-${process.arch}.node`,
    );
  });

  test("has the fuses of a release", async () => {
    const wire = await getCurrentFuseWire(join(unpacked, "unweave"));
    const on = Object.keys(FuseV1Options).filter((name) => wire[FuseV1Options[name]] === "1".charCodeAt(0));
    expect(on).toEqual(["EnableEmbeddedAsarIntegrityValidation", "OnlyLoadAppFromAsar"]);
    // The last fuse, for WebAssembly's trap handlers, spares the kernels a check on each access to memory.
    expect(String.fromCharCode(wire[8])).toBe("1");
  });

  test("cleans a recording with report and project, starting every worker bundle", async ({ skip }) => {
    skip(availableParallelism() < 2, "On one core no helper thread starts.");
    await writeDemoFile(folder, "eeg.edf", { seconds: 30 });
    await writeHdf5Set(join(folder, "hdf5.set"));
    const job = join(import.meta.dirname, "desktop-job.ts");
    const probe = `--require ${JSON.stringify(join(import.meta.dirname, "note-loads.cjs"))}`;
    const printed = await run(process.execPath, [job, app], folder, { NODE_OPTIONS: probe });

    const { hdf5Samples, paradigms, removals, removalsOnReopening } = JSON.parse(printed);
    expect([hdf5Samples, paradigms]).toEqual([4, readdirSync(join(CHECKOUT, "resources", "paradigms")).length]);
    expect(removals.find(({ kind }) => kind === "eyes").count).toBeGreaterThan(0);
    expect(removalsOnReopening).toEqual(removals);
    expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("Picard");

    const noted = readFileSync(join(folder, "loads.log"), "utf8").trim().split("\n");
    expect(noted.filter((line) => line.startsWith("Fault"))).toEqual([]);
    const workers = builtFiles().filter((file) => /(?<!\/(cli|library|electron|preload))\.cjs$/.test(file));
    const wanted = [
      ...workers,
      "node_modules/h5wasm/dist/node/hdf5_util.js",
      "node_modules/better-sqlite3/lib/index.js",
    ];
    expect(noted).toEqual(expect.arrayContaining(wanted.map((file) => join(app, file))));

    const replay = "project replay p.unweave --out replayed.edf".split(" ");
    await run(process.execPath, [join(CHECKOUT, "bin", "unweave.js"), ...replay], folder);
    expect(readFileSync(join(folder, "replayed.edf")).equals(readFileSync(join(folder, "clean.edf")))).toBe(true);
  });
});
