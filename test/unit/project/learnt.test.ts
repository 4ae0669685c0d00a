import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { learntEntry } from "../../../main/pipeline/stage-memory.ts";
import { contentsOfCopy, rebindLearnt } from "../../../main/project/archive/rebind-learnt.ts";
import { copyRecording, writeProject } from "../../../main/project/copy.ts";
import { noteInspection } from "../../../main/project/files.ts";
import { historyOf, listExports, recordExport } from "../../../main/project/history.ts";
import { mergeRecording } from "../../../main/project/merge.ts";
import { withProject } from "../../../main/project/project.ts";
import { pipelineForOthers, withOwnMarks } from "../../../main/study/shared-pipeline.ts";
import { changedFields } from "../../../main/study/study-pipeline.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { archive, projectOf, run } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";

const CHANNELS = "bad-channels";
const read = (path, work) => withProject(path, { access: "read" }, work);
const write = (path, work) => withProject(path, { access: "write" }, work);
const valuesIn = (project) => project.all("SELECT value FROM learnt").map(({ value }) => value);

/** The pipeline as if the rule had called this channel flat. No rule would, so it shows that stored choices are used. */
function withFlat(pipeline, channel) {
  const { rule, content, choices } = pipeline.learnt[CHANNELS];
  const entry = learntEntry(rule, content, choices, { flat: [channel], suggested: [] });
  return { ...pipeline, learnt: { ...pipeline.learnt, [CHANNELS]: entry } };
}

function change(project, edit) {
  const state = project.recording(1);
  project.change(1, { ...state, pipeline: edit(state.pipeline) }, "Edit");
}

async function badChannelsIn(path) {
  const { path: file, pipeline } = await read(path, (project) => project.recording(1));
  return (await run("studyFacts", { path: file, pipeline, decomposition: null })).badChannels;
}

async function fittedProject(choices = {}) {
  const folder = scratchFolder();
  const file = await writeDemoFile(folder, "eeg.edf", { channelCount: 8, seconds: 20 });
  const separate = { method: "pca", components: 3 };
  const input = { path: file, pipeline: pipelineSchema.parse({ separate, ...choices }), decomposition: null };
  const learnt = await run("learn", input);
  const fitted = await run("fit", { ...input, pipeline: withFlat({ ...input.pipeline, learnt }, "Fp1") });
  const inspection = await run("inspect", fitted, fitted.pipeline, true);
  const path = await projectOf(join(folder, "p.unweave"), [{ ...fitted, inspection, exports: [] }]);
  return { folder, file, path, fitted };
}

test("a learnt value is stored once however many steps hold it, and is no change in the history", async () => {
  const { path, fitted } = await fittedProject();
  await write(path, (project) => {
    const before = valuesIn(project);
    for (const onset of [1, 2, 3]) change(project, (pipeline) => ({ ...pipeline, notes: [{ onset, text: "" }] }));
    expect(valuesIn(project)).toEqual(before);
    expect(project.recording(1).pipeline.learnt).toEqual(fitted.pipeline.learnt);
    change(project, (pipeline) => withFlat(pipeline, "C3"));
    expect([valuesIn(project).length, historyOf(project, 1)[0].changes]).toEqual([before.length + 1, []]);
    const texts = project.all("SELECT pipeline FROM states UNION SELECT pipeline FROM history");
    expect(texts.filter(({ pipeline }) => pipeline.includes("Fp"))).toEqual([]);
    project.step(1, -1);
  });
  expect(await badChannelsIn(path)).toEqual(["Fp1"]);
});

test("a damaged or missing value is refused, and named by verify", async () => {
  const { path } = await fittedProject();
  expect((await run("verify", path)).faults).toEqual([]);
  await write(path, (project) => project.run("UPDATE learnt SET value = replace(value, 'Fp1', 'C3')"));
  await expect(badChannelsIn(path)).rejects.toThrow(/"bad-channels" in p.unweave are damaged/);
  expect((await run("verify", path)).faults).toEqual([expect.stringMatching(/bad-channels.* damaged/)]);
  await write(path, (project) => project.run("DELETE FROM learnt WHERE value LIKE '%C3%'"));
  expect((await run("verify", path)).faults).toEqual([expect.stringMatching(/bad-channels.* missing/)]);
});

test("copying and merging carry the values", async () => {
  const { folder, path } = await fittedProject();
  const other = join(folder, "other.unweave");
  await read(path, (from) => writeProject(other, { force: false }, String, (to) => copyRecording(from, 1, to)));
  expect(await badChannelsIn(other)).toEqual(["Fp1"]);
  await write(path, async (project) => {
    change(project, (pipeline) => withFlat(pipeline, "C3"));
    await write(other, (to) => mergeRecording({ project, id: 1 }, { project: to, id: 1 }, true));
  });
  expect(await badChannelsIn(other)).toEqual(["C3"]);
  expect((await run("verify", other)).faults).toEqual([]);
});

test.each([false, true])("an archive keeps the stored choices in force (anonymised: %s)", async (anonymise) => {
  const prepare = { badSpans: [{ onset: 1, duration: 1, reason: "cough" }] };
  const reading = { corrections: [{ channel: "O2", type: "misc" }] };
  const { folder, path } = await fittedProject({ prepare, reading, review: { remove: ["eyes"], removal: "whole" } });
  await archive(path, join(folder, "a.zip"), { anonymise });
  const unpacked = (await run("unpack", join(folder, "a.zip"), join(folder, "unpacked"))).path;
  expect(await badChannelsIn(unpacked)).toEqual(["Fp1"]);
  await read(unpacked, (project) => {
    expect(project.fits(1)).toMatchObject([{ outOfDate: false }]);
    expect(project.recording(1).pipeline.review).toMatchObject({ remove: ["eyes"], removal: "whole" });
  });
});

test("choices that are bound to a copy with other samples stay in force there", async () => {
  const { folder, file, fitted } = await fittedProject();
  const copy = join(folder, "copy.edf");
  writeFileSync(copy, readFileSync(file).fill(7, 20_000, 20_010));
  const badChannelsWith = async (pipeline) =>
    (await run("studyFacts", { path: copy, pipeline, decomposition: null })).badChannels;
  const contents = await contentsOfCopy(file, [fitted.pipeline], (pipeline) => ({ path: copy, pipeline }));
  expect(await badChannelsWith(fitted.pipeline)).toEqual([]);
  expect(await badChannelsWith(rebindLearnt(fitted.pipeline, contents))).toEqual(["Fp1"]);
  expect(JSON.stringify(rebindLearnt(fitted.pipeline, new Map()))).not.toContain([...contents.keys()][0]);
});

test("what was learnt from a file is dropped while the file differs, and returns with it", async () => {
  const { file, path, fitted } = await fittedProject();
  const original = readFileSync(file);
  const learntWith = async (bytes) => {
    writeFileSync(file, bytes);
    const inspection = await run("inspect", fitted, fitted.pipeline, true);
    return write(path, (project) => {
      noteInspection(project, 1, inspection);
      return project.recording(1).pipeline.learnt;
    });
  };
  expect(await learntWith(Buffer.from(original).fill(7, 20_000, 20_010))).toBeUndefined();
  expect(await learntWith(original)).toEqual(fitted.pipeline.learnt);
});

test("choosing a decomposition, or exporting, gives the present state the choices that it lacks", async () => {
  const { folder, path, fitted } = await fittedProject();
  const options = exportOptionsSchema.parse({});
  const { record } = await run("export", fitted, { out: join(folder, "out.edf"), options, isRecorded: true });
  await write(path, (project) => {
    const learnt = () => project.recording(1).pipeline.learnt;
    change(project, (pipeline) => ({ ...pipeline, learnt: undefined }));
    project.choose(1, 1, "Choose");
    expect(learnt()).toEqual(fitted.pipeline.learnt);

    change(project, (pipeline) => ({ ...pipeline, learnt: undefined }));
    const state = project.recording(1);
    recordExport(project, 1, { ...state, pipeline: fitted.pipeline }, record);
    expect([learnt(), project.recording(1).undo]).toEqual([fitted.pipeline.learnt, "Edit"]);
    expect(listExports(project, 1)).toMatchObject([{ outOfDate: false }]);

    change(project, (pipeline) => withFlat(pipeline, "C3"));
    project.choose(1, 1, "Choose");
    expect([learnt()[CHANNELS].value.flat, listExports(project, 1)[0].outOfDate]).toEqual([["C3"], true]);
  });
});

test("a study shares the settings of stages, but not what one recording has learnt or had corrected", () => {
  const marks = {
    learnt: { [CHANNELS]: learntEntry("1", "a", "b", []) },
    eventEdits: { eyes: { struck: [3], added: [] } },
  };
  const own = pipelineSchema.parse({ ...marks, stages: { toy: { gain: 2 } } });
  const { pipeline: shared, leftBehind } = pipelineForOthers(own);
  expect([shared.learnt, shared.eventEdits, shared.stages]).toEqual([undefined, undefined, own.stages]);
  expect(leftBehind).toEqual(["the corrections to detected artifacts"]);
  expect(withOwnMarks(shared, own)).toMatchObject(marks);
  expect(changedFields(shared, { ...shared, learnt: own.learnt })).toEqual([]);
});
