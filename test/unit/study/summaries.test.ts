import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createApi } from "../../../main/api/dispatch.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

const patiently = { timeout: 60_000, interval: 25 };

test("the window's table follows a review, and counts an artifact once", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder, "sub-1.edf", { channelCount: 8, seconds: 30 });
  const api = createApi({ home: join(folder, ".home"), threads: 1 });
  onTestFinished(api.close);
  async function call(route, request = {}) {
    const reply = await api.dispatch(route, request);
    if (reply.failure) throw new Error(reply.failure.message);
    return reply.value;
  }
  async function settledRow() {
    await expect.poll(async () => (await call("study.table")).pending, patiently).toBe(0);
    return (await call("study.table")).rows[0];
  }
  async function review(changes) {
    const { id, pipeline } = (await call("workspace.get")).current;
    Object.assign(pipeline.review, changes);
    await call("pipeline.edit", { recordingId: id, pipeline, description: "Review" });
    return call("study.table");
  }
  await call("job.addFolder", { path: folder });
  await expect.poll(async () => (await call("job.status")).running, patiently).toBe(false);
  await call("queue.add", { ids: [1], fit: true, delivery: null });
  await expect.poll(async () => (await call("queue.status")).running, patiently).toBeNull();
  const first = await settledRow();
  expect(first).toMatchObject(await call("review.check"));
  expect(first.varianceRemoved.eeg).toBeGreaterThan(0.1);

  expect((await review({ notes: [{ component: 1, text: "blinks" }] })).pending).toBe(0);

  const decisions = Array.from({ length: first.componentCount }, (_, k) => ({ component: k + 1, rejected: true }));
  expect((await review({ decisions })).rows[0]).toMatchObject({ seconds: 30, removals: null, check: null });
  const erased = await settledRow();
  expect(erased.varianceRemoved.eeg).toBeCloseTo(1, 2);
  expect(erased.check.harmed).not.toEqual([]);

  await review({ decisions: [], remove: [] });
  expect(await settledRow()).toMatchObject({ removals: [], varianceRemoved: { eeg: 0 }, check: { harmed: [] } });
}, 120_000);
