import { spawnSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { basename, join } from "node:path";
import threads from "node:worker_threads";
import { expect, onTestFinished, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { writeJsonFile } from "../../../main/io/json-file.ts";
import { makeStagingFolder } from "../../../main/io/staging-folders.ts";
import { Project } from "../../../main/project/project.ts";
import { startApp } from "../../support/app.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { processed, projectOf, run, sumOf, taskRunner } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";

const separate = { method: "pca", components: 3 };
const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

async function study(folder) {
  const recording = await processed(await writeDemoFile(folder), { separate });
  return { recording, path: await projectOf(join(folder, "p.unweave"), [recording]) };
}

/** A real drive of 2 MB, where this user may mount one. */
function smallDrive(skip) {
  const folder = scratchFolder();
  if (!succeeds("mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", folder)) skip("Mounting a small drive needs root.");
  onTestFinished(() => succeeds("umount", "--lazy", folder));
  return folder;
}

test("on a full disk each write says so, nothing is lost, and work goes on once there is room", async ({ skip }) => {
  const drive = smallDrive(skip);
  const { path } = await study(drive);
  const app = startApp(scratchFolder());
  const filler = join(drive, "filler");
  expect(() => writeFileSync(filler, Buffer.alloc(3e6, 1))).toThrow(/ENOSPC/);
  const before = await app.call("workspace.open", { path });
  const reject = () => app.edit(({ review }) => review.decisions.push({ component: 2, rejected: true }));
  await expect(reject()).rejects.toThrow(/disk is full/);
  await expect(app.succeed("job.decompose")).rejects.toThrow(/disk is full/);
  await expect(app.succeed("job.export", { path: join(drive, "x.edf"), options: {} })).rejects.toThrow(/disk is full/);
  await expect(app.call("workspace.saveAs", { path: join(drive, "q.unweave") })).rejects.toThrow(/disk is full/);
  expect(await app.call("workspace.get")).toEqual(before);
  // With a little room, the archive fails within its stream.
  for (const room of [0, 300_000]) {
    truncateSync(filler, statSync(filler).size - room);
    await expect(run("archive", path, join(drive, "a.zip"), { recordings: true }, false)).rejects.toThrow(
      /disk is full/,
    );
  }
  expect(readdirSync(drive).sort()).toEqual(["eeg.edf", "filler", "p.unweave"]);

  rmSync(filler);
  expect((await reject()).current.pipeline.review.decisions).toHaveLength(2);
  await app.succeed("job.decompose");
  expect(await run("verify", path)).toMatchObject({ faults: [], summary: expect.stringMatching(/2 decompositions/) });
});

test("a project of an old version in a read-only folder can be read, exported, and saved elsewhere", async ({
  skip,
}) => {
  // Permissions do not bind root, but a read-only drive does.
  const isRoot = process.getuid?.() === 0;
  if (process.platform === "win32") skip("Windows has no read-only folders.");
  const [folder, elsewhere] = [isRoot ? smallDrive(skip) : scratchFolder(), scratchFolder()];
  cpSync(join(import.meta.dirname, "../../fixtures/version-1"), folder, { recursive: true });
  const { path: present } = await study(folder);
  if (isRoot) expect(succeeds("mount", "-o", "remount,ro", folder)).toBe(true);
  else chmodSync(folder, 0o555);
  onTestFinished(() => isRoot || chmodSync(folder, 0o755));
  const project = new Project(present);
  expect(project.readOnly).toMatch(/read-only/);
  project.close();

  const app = startApp(elsewhere);
  expect((await app.call("workspace.open", { path: join(folder, "study.unweave") })).project.readOnly).toMatch(
    /can only be read/,
  );
  await expect(app.edit(() => {})).rejects.toThrow(/save the project under a new name/);
  expect((await app.call("workspace.select", { recordingId: 1, decompositionId: 2 })).current.decompositionId).toBe(2);
  await expect(app.succeed("job.export", { path: join(folder, "x.edf"), options: {} })).rejects.toThrow(
    /read-only|permission/,
  );
  const { losses } = await app.succeed("job.export", { path: join(elsewhere, "x.edf"), options: {} });
  expect(losses.at(-1)).toMatch(/not recorded in the project/);
  expect(await app.call("workspace.saveAs", { path: join(elsewhere, "q.unweave") })).toMatchObject({
    project: { readOnly: null },
    current: { path: join(folder, "data", "sub-01.edf"), hasChanged: false },
  });
});

test("a source that vanishes while it is read is named, and what was to be replaced stays", async () => {
  const folder = scratchFolder();
  const { recording, path } = await study(folder);
  const [out, zip, spare] = ["x.fif", "a.zip", "spare"].map((name) => join(folder, name));
  cpSync(recording.path, spare);
  for (const earlier of [out, zip]) writeFileSync(earlier, "earlier");
  const before = sumOf(out);
  const vanishing = taskRunner(
    ({ stage }) => /^(Writing|Archiving recordings)/.test(stage) && truncateSync(recording.path),
  );
  await expect(
    vanishing("export", recording, { out, options: exportOptionsSchema.parse({}), force: true }),
  ).rejects.toThrow(/eeg.edf became shorter/);
  cpSync(spare, recording.path);
  await expect(vanishing("archive", path, zip, { recordings: true }, true)).rejects.toThrow(/eeg.edf became shorter/);
  expect([sumOf(out), sumOf(zip)]).toEqual([before, before]);
  expect(readdirSync(folder).sort()).toEqual(["a.zip", "eeg.edf", "p.unweave", "spare", "x.fif"]);
});

test("a worker that crashes or runs out of memory is reported, leaves no file, and the next job runs", async () => {
  const { Worker } = threads;
  let fate;
  threads.Worker = class extends Worker {
    constructor(file, options) {
      super(file, fate === "starved" ? { ...options, resourceLimits: { maxOldGenerationSizeMb: 12 } } : options);
      this.on("message", (message) => fate === "crashing" && message.stagingFolder && this.terminate());
    }
  };
  syncBuiltinESMExports();
  onTestFinished(() => {
    threads.Worker = Worker;
    syncBuiltinESMExports();
  });
  const folder = scratchFolder();
  const { path } = await study(folder);
  const app = startApp(scratchFolder());
  const before = await app.call("workspace.open", { path });
  fate = "starved";
  await expect(app.succeed("job.decompose")).rejects.toThrow(/not enough memory/);
  fate = "crashing";
  await expect(app.succeed("job.archive", { path: join(folder, "a.zip") })).rejects.toThrow(/stopped unexpectedly/);
  expect(readdirSync(folder).sort()).toEqual(["eeg.edf", "p.unweave"]);
  expect(await app.call("workspace.get")).toEqual(before);
  fate = undefined;
  await app.succeed("job.archive", { path: join(folder, "a.zip") });
});

test("partial folders are removed only where their program has ended, or nothing in them has changed for long", async () => {
  const folder = scratchFolder();
  const own = basename(makeStagingFolder(join(folder, "x")));
  const make = (prefix, folderTime, fileTime) => {
    const staging = mkdtempSync(join(folder, prefix));
    writeFileSync(join(staging, "part"), "");
    if (fileTime) utimesSync(join(staging, "part"), fileTime, fileTime);
    if (folderTime) utimesSync(staging, folderTime, folderTime);
    return basename(staging);
  };
  const { pid: ended } = spawnSync(process.execPath, ["--version"]);
  const foreign = `.unweave-partial-00000000-${ended}-`;
  const kept = [own, make(foreign), make(foreign, 1), make(".unweave-partial-notes-of-mine", 1, 1)];
  make(own.replace(/\d+-\w{6}$/, `${ended}-`));
  make(foreign, 1, 1);
  make(".unweave-partial-", 1, 1);
  await writeJsonFile(join(folder, "x.json"), {}, { force: false });
  expect(readdirSync(folder).sort()).toEqual([...kept, "x.json"].sort());
});
