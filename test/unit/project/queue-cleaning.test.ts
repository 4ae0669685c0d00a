import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/scratch.ts";
import { FIXTURES, ROOT } from "../release/compare.ts";
import { hostsOf, RECORDING } from "../release/hosts.ts";

test("a pipeline's way of cleaning reaches fitted recordings, by the queue unless they are reviewed, and by loading", async () => {
  const folder = scratchFolder();
  for (const name of ["a.edf", "b.edf", "c.edf"]) cpSync(join(FIXTURES, RECORDING), join(folder, name));
  const { command, inWindow, path } = await hostsOf(ROOT, folder);
  await command("clean a.edf b.edf c.edf --method pca --remove none --out out --project p.unweave --threads 1");
  await command("clean a.edf --method pca --components 3 --remove mains --out a.fif --save-pipeline p.json");
  await inWindow(async ({ call, edit, row }) => {
    const reviewOf = async (recordingId) => (await call("workspace.select", { recordingId })).current.pipeline.review;
    await call("workspace.open", { path: path("p.unweave") });
    await reviewOf(3);
    await edit(({ review }) => review.decisions.push({ component: 1, rejected: true }));
    await reviewOf(1);
    await edit(({ review }) => (review.remove = ["eyes"]));
    await call("queue.add", { ids: [2, 3], fit: true, delivery: null });
    await row();
    expect([(await reviewOf(2)).remove, (await reviewOf(3)).remove]).toEqual([["eyes"], []]);
    const { recordings, current } = await call("pipeline.load", { path: path("p.json") });
    expect(recordings.map(({ decompositions }) => decompositions.length)).toEqual([1, 1, 1]);
    expect(current.pipeline.review).toMatchObject({ remove: ["mains"], decisions: [{ component: 1 }] });
  });
});
