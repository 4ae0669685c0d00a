import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createApi } from "../../../main/api/dispatch.ts";
import { clean, decompose, open, write } from "../../../main/hosts/library/library.ts";
import { writeStudy } from "../../support/bids-study.ts";
import { runCommand, succeed } from "../../support/command.ts";
import { sumOf } from "../../support/project-tasks.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { windowOn } from "../../support/window.ts";

const RECORDING = "bids/sub-01/eeg/sub-01_task-rest_eeg.edf";
/** Automatic marks, a filter, and a rejection that takes the alpha rhythm. */
const CHOICES = "--bads auto --bad-spans auto --lowpass 40 --method sobi --components 5 --reject 1,2,3,4";

async function study() {
  const folder = scratchFolder();
  await writeStudy(join(folder, "bids"), ["01"], { seconds: 40 });
  return { folder, path: (name) => join(folder, name) };
}

/** The JSON of a command, which has to succeed and to have shown exactly the warnings that the JSON holds. */
async function command(folder, words, resultOf = (json) => json) {
  const { status, stdout, stderr } = await runCommand(folder, `${words} --json --threads 1`);
  expect(status, stderr).toBe(0);
  const result = resultOf(JSON.parse(stdout));
  expect([...stderr.matchAll(/^Warning: (.*)$/gm)].map(([, text]) => text)).toEqual(result.warnings);
  return result;
}

function openWindow(folder) {
  const window = windowOn(createApi({ home: join(folder, ".home"), threads: 1 }));
  onTestFinished(window.close);
  return window;
}

async function throughLibrary(recording, pipeline, out) {
  return write(await clean(await decompose(await open(recording, { pipeline, threads: 1 }))), out);
}

/** A review belongs to a decomposition, so the window takes that of the pipeline only once it has the decomposition. */
async function throughWindow({ call, finish }, recording, pipeline, out) {
  await call("workspace.open", { path: recording });
  await call("pipeline.load", { path: pipeline });
  expect((await finish("job.decompose")).failure).toBeUndefined();
  await call("pipeline.load", { path: pipeline });
  return finish("job.export", { path: out, options: {} });
}

/** The queue leaves decisions behind, so it fits first, and exports once the pipeline's review is loaded. */
async function throughQueue({ call }, recording, pipeline, folder) {
  const { current } = await call("workspace.open", { path: recording });
  const delivery = { folder, extension: ".edf", trials: false, report: false };
  for (const order of [
    { fit: true, delivery: null },
    { fit: false, delivery },
  ]) {
    await call("pipeline.load", { path: pipeline });
    let status = await call("queue.add", { ids: [current.id], ...order });
    while (status.running || status.waiting) status = await setTimeout(20).then(() => call("queue.status"));
  }
  // Saving the table waits for the figures that are worked out in the background.
  await call("study.saveTable", { path: join(folder, "table.tsv"), force: true });
  const [{ warnings }] = (await call("study.table")).rows;
  return { warnings: warnings.map(({ text }) => text), warningDetails: warnings };
}

const warningsIn = ({ warnings, warningDetails }) => ({ warnings, warningDetails });
const codesIn = ({ warningDetails }) => warningDetails.map(({ code }) => code);

test("one pipeline gives the same bytes and the same warnings through every host", async () => {
  const { folder, path } = await study();
  const first = await command(
    folder,
    `clean ${RECORDING} ${CHOICES} --out a.edf --save-pipeline p.json --project a.unweave`,
  );
  expect(codesIn(first)).toEqual(expect.arrayContaining(["preparation", "lost-alpha"]));
  expect(first.warningDetails.find(({ code }) => code === "lost-alpha").channel).toBe("P8");
  expect(first.warningDetails.map(({ text }) => text)).toEqual(first.warnings);
  expect(sumOf(path("a.edf"))).not.toBe(sumOf(path(RECORDING)));

  function expectSame(host, result, file) {
    expect(warningsIn(result), host).toEqual(warningsIn(first));
    expect(sumOf(path(file)), host).toBe(sumOf(path("a.edf")));
  }

  expectSame("command", await command(folder, `clean ${RECORDING} --pipeline p.json --out b.edf`), "b.edf");
  expectSame("library", await throughLibrary(path(RECORDING), path("p.json"), path("c.edf")), "c.edf");

  const replayed = await command(folder, "project replay a.unweave --refit --out d.edf");
  expectSame("replay", replayed, "d.edf");
  expect(replayed.results[0]).toMatchObject({ sameBytes: true, sameFit: true, ...warningsIn(first) });

  const window = openWindow(folder);
  expectSame("window", await throughWindow(window, path(RECORDING), path("p.json"), path("e.edf")), "e.edf");
  const [{ id: entry }] = (await window.call("workspace.get")).current.exports;
  expectSame("replay in the window", await window.finish("job.replay", { entry, path: path("f.edf") }), "f.edf");

  const queued = await throughQueue(window, path(RECORDING), path("p.json"), path("queue"));
  expectSame("queue", queued, `queue/${readdirSync(path("queue")).find((name) => name.endsWith(".edf"))}`);

  const { recordings } = await succeed(folder, `bids bids out participant ${CHOICES} --format edf --json --threads 1`);
  expect(sumOf(path("out/sub-01/eeg/sub-01_task-rest_desc-clean_eeg.edf"))).toBe(sumOf(path("a.edf")));
  // BIDS keeps the bad channels in a sidecar, so that one loss of the format is none there.
  const notInSidecars = first.warningDetails.filter(({ text }) => !text.startsWith("EDF+ cannot mark channels as bad"));
  expect(recordings[0].warningDetails).toEqual(notInSidecars);
});

test("a pipeline whose weights are a project is taken by every host, and by a refit", async () => {
  const { folder, path } = await study();
  await command(folder, `clean ${RECORDING} ${CHOICES} --out a.edf --project a.unweave`);
  // The decisions of --reject replace those of the project, and the saved pipeline has to keep it so.
  const flags = "--bads auto --weights a.unweave --reject 1,2,3 --save-pipeline p.json --project b.unweave";
  const first = await command(folder, `clean ${RECORDING} ${flags} --out b.edf`);
  expect(first.components.filter(({ rejected }) => rejected).map(({ id }) => id)).toEqual([1, 2, 3]);

  const others = {
    "c.edf": await throughLibrary(path(RECORDING), path("p.json"), path("c.edf")),
    "d.edf": await throughWindow(openWindow(folder), path(RECORDING), path("p.json"), path("d.edf")),
    "e.edf": await command(folder, "project replay b.unweave --refit --out e.edf"),
  };
  for (const [file, result] of Object.entries(others)) {
    expect(warningsIn(result), file).toEqual(warningsIn(first));
    expect(sumOf(path(file)), file).toBe(sumOf(path("b.edf")));
  }
  expect(others["e.edf"].results[0].sameFit).toBe(true);

  rmSync(path("a.unweave"));
  const alone = await command(folder, "project replay b.unweave --refit --out f.edf");
  expect(alone.results[0]).toMatchObject({ sameBytes: true, sameFit: null });
});

test.skipIf(!hasRecordings)(
  "rejecting components 1 to 7 of the attention recording warns of lost alpha in --json",
  async () => {
    const words = `clean ${recordingPath("attention/eeglab_data.set")} --reject 1,2,3,4,5,6,7 --out a.fif`;
    expect(codesIn(await command(scratchFolder(), words))).toContain("lost-alpha");
  },
);
