// Runs a cohort through a real Slurm, cancels a task, submits again, and compares the result with a local run.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withProject } from "../../main/project/project.ts";
import { filesBelow, readTsv, writeStudy } from "../support/bids-study.ts";
import { LAUNCHER } from "../support/command.ts";
import { writeDemoFile } from "../support/demo-file.ts";
import { until, withCluster } from "./cluster.ts";

const AWKWARD = `a b 'c' "d" $(touch expanded) \`touch expanded\` %j`;
const root = mkdtempSync(join(tmpdir(), "unweave-slurm-"));
const folder = join(root, AWKWARD);
const say = (text) => console.log(`ok  ${text}`);

function unweave(env, out, level, ...more) {
  const args = ["bids", "raw", out, level, "--pipeline", `${AWKWARD}.json`, "--lowpass", "40", "--json", ...more];
  const { status, stdout, stderr } = spawnSync(process.execPath, [LAUNCHER, ...args], {
    cwd: folder,
    encoding: "utf8",
    env: { ...env, UNWEAVE_HOME: join(root, "home") },
  });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

async function throughSlurm({ env, ask, isIdle, addresses }) {
  say(`Slurm listens on ${addresses.join(" and ")}`);
  const submit = (...more) =>
    unweave(
      env,
      "cluster",
      "participant",
      "--slurm",
      "--slurm-option",
      "partition=short",
      "--slurm-option",
      "time=10",
      ...more,
    );
  const stateOf = (job) => /JobState=(\w+)/.exec(ask("scontrol", "show", "job", job))[1];
  const logOf = ({ logs, arrays }, task) => {
    const path = join(logs, `participant-${arrays[0]}_${task}.log`);
    return existsSync(path) ? readFileSync(path, "utf8") : "";
  };
  const states = () => readTsv(join(folder, "cluster", "study.tsv")).map(({ state }) => state);

  const first = submit();
  const victim = first.participants.indexOf("sub-02");
  await until("the second recording of sub-02", () => logOf(first, victim).includes("[2/2]") || isIdle());
  assert.equal(stateOf(first.group), "PENDING");
  ask("scancel", `${first.arrays[0]}_${victim}`);
  await until("the jobs", isIdle);
  const ends = first.participants.map((_, task) => stateOf(`${first.arrays[0]}_${task}`));
  assert.deepEqual(
    ends,
    first.participants.map((_, task) => (task === victim ? "CANCELLED" : "COMPLETED")),
  );
  assert.deepEqual(states().toSorted(), ["not fitted", "to review", "to review", "to review"]);
  assert.match(logOf(first, victim), /allocation's 1 core/);
  say("a task was cancelled while it ran, the others completed, and the group level named what was missing");

  const second = submit("--threads", "2");
  await until("the jobs", isIdle);
  assert.equal(stateOf(second.group), "COMPLETED");
  second.participants.forEach((_, task) => {
    const counts = task === victim ? "1 fitted, 0 exported again, 1 skipped" : "0 fitted, 0 exported again, 1 skipped";
    assert.ok(logOf(second, task).includes(counts), logOf(second, task));
    assert.match(logOf(second, task), /allocation's 2 cores/);
  });
  assert.deepEqual(states(), Array(4).fill("to review"));
  say("submitted again, only the missing recording was fitted");
}

/** A project's history holds times, and a fit its duration. */
const contentOf = (path) =>
  withProject(path, { access: "read" }, (project) =>
    project
      .recordings()
      .map(({ id, name }) => {
        const { pipeline, decompositionId } = project.recording(id);
        return { name, pipeline, decomposition: { ...project.decomposition(decompositionId), seconds: 0 } };
      })
      .sort((a, b) => a.name.localeCompare(b.name)),
  );

async function compare(here, there) {
  const [names, others] = [here, there].map((out) => filesBelow(out).filter((name) => !name.startsWith("logs/")));
  assert.deepEqual(others, names);
  const counts = { bytes: 0, reports: 0, projects: 0 };
  for (const name of names) {
    const paths = [join(here, name), join(there, name)];
    const kind = name.endsWith(".unweave") ? "projects" : name.endsWith("_report.html") ? "reports" : "bytes";
    counts[kind]++;
    if (kind === "projects") assert.deepEqual(await contentOf(paths[1]), await contentOf(paths[0]), name);
    else {
      const [a, b] = paths.map((path) => readFileSync(path, "latin1"));
      const undated = (text) => (kind === "reports" ? text.replace(/\d{4}-\d\d-\d\d \d\d:\d\d UTC/g, "") : text);
      assert.ok(undated(a) === undated(b), `${name} differs`);
    }
  }
  say(
    `${counts.bytes} files have the bytes of a local run, ${counts.reports} reports but for their time, and ${counts.projects} projects its pipelines and decompositions`,
  );
}

try {
  // munge wants its socket where every user could reach it.
  chmodSync(root, 0o755);
  mkdirSync(folder);
  await writeStudy(join(folder, "raw"), ["01", "02", "$(touch expanded) 'e'"]);
  const long = { channelCount: 48, seconds: 400, samplingRate: 250 };
  await writeDemoFile(join(folder, "raw", "sub-02", "eeg"), "sub-02_task-sleep_eeg.edf", long, 9);
  writeFileSync(join(folder, `${AWKWARD}.json`), JSON.stringify({ separate: { seed: 7 } }));

  await withCluster(join(root, "slurm"), throughSlurm);
  for (const level of ["participant", "group"]) unweave(process.env, "local", level);
  await compare(join(folder, "local"), join(folder, "cluster"));
  assert.deepEqual(
    filesBelow(root).filter((name) => name.endsWith("/expanded")),
    [],
  );
  say("no name was expanded");
  rmSync(root, { recursive: true });
} catch (error) {
  console.error(`The files and logs are kept in ${root}`);
  throw error;
}
