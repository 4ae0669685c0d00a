// A reviewer's corrections to the events that a removal has found.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createApi } from "../../../main/api/dispatch.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { withProject } from "../../../main/project/project.ts";
import { pipelineForOthers, withOwnMarks } from "../../../main/study/shared-pipeline.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { largestGap, readAll } from "../../support/in-memory.ts";
import { archive, processed, projectOf, run } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { windowOn } from "../../support/window.ts";

const SIZE = { channelCount: 19, seconds: 30, samplingRate: 128 };
const EYES_ALONE = { separate: { method: "pca", components: 3 }, review: { remove: ["eyes"], decisions: [] } };

async function samplesOf(path) {
  const file = await openRecording(path);
  const samples = readAll(file);
  file.close();
  return samples;
}

/** The largest difference between two recordings within 0.1 s of a time. */
function gapAt(seconds, ...recordings) {
  const [start, stop] = [-0.1, 0.1].map((offset) => Math.round((seconds + offset) * SIZE.samplingRate));
  return largestGap(...recordings.map((samples) => samples.map((signal) => signal.subarray(start, stop))));
}

/** Strikes out the first blink, and adds an event at the whole second that is farthest from any. */
function editsOf(events) {
  const distance = (time) =>
    Math.min(...events.map(({ onset, duration }) => Math.abs(time - onset - duration / 2) - duration / 2));
  const seconds = Array.from({ length: SIZE.seconds - 3 }, (_, k) => k + 2);
  const [calm] = seconds.sort((a, b) => distance(b) - distance(a));
  return { struck: [events.find(({ type }) => type === "blink").time], added: [calm] };
}

/** A recording that was cleaned under such edits, and exported as clean.fif. */
async function editedRecording(folder) {
  const path = await writeDemoFile(folder, "eeg.edf", SIZE);
  const [{ events }] = await run("removals", await processed(path, EYES_ALONE));
  const eventEdits = { eyes: editsOf(events) };
  const done = await processed(path, { ...EYES_ALONE, eventEdits }, [join(folder, "clean.fif")]);
  return { ...done, pipeline: (await run("clean", done)).pipeline };
}

test("a struck blink stays and an added event goes; the edits are undone, stored and replayed", async () => {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  const { call, edit, succeed, close } = windowOn(createApi({ home: path(".home"), threads: 1 }));
  onTestFinished(close);
  const exported = (name) => succeed("job.export", { path: path(name), options: {} }).then(() => samplesOf(path(name)));
  await call("workspace.open", { path: await writeDemoFile(folder, "eeg.fif", SIZE) });
  await edit(({ separate, review }) => Object.assign(separate, EYES_ALONE.separate) && (review.remove = ["eyes"]));
  await succeed("job.decompose");
  const [input, unedited] = [await samplesOf(path("eeg.fif")), await exported("unedited.fif")];
  const [{ events }] = await call("review.removals");
  const edits = editsOf(events);
  const [[struck], [added]] = [edits.struck, edits.added];
  expect(gapAt(struck, input, unedited)).toBeGreaterThan(50e-6);
  expect(gapAt(added, input, unedited)).toBe(0);

  await edit((pipeline) => (pipeline.eventEdits = { eyes: edits }));
  const edited = await exported("edited.fif");
  expect(gapAt(struck, input, edited)).toBe(0);
  expect(gapAt(added, input, edited)).toBeGreaterThan(1e-7);

  await call("pipeline.undo");
  expect(largestGap(await exported("undone.fif"), unedited)).toBe(0);
  await call("pipeline.redo");
  await call("workspace.saveAs", { path: path("a.unweave") });
  await call("workspace.close");
  const { pipeline } = await withProject(path("a.unweave"), { access: "read" }, (project) => project.recording());
  expect(pipeline.eventEdits).toEqual({ eyes: edits });
  const { faults, results } = await run("replay", { path: path("a.unweave"), out: path("replayed"), refit: true });
  expect(faults).toEqual([]);
  expect(results.map(({ sameBytes }) => sameBytes)).not.toContain(false);
  const replays = await Promise.all(results.map(({ files }) => samplesOf(files[0])));
  expect(replays.map((samples) => largestGap(samples, edited))).toContain(0);
});

test("edits stay with their recording: a shared pipeline leaves them out, and another recording drops them", async () => {
  const folder = scratchFolder();
  const { path, pipeline } = await editedRecording(folder);
  const shared = pipelineForOthers(pipeline);
  expect([shared.pipeline.eventEdits, shared.pipeline.review.remove]).toEqual([undefined, ["eyes"]]);
  expect(shared.leftBehind).toEqual(["the corrections to detected artifacts"]);
  expect(withOwnMarks(shared.pipeline, pipeline).eventEdits).toEqual(pipeline.eventEdits);

  const fit = (file, choices) => run("fit", { path: file, pipeline: choices, decomposition: null });
  const unbound = { ...pipeline, review: shared.pipeline.review };
  expect((await fit(path, unbound)).pipeline.eventEdits).toEqual(pipeline.eventEdits);
  const other = await writeDemoFile(folder, "other.edf", SIZE, 2);
  const [carried, fresh] = [await fit(other, unbound), await fit(other, shared.pipeline)];
  expect(carried.pipeline.eventEdits).toBeUndefined();
  expect(carried.outcome).toEqual(fresh.outcome);
});

test("an anonymised archive replays the removals and their edits to the same samples", async () => {
  const folder = scratchFolder();
  const done = await editedRecording(folder);
  const project = await projectOf(join(folder, "a.unweave"), [done]);
  const { path } = await archive(project, join(folder, "a.zip"), { anonymise: true });
  const [input, expected] = [await samplesOf(done.path), await samplesOf(join(folder, "clean.fif"))];
  expect(largestGap(input, expected)).toBeGreaterThan(50e-6);
  rmSync(done.path);
  const { faults, results } = await run("replay", { path, out: join(folder, "out"), refit: true });
  expect([faults, results]).toMatchObject([[], [{ sameBytes: true, sameFit: true }]]);
  expect(largestGap(await samplesOf(results[0].files[0]), expected)).toBe(0);
});
