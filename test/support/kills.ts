// Kills the running app at random moments, and looks at what it leaves.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fromWire } from "../../common/api/wire.ts";
import { historyOf, pastState } from "../../main/project/history.ts";
import { withProject } from "../../main/project/project.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { startCommand } from "./command.ts";
import { writeDemoFile } from "./demo-file.ts";
import { processed, projectOf, run, sumOf } from "./project-tasks.ts";
import { windowOn } from "./window.ts";

export const PHASES = ["saving", "fitting", "exporting", "archiving"];
const FORMATS = ["out.vhdr", "out.edf", "out.fif"];
/** A project is killed this often in a row before a fresh one takes its place. */
const KILLS_A_PROJECT = 20;

const stagingFoldersIn = (folder) => readdirSync(folder).filter((name) => name.startsWith(".unweave-partial-"));

async function startApp(folder, project) {
  const { child, output, ended } = startCommand(folder, ["serve", "--no-open", project]);
  while (!/http:\S+\s/.test(output.stdout)) {
    assert.equal(child.exitCode, null, output.stderr);
    await setTimeout(10);
  }
  const [url] = /http:\S+/.exec(output.stdout);
  async function dispatch(route, request) {
    const response = await fetch(`${url}api/${route}`, { method: "POST", body: JSON.stringify(request) });
    return fromWire(new Uint8Array(await response.arrayBuffer()));
  }
  return { ...windowOn({ dispatch }), kill: () => child.kill("SIGKILL") && ended };
}

/** `round` is how long the phase last took, in ms. Returns what was acknowledged. */
async function workAndKill(app, phase, { out, name, random, round, serial }) {
  const acknowledged = [];
  async function decide() {
    const decision = { component: 1 + (serial.next % 6), rejected: serial.next % 5 < 3, by: `no. ${serial.next++}` };
    await app.edit(({ review }) => (review.decisions = [decision]), decision.by);
    acknowledged.push(decision);
  }
  const work = {
    saving: decide,
    fitting: () => app.succeed("job.decompose"),
    exporting: () => app.succeed("job.export", { path: join(out, name), options: {}, force: true }),
    archiving: () => Promise.all([app.succeed("job.archive", { path: join(out, "a.zip"), force: true }), decide()]),
  }[phase];
  const stagingFolderIs = async (isThere) => {
    while (!hasFailed && stagingFoldersIn(out).length > 0 !== isThere) await setTimeout(1);
  };
  let [isKilled, hasFailed] = [false, false];
  let working;
  try {
    await decide();
    let finish;
    const finished = new Promise((resolve) => (finish = resolve));
    working = (async () => {
      for (;;) finish(await work());
    })().catch((error) => {
      hasFailed = true;
      finish();
      return isKilled ? undefined : error;
    });
    // Most of a job is the start of its thread, so the clock starts with its first write.
    const writes = phase === "exporting" || phase === "archiving";
    if (writes) await stagingFolderIs(true);
    if (round[phase] === undefined) {
      const started = performance.now();
      await (writes ? stagingFolderIs(false) : finished);
      round[phase] = Math.max(phase === "saving" ? 100 : 0, performance.now() - started);
      if (writes) await stagingFolderIs(true);
    }
    await setTimeout(1.2 * random.uniform() * round[phase]);
  } finally {
    isKilled = true;
    await app.kill();
  }
  assert.ifError(await working);
  return acknowledged;
}

async function checkRemains(project, out, name, phase, acknowledged) {
  assert.deepEqual((await run("verify", project)).faults, []);
  await withProject(project, { access: "write" }, (open) => {
    assert.equal(open.readOnly, null);
    const history = historyOf(open, 1);
    for (const decision of acknowledged) {
      const entry = history.find(({ description }) => description === decision.by);
      assert.deepEqual(entry && pastState(open, entry.id).pipeline.review.decisions, [decision]);
    }
    // The present state is that of the last entry, which is the last that was acknowledged or a later one.
    assert.deepEqual(open.recording().pipeline, pastState(open, history[0].id).pipeline);
  });
  const named = readdirSync(out).filter((file) => !file.startsWith("."));
  const reference = join(out, "..", "reference");
  rmSync(reference, { recursive: true, force: true });
  mkdirSync(reference);
  if (phase === "exporting") {
    await run("replay", { path: project, out: join(reference, name) });
    for (const file of named) assert.equal(sumOf(join(out, file)), sumOf(join(reference, file)), `${file} is partial`);
    if (named.includes(name)) assert.deepEqual(named, readdirSync(reference));
  } else {
    for (const file of named) assert.deepEqual((await run("verify", join(out, file))).faults, []);
  }
  await run("replay", { path: project, out: join(out, "next.json") });
  assert.deepEqual(stagingFoldersIn(out), [], "the next write leaves the partial files");
  assert.equal(existsSync(`${project}-journal`), false);
}

/** Takes the phases in turn. Each result says what the kill left, and what was wrong with it, if anything. */
export async function killRepeatedly(folder, count, seed) {
  const random = createRandom(seed);
  const path = await writeDemoFile(folder, "eeg.edf", { seconds: 120 });
  const recording = await processed(path, { separate: { components: 6 } });
  const [project, out] = [join(folder, "p.unweave"), join(folder, "out")];
  const [results, serial] = [[], { next: 1 }];
  let round;
  for (let kill = 0; kill < count; kill++) {
    if (kill % KILLS_A_PROJECT === 0) {
      await projectOf(project, [recording]);
      round = {};
    }
    rmSync(out, { recursive: true, force: true });
    mkdirSync(out);
    const [phase, name] = [PHASES[kill % PHASES.length], FORMATS[Math.floor(kill / PHASES.length) % FORMATS.length]];
    const acknowledged = await workAndKill(await startApp(folder, project), phase, {
      out,
      name,
      random,
      round,
      serial,
    });
    const left = { hasJournal: existsSync(`${project}-journal`), hasStagingFolder: stagingFoldersIn(out).length > 0 };
    const fault = await checkRemains(project, out, name, phase, acknowledged).catch((error) => error.message);
    results.push({ phase, acknowledged: acknowledged.length, ...left, fault });
  }
  return results;
}
