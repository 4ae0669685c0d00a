import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { paradigmSchema } from "../../../common/model/paradigm.ts";
import { readJsonFile } from "../../../main/io/json-file.ts";
import { readFitJson } from "../../../main/pipeline/fit/fit-file.ts";
import { readPipelineFile } from "../../../main/pipeline/pipeline-file.ts";
import { historyOf } from "../../../main/project/history.ts";
import { Project, withProject } from "../../../main/project/project.ts";
import { PROJECT_VERSION } from "../../../main/project/schema.ts";
import { fromStoredJson } from "../../../main/project/stored-json.ts";
import { startApp } from "../../support/app.ts";
import { archive, run, sumOf } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";

const VERSIONS = Array.from({ length: PROJECT_VERSION }, (_, k) => k + 1);

function fixture(version) {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, `../../fixtures/version-${version}`), folder, { recursive: true });
  const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
  // Up to version 2, pipelines had version 1, and did not name the rules that their reviews were made under.
  if (version < 3) {
    expected.current.pipeline.version = 2;
    expected.current.pipeline.review.rules = version === 1 ? "0.0" : "0.1";
  }
  return { folder, path: join(folder, "study.unweave"), expected };
}

/** A file that is saved today also holds the labels of its decomposition. */
function withoutLabels({ learnt, ...pipeline }) {
  const others = Object.entries(learnt ?? {}).filter(([id]) => id !== "labels");
  return others.length ? { ...pipeline, learnt: Object.fromEntries(others) } : pipeline;
}

function query(path, sql) {
  const database = new Database(path);
  try {
    return database.prepare(sql).pluck().all();
  } finally {
    database.close();
  }
}

/** Writes each export again from the last entry that has its decomposition, and holds it against its sums. */
async function expectExports(source, project, { current, exports }) {
  const out = scratchFolder();
  for (const { recording, decomposition, options, files } of exports) {
    const history = await withProject(project, { access: "read" }, (open) => historyOf(open, recording));
    const isPresent = decomposition === current.decompositionId || decomposition === null;
    const state = isPresent
      ? { recording: String(recording) }
      : {
          entry: history.find(
            ({ decompositionId, description }) => decompositionId === decomposition && !/method/.test(description),
          ).id,
        };
    const content = options.content ?? "continuous";
    const { results } = await run("replay", { path: source, out: join(out, Object.keys(files)[0]), content, ...state });
    expect(Object.fromEntries(results[0].files.map((file) => [basename(file), sumOf(file)]))).toEqual(files);
  }
}

describe.each(VERSIONS)("what was saved at version %i", (version) => {
  test("opens whole, at the same place, and can still be undone to its start", async () => {
    const { folder, path, expected } = fixture(version);
    const results = query(path, `SELECT result FROM ${version === 1 ? "decompositions" : "results"} ORDER BY rowid`);
    const steps = query(path, "SELECT description FROM states WHERE recording = 1 AND position > 0 ORDER BY position");
    const app = startApp(folder);
    const workspace = await app.call("workspace.open", { path });
    expect(workspace).toMatchObject({ recordings: expected.recordings, current: expected.current });
    expect(workspace.current.path).toBe(join(folder, "data", "sub-01.edf"));
    expect(workspace.recordings.map(({ person }) => person)).toEqual(["sub-01", "sub-02"]);

    await withProject(path, { access: "read" }, (project) => {
      expect(project.fits(1).map(({ id }) => project.decomposition(id))).toEqual(results.map(fromStoredJson));
      for (const { pipeline } of project.fits(1))
        expect(pipeline.review.decisions[0]).toMatchObject({ component: 1, rejected: true });
    });

    const undone = [];
    for (let { current } = await app.call("pipeline.redo"); current.undo; { current } = await app.call("pipeline.undo"))
      undone.unshift(current.undo);
    expect(undone).toEqual(steps);
    await app.close();
    expect(await run("verify", path)).toMatchObject({ faults: [] });
  });

  test("replays to the bytes that were written then, and is not changed by it", async () => {
    const { path, expected } = fixture(version);
    const before = sumOf(path);
    await expectExports(path, path, expected);
    expect(sumOf(path)).toBe(before);
  });

  test("has a pipeline, a paradigm and a fit that read as they did", async () => {
    const { folder, path, expected } = fixture(version);
    const { review, ...choices } = expected.current.pipeline;
    expect(withoutLabels(readPipelineFile(join(folder, "pipeline.json")))).toEqual({
      ...choices,
      // The first release suggested the eyes alone.
      review: {
        ...review,
        signOff: undefined,
        thresholds: version === 1 ? { heart: null, muscle: null, line: null, channel: null } : {},
      },
    });
    expect(readJsonFile(join(folder, "paradigm.json"), paradigmSchema, "paradigm")).toEqual(choices.paradigm);
    const { mixing, unmixing, mean } = await withProject(path, { access: "read" }, (project) =>
      project.decomposition(expected.current.decompositionId),
    );
    expect(readFitJson(join(folder, "fit.json"))).toMatchObject({ mixing, unmixing, mean });
  });

  test("is sound as an archive, which replays without the project", async () => {
    const { folder, path, expected } = fixture(version);
    // The first release had no archives.
    if (version === 1) await archive(path, join(folder, "study.zip"));
    rmSync(join(folder, "data"), { recursive: true });
    expect(await run("verify", join(folder, "study.zip"))).toMatchObject({ faults: [] });
    await expectExports(join(folder, "study.zip"), path, { ...expected, exports: expected.exports.slice(-3) });
  });
});

test("a pipeline that is saved from a project of the first release removes no more than the project", async () => {
  const { folder, path } = fixture(1);
  const app = startApp(folder);
  await app.call("workspace.open", { path });
  await app.call("pipeline.save", { path: join(folder, "saved.json") });
  await app.finish("job.export", { path: join(folder, "old.html"), options: { content: "report" } });
  await app.finish("job.decompose");
  await app.call("pipeline.save", { path: join(folder, "refitted.json") });
  await app.close();
  expect(withoutLabels(readPipelineFile(join(folder, "saved.json")))).toEqual(
    readPipelineFile(join(folder, "pipeline.json")),
  );
  expect(readPipelineFile(join(folder, "refitted.json")).review.thresholds).toEqual({});
  expect(readFileSync(join(folder, "old.html"), "utf8")).toContain("eye 0.8, heart never, muscle never");
});

test("a migration follows a backup, and takes the full checksums that the old version lacked", async () => {
  const { folder, path } = fixture(1);
  const states = query(path, "SELECT pipeline FROM states");
  const app = startApp(folder);
  const { project } = await app.call("workspace.open", { path });
  await app.close();
  expect(project.backup).toBe(join(folder, "study.version-1-backup.unweave"));
  expect(query(project.backup, "PRAGMA user_version")).toEqual([1]);
  expect(query(project.backup, "SELECT pipeline FROM states")).toEqual(states);
  expect(query(path, "PRAGMA user_version")).toEqual([PROJECT_VERSION]);
  expect(query(path, "SELECT path || ' ' || sha256 FROM files")).toEqual([
    `data/sub-01.edf ${sumOf(join(folder, "data/sub-01.edf"))}`,
  ]);
  expect((await app.call("workspace.open", { path })).project.backup).toBeUndefined();
});

test("version 3 marks the states that a study applied, and stores every pipeline at its present version", () => {
  const { path } = fixture(2);
  query(path, "UPDATE states SET description = 'Apply the study''s pipeline' WHERE position = 1 RETURNING 1");
  const project = new Project(path);
  // From now on, the caption of a step says nothing about where it came from.
  project.change(1, project.recording(1), "Apply the study's pipeline");
  expect(project.studyPipeline(1)).toMatchObject({ prepare: { badChannels: ["C3"] }, notes: [] });
  expect(project.fits(1).map(({ pipeline }) => pipeline.review.rules)).toEqual(["0.1", "0.1", "0.1"]);
  project.close();
  for (const table of ["states", "decompositions", "history"])
    expect(query(path, `SELECT DISTINCT pipeline ->> 'version' FROM ${table}`)).toEqual([2]);
  expect(() => query(path, "UPDATE history SET content_version = 'x' RETURNING 1")).toThrow(/append-only/);
});

test("a migration that fails half way leaves the old version as it was", () => {
  const { path } = fixture(1);
  query(path, "UPDATE states SET pipeline = '{' WHERE position = 20 RETURNING 1");
  const before = sumOf(path);
  expect(() => new Project(path)).toThrow(/study.unweave is damaged/);
  expect(sumOf(path)).toBe(before);
});

test("a recording that changed before the migration is noticed, and not taken for the one that was added", async () => {
  const { folder, path } = fixture(1);
  const recording = join(folder, "data", "sub-01.edf");
  const original = readFileSync(recording);
  writeFileSync(recording, Buffer.from(original).fill(7, 50_000, 50_010));
  const app = startApp(folder);
  const { current, recordings } = await app.call("workspace.open", { path });
  expect(current.changedFiles).toEqual([recording]);
  expect(recordings[0].decompositions.every(({ outOfDate }) => outOfDate)).toBe(true);
  writeFileSync(recording, original);
  const restored = await app.call("project.refresh");
  expect(restored.current.hasChanged).toBe(false);
  expect(restored.recordings[0].decompositions.some(({ outOfDate }) => outOfDate)).toBe(false);
});

test("an old project whose recordings have moved shows its maps, and is relinked by its signatures", async () => {
  const { folder, path } = fixture(1);
  cpSync(join(folder, "data"), join(folder, "elsewhere", "deep"), { recursive: true });
  rmSync(join(folder, "data"), { recursive: true });
  const app = startApp(folder);
  await app.call("workspace.open", { path });
  expect((await app.call("project.storedRecording")).channels[0]).toMatchObject({
    name: "Fp1",
    point: expect.anything(),
  });
  expect(await app.succeed("job.relink", { path: folder })).toMatchObject({
    summary: "Relinked 2 recordings.",
    faults: [],
  });
  expect((await app.call("workspace.get")).current).toMatchObject({ hasChanged: false, missingFiles: [] });
});

test("paths that were saved on Windows are followed here", () => {
  const { folder, path } = fixture(1);
  query(path, String.raw`UPDATE project SET folder = 'C:\Users\a\study' RETURNING 1`);
  query(path, String.raw`UPDATE recordings SET path = 'c:\users\a\study\data\sub-01.edf' RETURNING 1`);
  const project = new Project(path);
  expect(project.recording().path).toBe(join(folder, "data", "sub-01.edf"));
  project.close();
});

test("a pipeline, a paradigm and a fit from a newer version are refused", () => {
  const { folder } = fixture(1);
  const readers = {
    pipeline: readPipelineFile,
    fit: readFitJson,
    paradigm: (path) => readJsonFile(path, paradigmSchema, "paradigm"),
  };
  for (const [name, read] of Object.entries(readers)) {
    const path = join(folder, `${name}.json`);
    writeFileSync(path, readFileSync(path, "utf8").replace('"version": 1', '"version": 99'));
    expect(() => read(path)).toThrow(/newer Unweave/);
  }
});
