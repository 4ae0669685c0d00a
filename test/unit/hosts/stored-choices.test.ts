import { appendFileSync, cpSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { REMOVAL_KINDS } from "../../../common/model/removals.ts";
import { createApi } from "../../../main/api/dispatch.ts";
import { exportsOf } from "../../../main/project/history.ts";
import { withProject } from "../../../main/project/project.ts";
import { runCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { processed, projectOf } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { windowOn } from "../../support/window.ts";

const QUICK_FIT = { method: "sobi", components: 5 };

async function windowWith(folder, path) {
  const window = windowOn(createApi({ home: join(folder, ".home"), threads: 1 }));
  onTestFinished(window.close);
  await window.call("workspace.open", { path });
  return { ...window, current: async () => (await window.call("workspace.get")).current };
}

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const labelsOf = ({ components }) => components.map(({ label }) => label);

test("the window stores automatic choices at a fit, at an edit and with an export, and saves labels in a file", async () => {
  const folder = scratchFolder();
  const { call, edit, succeed, current } = await windowWith(
    folder,
    await writeDemoFile(folder, "eeg.edf", { seconds: 40 }),
  );
  const learnt = async () => (await current()).pipeline.learnt;
  await edit(({ separate }) => Object.assign(separate, QUICK_FIT));
  expect(await learnt()).toBeUndefined();
  await succeed("job.decompose");
  expect((await learnt())["bad-channels"].value.suggested).toEqual([]);

  await edit(({ prepare }) => (prepare.autoBads = true));
  const afterEdit = await learnt();
  expect(afterEdit["bad-channels"].value.suggested.map(({ channel }) => channel)).toEqual(["P4"]);
  // A script may send a pipeline without what was learnt.
  await edit((pipeline) => delete pipeline.learnt);
  expect(await learnt()).toEqual(afterEdit);

  await succeed("job.decompose");
  await succeed("job.export", { path: join(folder, "clean.fif"), options: {} });
  expect((await current()).exports[0].outOfDate).toBe(false);
  const {
    project,
    current: { id },
  } = await call("workspace.get");
  const [exported] = await withProject(project.path, { access: "read" }, (stored) => exportsOf(stored, id));
  // The removals wait for the fit of the new preparation.
  const removals = Object.fromEntries(REMOVAL_KINDS.map((kind) => [kind, expect.any(Object)]));
  expect(exported.pipeline.learnt).toEqual({ ...afterEdit, ...removals });
  expect(exported.pipeline.learnt).toEqual(await learnt());

  const labels = labelsOf(await call("view.decomposition"));
  await call("pipeline.save", { path: join(folder, "saved.json") });
  await call("project.saveEntry", { entry: exported.id, path: join(folder, "entry.json") });
  for (const name of ["saved.json", "entry.json"])
    expect(labelsOf(readJson(join(folder, name)).learnt.labels.value)).toEqual(labels);

  const damaged = readJson(join(folder, "saved.json"));
  damaged.learnt["bad-channels"].check = "0";
  writeFileSync(join(folder, "damaged.json"), JSON.stringify(damaged));
  await expect(call("pipeline.load", { path: join(folder, "damaged.json") })).rejects.toThrow(/have been changed/);
});

test("the command saves its automatic choices and its labels in a pipeline file", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder, "eeg.edf", { seconds: 40 });
  const words = "decompose eeg.edf --method sobi --components 5 --bads auto --out f.json --save-pipeline p.json --json";
  const fit = await succeed(folder, words);
  const { learnt } = readJson(join(folder, "p.json"));
  expect(learnt["bad-channels"].value.suggested.map(({ channel }) => channel)).toEqual(["P4"]);
  expect(labelsOf(learnt.labels.value)).toEqual(labelsOf(fit));
});

/** A project as an older labeller left it: it called everything brain, and a person has reviewed component 5. */
async function mislabelledProject(folder) {
  const review = {
    removal: "whole",
    decisions: [{ component: 5, rejected: true, by: "Ada" }],
    labels: [{ component: 5, label: "muscle" }],
    notes: [{ component: 5, text: "Jaw" }],
  };
  const recording = await processed(await writeDemoFile(folder, "eeg.edf", { seconds: 40 }), {
    separate: QUICK_FIT,
    review,
  });
  const todays = structuredClone(recording.decomposition);
  for (const component of recording.decomposition.components)
    Object.assign(component, { label: "brain", suggested: false });
  recording.pipeline.review.rules = "0.1";
  return { review, todays, path: await projectOf(join(folder, "a.unweave"), [recording]) };
}

test("labelling again adds a decomposition with today's labels and keeps what people said, in both hosts", async () => {
  const folder = scratchFolder();
  const { review, todays, path } = await mislabelledProject(folder);
  const suggested = todays.components.filter(({ suggested }) => suggested).map(({ id }) => id);
  expect(suggested.length).toBeGreaterThan(0);
  cpSync(path, join(folder, "b.unweave"));

  const { results } = await succeed(folder, "project label b.unweave --recording eeg.edf --json");
  expect(results).toMatchObject([{ rejectedBefore: [5], rejected: [...new Set([...suggested, 5])] }]);
  const window = await windowWith(folder, path);
  expect((await window.current()).pipeline.review.rules).toBe("0.1");
  const job = await window.finish("job.labelAgain");
  expect([job.failure, job.warnings]).toEqual([undefined, results[0].warnings]);

  for (const name of ["a.unweave", "b.unweave"]) {
    await withProject(join(folder, name), { access: "read" }, (project) => {
      const { id, pipeline, decompositionId } = project.recording();
      const [earlier, later] = project.fits(id);
      expect([later.id, later.outOfDate]).toEqual([decompositionId, false]);
      expect(labelsOf(project.decomposition(later.id))).toEqual(labelsOf(todays));
      expect(new Set(labelsOf(project.decomposition(earlier.id)))).toEqual(new Set(["brain"]));
      expect(pipeline.review).toMatchObject(review);
      expect([pipeline.review.rules, earlier.pipeline.review.rules]).toEqual([undefined, "0.1"]);
    });
  }
});

test("a decomposition whose data have changed is not labelled again, and a review can be edited without the file", async () => {
  const folder = scratchFolder();
  const { path } = await mislabelledProject(folder);
  appendFileSync(join(folder, "eeg.edf"), "x");
  const { status, stderr } = await runCommand(folder, "project label a.unweave");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/eeg\.edf is out of date/)]);

  renameSync(join(folder, "eeg.edf"), join(folder, "away.edf"));
  const { edit, current } = await windowWith(folder, path);
  await edit(({ prepare, review }) => Object.assign(prepare, { interpolate: true }) && (review.automatic = false));
  expect((await current()).pipeline.review.automatic).toBe(false);
  await expect(edit(({ prepare }) => (prepare.autoBads = true))).rejects.toThrow(/eeg\.edf/);
});
