import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { fromWire, toWire } from "../../../common/api/wire.ts";
import { withProject } from "../../../main/project/project.ts";
import { fromStoredJson, toStoredJson } from "../../../main/project/stored-json.ts";
import { decomposedApp, startApp } from "../../support/app.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { rejecting } from "../../support/in-memory.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("rejected components keep their numbers and labels through saving, reopening and restoring", async () => {
  const { folder, app, project } = await decomposedApp();
  const before = await app.call("view.decomposition");
  await app.edit(({ review }) => Object.assign(review, rejecting(1, 3)));
  await app.call("workspace.saveView", { recordingId: 1, view: { step: "Review", start: 20, component: 3 } });
  await app.call("workspace.saveAs", { path: project });
  await app.close();
  expect(readdirSync(join(folder, "study")).sort()).toEqual(["eeg.edf", "p.unweave"]);
  expect(readdirSync(join(folder, "home", "drafts"))).toEqual([]);

  const again = startApp(folder);
  expect((await again.call("workspace.open", { path: project })).current.view).toMatchObject({
    step: "Review",
    start: 20,
    component: 3,
  });
  expect(await again.call("view.decomposition")).toEqual(before);
  expect(await again.rejected()).toEqual([1, 3]);
  await again.edit(({ review }) => review.decisions.push({ component: 3, rejected: false }));
  expect(await again.rejected()).toEqual([1]);
  await again.call("pipeline.undo");
  expect(await again.rejected()).toEqual([1, 3]);
  await again.call("pipeline.redo");
  expect(await again.rejected()).toEqual([1]);
});

test("a place that was reached just before closing is kept, and one that stays is written", async () => {
  const { folder, app, project } = await decomposedApp();
  await app.call("workspace.saveAs", { path: project });
  const stored = () => withProject(project, { access: "read" }, (other) => other.recording().view.start);
  await app.call("workspace.noteView", { recordingId: 1, view: { start: 10 } });
  expect((await app.call("workspace.get")).current.view.start).toBe(10);
  await expect.poll(stored).toBe(10);
  await app.call("workspace.noteView", { recordingId: 1, view: { start: 20 } });
  await app.close();
  expect((await startApp(folder).call("workspace.open", { path: project })).current.view.start).toBe(20);
});

test("each decomposition keeps its own review, and a change upstream marks it out of date without deleting it", async () => {
  const { app } = await decomposedApp();
  const { current: first } = await app.edit(({ review }) => Object.assign(review, rejecting(2)));
  await app.edit(
    ({ prepare, separate }) => Object.assign(prepare, { reference: "average" }) && (separate.method = "pca"),
  );
  await app.finish("job.decompose");
  expect(await app.rejected()).toEqual([]);
  await app.edit((pipeline) => (pipeline.review = first.pipeline.review));
  expect(await app.rejected()).toEqual([]);

  const { recordings } = await app.call("workspace.select", { recordingId: 1, decompositionId: 1 });
  expect(recordings[0].decompositions).toMatchObject([
    { method: "picard", outOfDate: true },
    { method: "pca", outOfDate: false },
  ]);
  expect(await app.rejected()).toEqual([2]);
  await expect(app.call("view.spectra", { stage: "cleaned" })).rejects.toThrow(/does not apply to these data/);
});

test("a project moves with its recording, notices a changed one, and outlives a missing one", async () => {
  const { folder, app, project } = await decomposedApp();
  await app.call("workspace.saveAs", { path: project });
  await app.close();
  const moved = join(folder, "moved");
  renameSync(join(folder, "study"), moved);
  const reopen = () => app.close().then(() => app.call("workspace.open", { path: join(moved, "p.unweave") }));
  expect((await reopen()).current).toMatchObject({ path: join(moved, "eeg.edf"), hasChanged: false });

  await writeDemoFile(moved, "eeg.edf", {}, 2);
  expect(await reopen()).toMatchObject({
    current: { hasChanged: true },
    recordings: [{ decompositions: [{ outOfDate: true }] }],
  });
  rmSync(join(moved, "eeg.edf"));
  await reopen();
  await expect(app.call("view.recording")).rejects.toThrow(/no such file/);
  expect((await app.call("view.decomposition")).components).toHaveLength(12);
});

test("what was assumed on reading stays in the project, though the recording is gone", async () => {
  const folder = scratchFolder();
  const [app, path, project] = [startApp(folder), join(folder, "t.csv"), join(folder, "p.unweave")];
  writeFileSync(path, `Cz [uV],Cz [uV]\n${"1.5,2.5\n".repeat(50)}`);
  await app.call("workspace.open", { path, reading: { text: { samplingRate: 100 } } });
  await app.call("workspace.saveAs", { path: project });
  await app.close();
  rmSync(path);
  expect((await app.call("workspace.open", { path: project })).current.warnings).toContainEqual(
    expect.stringMatching(/repeated name/),
  );
});

test("a project that is too new, or no project, is refused untouched", async () => {
  const { folder, app, project } = await decomposedApp();
  await app.call("workspace.saveAs", { path: project });
  const other = startApp(folder);
  await app.close();

  const database = new Database(project);
  database.pragma("user_version = 99");
  database.close();
  const bytes = readFileSync(project);
  await expect(other.call("workspace.open", { path: project })).rejects.toThrow(/newer Unweave/);
  expect(readFileSync(project).equals(bytes)).toBe(true);
  for (const content of ["", "Dear diary, ".repeat(100)]) {
    writeFileSync(project, content);
    await expect(other.call("workspace.open", { path: project })).rejects.toThrow(/not an Unweave project/);
  }
});

test("a change that cannot be carried out is refused and not saved", async () => {
  const { app } = await decomposedApp();
  await expect(app.edit(({ prepare }) => (prepare.filters.lowpass = 500))).rejects.toThrow(
    /needs a higher sampling rate/,
  );
  expect((await app.call("workspace.get")).current).toMatchObject({
    undo: "Decompose",
    pipeline: { prepare: { filters: { lowpass: null } } },
  });
  await expect(app.call("constructor")).rejects.toMatchObject({ code: "usage" });
  await expect(app.call("view.page", { start: "x" })).rejects.toMatchObject({ code: "usage" });
});

test("a cancelled job changes nothing and leaves no file, and the next one runs", async () => {
  const { folder, app } = await decomposedApp();
  await app.edit(({ separate }) => (separate.reliability = { runs: 200, vary: "both" }));
  await app.call("job.decompose");
  while ((await app.call("job.status")).history.length === 0) await setTimeout(5);
  await app.call("job.cancel");
  expect(await app.call("job.status")).toMatchObject({ running: false, failure: { code: "cancelled" } });
  expect((await app.call("workspace.get")).recordings[0].decompositions).toHaveLength(1);

  const request = { path: join(folder, "study", "out.csv"), options: {} };
  await app.call("job.export", request);
  await app.call("job.cancel");
  expect(readdirSync(join(folder, "study"))).toEqual(["eeg.edf"]);
  await app.finish("job.export", request);
  expect(existsSync(request.path)).toBe(true);
  expect((await app.finish("job.export", request)).failure.code).toBe("exists");
});

test("a draft with work in it is listed as recent, and one without is removed", async () => {
  const { app, path } = await decomposedApp();
  const { project } = await app.call("workspace.get");
  await app.call("workspace.open", { path });
  await app.close();
  expect((await app.call("app.settings")).recent.map((entry) => entry.path)).toEqual([project.path]);
});

test("arrays keep their bits on the wire and in a project", () => {
  const value = {
    text: "é",
    list: [Float32Array.of(0.1, NaN, 1e-30, -0).subarray(1), Float64Array.of(Math.PI, -1e-300, -0, -Infinity)],
  };
  expect(fromWire(toWire(value))).toEqual(value);
  expect(fromStoredJson(toStoredJson(value))).toEqual(value);
});
