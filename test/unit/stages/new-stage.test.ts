// A stage is one file and one entry in the table. Its form is tested in e2e/stage-form.spec.ts.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildChangedProduct, toyStage } from "../../support/changed-product.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { hostsOf, RECORDING } from "../release/hosts.ts";

function folderWithRecording() {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, "../../fixtures/release-0.1/bids"), join(folder, "bids"), { recursive: true });
  return folder;
}

const productWith = (stage, folder) => hostsOf(buildChangedProduct(scratchFolder(), stage), folder);

async function firstSample({ library, path }, name) {
  return (await (await library.open(path(name), { threads: 1 })).read(0, 1))[0][0];
}

test("a stage after the fit gets its flags, its sentence, and a stored state that outlives a change of its rule", async () => {
  const folder = folderWithRecording();
  const first = await productWith(toyStage("after-fit"), folder);
  const clean = `clean ${RECORDING} --method pca --reject none --threads 1`;
  await first.command(
    `${clean} --toy-level-share 3 --out a.fif --report a.html --save-pipeline p.json --project a.unweave`,
  );
  await first.command("project archive a.unweave --out a.zip");
  const level = await firstSample(first, RECORDING);
  expect((await firstSample(first, "a.fif")) / level).toBeCloseTo(-2, 5);
  expect(readFileSync(first.path("a.html"), "utf8")).toContain("The first channel was levelled 3 times.");
  const { learnt } = JSON.parse(readFileSync(first.path("p.json"), "utf8"));
  expect(learnt.toy).toMatchObject({ rule: "toy 0", value: { level } });
  await expect(first.command(`${clean} --toy-level-share 10 --out b.fif`)).rejects.toThrow(/from 0 to 9/);

  const later = await productWith(toyStage("after-fit", 1), folder);
  await later.command("project replay a.unweave --out project.fif");
  await later.command("project replay a.zip --out archive.fif");
  await later.command(`clean ${RECORDING} --pipeline p.json --out pipeline.fif`);
  for (const name of ["project.fif", "archive.fif", "pipeline.fif"])
    expect(await later.written(name)).toEqual(await first.written("a.fif"));

  await later.command(`clean ${RECORDING} --pipeline p.json --no-toy --out off.fif`);
  expect((await firstSample(later, "off.fif")) / level).toBeCloseTo(1, 5);
  // On another recording, the stage learns anew.
  await later.command("clean a.fif --pipeline p.json --out other.fif");
  expect(await firstSample(later, "other.fif")).toBeCloseTo(4 * level - 3, 5);
});

test("in the window, a stage before the fit makes a decomposition out of date, and undo takes it back", async () => {
  const hosts = await productWith(toyStage("before-fit"), folderWithRecording());
  await hosts.inWindow(async ({ call, job, edit }) => {
    async function state() {
      const { recordings, current } = await call("workspace.get");
      return { outOfDate: recordings[0].decompositions[0].outOfDate, rule: current.pipeline.learnt?.toy?.rule };
    }
    await call("workspace.open", { path: hosts.path(RECORDING) });
    await edit(({ separate }) => (separate.method = "pca"));
    await job("job.decompose");
    expect(await state()).toEqual({ outOfDate: false, rule: undefined });
    await edit((pipeline) => (pipeline.stages = { toy: {} }));
    expect(await state()).toEqual({ outOfDate: true, rule: "toy 0" });
    await call("pipeline.undo");
    expect(await state()).toEqual({ outOfDate: false, rule: undefined });
    await expect(edit((pipeline) => (pipeline.stages = { toys: {} }))).rejects.toThrow(/a stage "toys"/);
  });
});
