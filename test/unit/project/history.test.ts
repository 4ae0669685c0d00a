import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { describeChange } from "../../../common/model/project.ts";
import { freshReview } from "../../../common/model/review.ts";
import { copyRecording, saveCopy, writeProject } from "../../../main/project/copy.ts";
import { acceptFiles, knownFiles, noteInspection } from "../../../main/project/files.ts";
import { historyOf, listExports } from "../../../main/project/history.ts";
import { Project, withProject } from "../../../main/project/project.ts";
import { applyMoves } from "../../../main/project/relink.ts";
import { startApp } from "../../support/app.ts";
import { runCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { edfHeader } from "../../support/edf-file.ts";
import { processed, projectOf, run, sumOf } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";

const SHORT = { channelCount: 8, seconds: 20 };
const separate = { method: "pca", components: 3 };

function opened(path, who = "Ann") {
  const project = new Project(path, { access: "write", who: () => who });
  onTestFinished(() => project.close());
  return project;
}

/** Each name is that of a recording with other samples, in a folder of its own. */
async function study(...names) {
  const folder = scratchFolder();
  const recordings = [];
  for (const [k, name] of names.entries()) {
    const inner = join(folder, "data", String(k + 1));
    mkdirSync(inner, { recursive: true });
    recordings.push(
      await processed(await writeDemoFile(inner, name, SHORT, k + 1), { separate }, [
        join(folder, `clean-${k + 1}.edf`),
      ]),
    );
  }
  return { folder, recordings, path: await projectOf(join(folder, "p.unweave"), recordings) };
}

function edit(project, mutate, description = "Edit") {
  const state = project.recording();
  mutate(state.pipeline);
  project.change(state.id, state, description);
}

test("the history keeps who changed what, through undo and what replaces it, and cannot be rewritten", async () => {
  const project = opened((await study("eeg.edf")).path);
  edit(project, ({ prepare }) => (prepare.filters.lowpass = 30), "Filter");
  project.step(1, -1);
  edit(project, ({ prepare }) => prepare.badChannels.push("C3"), "Mark C3 bad");
  const history = historyOf(project, 1);
  expect(
    history.map(({ who, description, changes }) => [who, description, ...changes.map(describeChange)]).slice(0, 4),
  ).toEqual([
    ["Ann", "Mark C3 bad", 'prepare.badChannels: + "C3"'],
    ["Ann", "Undo: Filter", "prepare.filters.lowpass: 30 → null"],
    ["Ann", "Filter", "prepare.filters.lowpass: null → 30"],
    ["tester", "Export clean-1.edf"],
  ]);
  expect(Date.now() - Date.parse(history[0].time)).toBeLessThan(600_000);
  expect([...historyOf(project, 1, undefined, 2), ...historyOf(project, 1, history[1].id, 99)]).toEqual(history);
  expect(() => project.run("DELETE FROM history")).toThrow(/append-only/);
  expect(() => project.run("UPDATE history SET who = 'Bob'")).toThrow(/append-only/);
});

test("exports and decompositions are out of date for as long as something before them differs", async () => {
  const project = opened((await study("a.edf", "b.edf")).path);
  const marks = () => [
    project.recordings().map(({ decompositions }) => decompositions[0].outOfDate),
    listExports(project, 1)[0].outOfDate,
  ];
  edit(project, ({ separate }) => (separate.method = "jade"));
  expect(marks()).toEqual([[false, false], false]);
  edit(project, ({ review }) => (review.decisions = []));
  expect(marks()).toEqual([[false, false], true]);
  edit(project, ({ prepare }) => (prepare.reference = "average"));
  expect(marks()).toEqual([[true, false], true]);
  project.step(1, -1);
  project.step(1, -1);
  expect(marks()).toEqual([[false, false], false]);
  const { pipeline } = project.recording();
  project.addDecomposition(1, project.decomposition(1), { ...pipeline, review: freshReview(pipeline.review) }, "");
  expect(marks()).toEqual([[false, false], false]);
});

test("the command line repeats an entry of the history, from its pipeline and from the saved decomposition", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder, "eeg.edf", SHORT);
  await succeed(
    folder,
    "clean eeg.edf --out first.vhdr --components 4 --reject 2 --lowpass 30 --anonymise --project p.unweave",
  );
  await withProject(join(folder, "p.unweave"), { access: "write" }, (project) =>
    edit(project, ({ review }) => review.decisions.push({ component: 1, rejected: true })),
  );
  const commands = await succeed(folder, "project history p.unweave --entry 3 --out entry.json --json");
  for (const line of [commands.fit, commands.replay]) {
    await succeed(folder, line.replace("unweave", ""));
    expect(sumOf(join(folder, "again-first.eeg"))).toBe(sumOf(join(folder, "first.eeg")));
    for (const name of readdirSync(folder).filter((file) => file.startsWith("again"))) rmSync(join(folder, name));
  }
  rmSync(join(folder, "eeg.edf"));
  expect(await runCommand(folder, "project verify p.unweave")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/eeg.edf: .*no such file/),
  });
});

test("a second opener is told who has the project, reads what is saved, and takes over when it is free", async () => {
  const { folder, path } = await study("a.edf", "b.edf");
  const first = opened(path);
  const second = opened(path, "Bob");
  expect(second.readOnly).toMatch(/p.unweave is open in another window or program \(Ann on /);
  expect(() => edit(second, () => {})).toThrow(/open in another window/);
  edit(first, ({ prepare }) => (prepare.reference = "average"));
  expect(second.recording().pipeline.prepare.reference).toBe("average");
  second.show(2);
  expect([first.recording().id, second.recording().id]).toEqual([1, 2]);
  await expect(saveCopy(second, path, { force: true })).rejects.toThrow(/open in another window/);
  second.close();
  expect(await run("verify", path)).toMatchObject({ faults: [] });

  // The lock holds against another process, though readers of this one have come and gone.
  expect(await runCommand(folder, "project accept p.unweave")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Ann on/),
  });
  first.close();
  expect(readdirSync(folder).filter((name) => name.includes("unweave"))).toEqual(["p.unweave"]);
  expect(opened(path, "Bob").readOnly).toBeNull();
});

test("a change between the pieces of the quick signature is found in the background, and voids the sign-off", async () => {
  const folder = scratchFolder();
  const [path, project] = [join(folder, "long.edf"), join(folder, "p.unweave")];
  const header = edfHeader({ signals: [{ label: "Cz", count: 1000 }], records: 2500 });
  const bytes = Buffer.concat([header, Buffer.alloc(5e6, 3)]);
  writeFileSync(path, bytes);
  const app = startApp(folder);
  async function checked(workspace) {
    expect(workspace.project.isChecking).toBe(true);
    while (workspace.project.isChecking) workspace = await setTimeout(20).then(() => app.call("workspace.get"));
    return workspace;
  }
  await checked(await app.call("workspace.open", { path }));
  await app.call("workspace.saveAs", { path: project });
  await app.close();
  await withProject(project, { access: "write" }, (open) => {
    expect(knownFiles(open, 1)).toMatchObject([{ sha256: sumOf(path) }]);
    open.change(1, open.recording(), "Sign off", { by: "Ann", at: "", signature: open.recording().signature });
  });

  writeFileSync(path, bytes.fill(9, 200_000, 200_001));
  const quick = await app.call("workspace.open", { path: project });
  expect(quick).toMatchObject({ current: { hasChanged: false }, recordings: [{ isSigned: true }] });
  const { current, recordings } = await checked(quick);
  expect([current.changedFiles, current.pipeline.review.signOff, recordings[0].isSigned]).toEqual([
    [path],
    undefined,
    false,
  ]);
  expect((await run("verify", project)).faults).toEqual([`${path} has changed since it was added.`]);
});

test("a file that was only touched is the same, and one that is accepted leaves earlier results out of date", async () => {
  const {
    path,
    recordings: [recording],
  } = await study("eeg.edf");
  const project = opened(path);
  const look = () => run("inspect", recording, project.firstPipeline(1));
  utimesSync(recording.path, 1, 1);
  noteInspection(project, 1, await look());
  expect(project.fits(1)).toMatchObject([{ outOfDate: false }]);
  writeFileSync(recording.path, readFileSync(recording.path).fill(1, 9000, 9010));
  acceptFiles(project, 1, await look());
  noteInspection(project, 1, await look());
  project.addDecomposition(1, recording.decomposition, recording.pipeline, "");
  expect(project.recordings()[0].decompositions).toMatchObject([{ outOfDate: true }, { outOfDate: false }]);
  expect(listExports(project, 1)).toMatchObject([{ outOfDate: true }]);
  expect((await run("verify", path)).faults).toEqual([]);
});

test("recordings with the same names and headers are relinked by their samples, and a stranger is refused", async () => {
  const { folder, path } = await study("eeg.vhdr", "eeg.vhdr", "c.edf");
  renameSync(join(folder, "data"), join(folder, "moved"));
  const project = opened(path);
  const relink = async (place) => applyMoves(project, await run("findMoved", path, join(folder, place)));
  expect(await relink("moved/2/eeg.vhdr")).toMatchObject({
    summary: "Relinked 2 recordings.",
    faults: [expect.stringMatching(/1.eeg.vhdr is still missing/)],
  });
  expect(project.recording(1).path).toBe(join(folder, "data/1/eeg.vhdr"));
  expect(await relink("moved/1/eeg.vhdr")).toMatchObject({ summary: "Relinked 1 recording.", faults: [] });
  renameSync(join(folder, "moved/3/c.edf"), join(folder, "moved/renamed.edf"));
  await relink("moved");
  expect([1, 2, 3].map((id) => project.recording(id).path)).toEqual(
    ["1/eeg.vhdr", "2/eeg.vhdr", "renamed.edf"].map((name) => join(folder, "moved", name)),
  );
  expect(knownFiles(project, 1).map((file) => file.path)).toEqual(
    ["vhdr", "eeg", "vmrk"].map((end) => join(folder, `moved/1/eeg.${end}`)),
  );
  expect((await run("replay", { path, out: join(folder, "again") })).results.map(({ sameBytes }) => sameBytes)).toEqual(
    [true, true, true],
  );
});

test("a project that moves without its recordings still finds them", async () => {
  const { path, recordings } = await study("eeg.edf");
  for (let moves = 0, from = path; moves < 2; moves++) {
    const to = join(scratchFolder(), "deep", "q.unweave");
    cpSync(from, to);
    await withProject((from = to), { access: "write" }, (project) =>
      expect(project.recording().path).toBe(recordings[0].path),
    );
  }
});

test("recordings are gathered from several projects with their decompositions, undo, history and exports", async () => {
  const paths = [(await study("sub-01_eeg.edf")).path, (await study("sub-02_eeg.edf")).path];
  const all = join(scratchFolder(), "all.unweave");
  const second = opened(paths[1]);
  edit(second, ({ review }) => (review.decisions = []), "Keep all");
  await writeProject(
    all,
    { force: false },
    () => "Ann",
    (project) => {
      copyRecording(opened(paths[0]), 1, project);
      copyRecording(second, 1, project);
    },
  );
  const project = opened(all);
  expect(project.recordings()).toMatchObject([{ person: "sub-01" }, { person: "sub-02", decompositions: [{ id: 2 }] }]);
  expect(project.recording(2)).toEqual({ ...second.recording(1), id: 2, decompositionId: 2 });
  expect(project.decomposition(2)).toEqual(second.decomposition(1));
  const story = (of, id) => historyOf(of, id).map((entry) => ({ ...entry, id: 0, decompositionId: 0 }));
  expect(story(project, 2)).toEqual(story(second, 1));
  project.step(2, -1);
  expect(
    (await run("replay", { path: all, recording: "2", out: join(scratchFolder(), "x.edf") })).results,
  ).toMatchObject([{ sameBytes: true }]);
});

test("a changed digit within a decomposition is found", async () => {
  const { path } = await study("eeg.edf");
  const bytes = readFileSync(path);
  const at = bytes.indexOf('"binHz":') + 8;
  writeFileSync(path, bytes.fill(bytes[at] ^ 1, at, at + 1));
  expect((await run("verify", path)).faults).toEqual([
    expect.stringMatching(/Decomposition 1 in p.unweave is damaged/),
  ]);
});
