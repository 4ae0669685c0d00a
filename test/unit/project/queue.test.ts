import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createApi } from "../../../main/api/dispatch.ts";
import { succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

const SMALL = { channelCount: 8, seconds: 40 };
const patiently = { timeout: 60_000, interval: 25 };

function start(home) {
  const api = createApi({ home, threads: 1 });
  onTestFinished(api.close);
  async function call(route, request = {}) {
    const reply = await api.dispatch(route, request);
    if (reply.failure) throw new Error(reply.failure.message);
    return reply.value;
  }
  const states = async () => (await call("study.table")).rows.map(({ state }) => state);
  const idle = () => expect.poll(async () => (await call("queue.status")).running, patiently).toBeNull();
  async function edit(change) {
    const { id, pipeline } = (await call("workspace.get")).current;
    change(pipeline);
    await call("pipeline.edit", { recordingId: id, pipeline, description: "Edit" });
  }
  async function addFolder(path) {
    await call("job.addFolder", { path });
    await expect.poll(async () => (await call("job.status")).running, patiently).toBe(false);
    return (await call("job.status")).outcome;
  }
  return { call, states, idle, edit, addFolder, close: api.close };
}

async function cohort(count) {
  const folder = scratchFolder();
  const data = join(folder, "data");
  mkdirSync(data);
  for (let k = 1; k <= count; k++) await writeDemoFile(data, `sub-${k}.edf`, SMALL, k);
  return { folder, data };
}

test("a pipeline goes to a folder's recordings without the marks of one, and a failure stops no other", async () => {
  const { folder, data } = await cohort(3);
  writeFileSync(join(data, "a-broken.edf"), "nothing");
  await writeDemoFile(data, "sub-2b.edf", { ...SMALL, seconds: 2 });
  const { call, states, idle, edit, addFolder } = start(folder);
  expect(await addFolder(data)).toMatchObject({
    summary: "Added 4 recordings.",
    faults: [expect.stringContaining("a-broken.edf")],
  });
  expect((await addFolder(data)).summary).toBe("Added 0 recordings.");
  await edit(({ prepare }) => Object.assign(prepare, { badChannels: ["Fp1"], filters: { lowpass: 30 } }));

  const delivery = { folder: join(folder, "out"), extension: ".edf", trials: true, report: false };
  await call("queue.add", { ids: [1, 2, 3, 4], fit: true, delivery });
  await idle();
  expect(await states()).toEqual(["to review", "to review", "failed", "to review"]);
  await call("study.saveTable", { path: join(folder, "study.tsv") });
  const { rows } = await call("study.table");
  expect(rows[2].failure).toContain("too little data");
  expect(rows.map(({ componentCount }) => componentCount)).toEqual([7, 8, null, 8]);
  expect(readFileSync(join(folder, "study.tsv"), "utf8")).toMatch(/^sub-1.edf\tsub-1\tto review\t40\t8\t1\tFp1\t/m);
  await succeed(folder, "clean data/sub-3.edf --lowpass 30 --out command.edf");
  expect(readFileSync(join(folder, "out/sub-3-clean.edf")).equals(readFileSync(join(folder, "command.edf")))).toBe(
    true,
  );

  // A second time nothing is fitted, so reviews stay; only a recording's own exports are replaced.
  await edit(({ review }) => (review.decisions = [{ component: 3, rejected: true }]));
  const before = readFileSync(join(folder, "out/sub-1-clean.edf"));
  writeFileSync(join(folder, "out/sub-2-clean.bdf"), "somebody's");
  await call("queue.add", { ids: [1], fit: true, delivery });
  await call("queue.add", { ids: [2], fit: false, delivery: { ...delivery, extension: ".bdf" } });
  await idle();
  expect((await call("workspace.get")).recordings.map(({ decompositions }) => decompositions.length)).toEqual([
    1, 1, 0, 1,
  ]);
  expect(readFileSync(join(folder, "out/sub-1-clean.edf")).equals(before)).toBe(false);
  expect((await call("study.table")).rows[1].failure).toContain("exists already");
  expect(readFileSync(join(folder, "out/sub-2-clean.bdf"), "utf8")).toBe("somebody's");
}, 120_000);

test("a choice that leaves the fit as it is needs no new one, and the table has the warnings of the present result", async () => {
  const { folder, data } = await cohort(2);
  const { call, idle, edit, addFolder } = start(folder);
  await addFolder(data);
  await call("queue.add", { ids: [2], fit: true, delivery: null });
  await idle();
  await edit(({ prepare }) => (prepare.interpolate = true));
  const delivery = { folder: join(folder, "out"), extension: ".vhdr", trials: false, report: false };
  await call("queue.add", { ids: [2], fit: true, delivery });
  await idle();
  const { current, recordings } = await call("workspace.select", { recordingId: 2 });
  expect([current.pipeline.prepare.interpolate, recordings[1].decompositions.length]).toEqual([true, 1]);

  const warnings = async () => (await call("study.table")).rows[1].warnings;
  const { warningDetails } = await succeed(folder, "clean data/sub-2.edf --interpolate --out command.vhdr --json");
  expect(warningDetails.map(({ code }) => code)).toContain("export-loss");
  expect(await warnings()).toEqual(warningDetails);
  await edit(({ review }) => (review.decisions = [{ component: 3, rejected: true }]));
  expect(await warnings()).toEqual([]);
}, 120_000);

test("the queue pauses, outlasts a restart, resumes and is cancelled", async () => {
  const { folder, data } = await cohort(3);
  const first = start(folder);
  await first.addFolder(data);
  const path = join(folder, "study.unweave");
  await first.call("workspace.saveAs", { path });
  await first.call("queue.add", { ids: [1, 2, 3], fit: true, delivery: null });
  await first.call("queue.pause", { isPaused: true });
  await first.idle();
  expect(await first.states()).toEqual(["to review", "queued", "queued"]);
  await first.call("queue.pause", { isPaused: false });
  await first.close();

  const { call, states, idle } = start(folder);
  await call("workspace.open", { path });
  expect(await call("queue.status")).toMatchObject({ isPaused: true, waiting: 2, running: null });
  await call("queue.pause", { isPaused: false });
  await call("queue.cancel", { ids: [2] });
  await idle();
  expect(await states()).toEqual(["to review", "not fitted", "to review"]);
}, 120_000);

test("a mark that is made while a recording is being fitted is kept, and the fit heeds it", async () => {
  const { folder, data } = await cohort(1);
  const { call, idle, edit, addFolder } = start(folder);
  await addFolder(data);
  await call("view.prepared");
  await call("queue.add", { ids: [1], fit: true, delivery: null });
  await edit(({ prepare }) => (prepare.badChannels = ["Fp1"]));
  await idle();
  expect((await call("workspace.get")).recordings[0].decompositions).toMatchObject([
    { componentCount: 7, outOfDate: false },
  ]);
}, 120_000);

test("a template finds the blinks of the others, and rejects them under the reviewer's name", async () => {
  const { folder, data } = await cohort(3);
  const { call, idle, addFolder } = start(folder);
  await addFolder(data);
  await call("queue.add", { ids: [1, 2, 3], fit: true, delivery: null });
  await idle();
  const { id } = (await call("view.decomposition")).components.find(({ evidence }) => /blinks/.test(evidence.join()));
  const { found } = await call("study.findLike", { component: id });
  expect(found.map(({ label, cosine }) => [label, cosine > 0.95])).toEqual([
    ["eye", true],
    ["eye", true],
  ]);

  const stale = [found[0], { ...found[1], fingerprint: "other" }];
  await expect(call("study.decideLike", { template: id, rejected: true, matches: stale })).rejects.toThrow(
    "Search again",
  );
  expect((await call("study.findLike", { component: id })).found.some(({ isDecided }) => isDecided)).toBe(false);
  await call("study.decideLike", { template: id, rejected: true, matches: found });
  const { current } = await call("workspace.select", { recordingId: found[1].recordingId });
  expect(current.pipeline.review.decisions).toEqual([
    {
      component: found[1].componentId,
      rejected: true,
      by: expect.any(String),
      at: expect.any(String),
      carried: `its template, component ${id} of sub-1.edf`,
    },
  ]);
}, 120_000);

test("a watched folder takes in a recording only once its samples have stopped growing", async () => {
  const { folder, data } = await cohort(1);
  const [incoming, whole] = ["incoming", "whole"].map((name) => mkdirSync(join(folder, name), { recursive: true }));
  await writeDemoFile(whole, "new.vhdr", SMALL);
  const { call, states, addFolder } = start(folder);
  await addFolder(data);
  const delivery = { folder: join(incoming, "out"), extension: ".edf", trials: true, report: false };
  const watch = { folder: incoming, quietSeconds: 3, fit: true, delivery };
  await expect(call("queue.watch", { watch })).rejects.toThrow("outside the watched one");
  await call("queue.watch", { watch: { ...watch, delivery: { ...delivery, folder: join(folder, "out") } } });

  // The header never changes, and the writing lasts longer than the quiet time.
  const samples = readFileSync(join(whole, "new.eeg"));
  for (const name of readdirSync(whole))
    writeFileSync(join(incoming, name), name === "new.eeg" ? "" : readFileSync(join(whole, name)));
  for (let piece = 0; piece < 40; piece++) {
    appendFileSync(
      join(incoming, "new.eeg"),
      samples.subarray((piece * samples.length) / 40, ((piece + 1) * samples.length) / 40),
    );
    await sleep(130);
    expect((await call("workspace.get")).recordings).toHaveLength(1);
  }
  await expect.poll(states, patiently).toEqual(["not fitted", "to review"]);
  await expect.poll(async () => (await call("study.table")).rows[1].seconds, patiently).toBe(40);
  expect(existsSync(join(folder, "out/new-clean.edf"))).toBe(true);
}, 120_000);
