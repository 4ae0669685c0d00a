import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { CancelledError, InputError } from "../../../../common/errors.ts";
import { counted } from "../../../../common/text/format.ts";
import { defaultPipeline, type Pipeline } from "../../../../common/model/pipeline.ts";
import type { FoundRecording } from "../../../../common/model/study.ts";
import { toFailure } from "../../../engine/failure.ts";
import { withFileErrors } from "../../../io/file-errors.ts";
import { makeFolder } from "../../../io/staged-output.ts";
import type { Needs } from "../../../pipeline/fit/memory-needs.ts";
import { describeDataSet, type Folders } from "../../../study/bids/layout.ts";
import { putText } from "../../../study/put-text.ts";
import {
  arrayScript,
  checkDirectives,
  type Job,
  jobScript,
  logOption,
  MOST_TASKS,
} from "../../../study/slurm-script.ts";
import { printJson, tell, warn } from "../output.ts";
import { withEngine } from "../run.ts";
import type { BidsFlags } from "./flags.ts";

interface Submission {
  folders: Folders;
  recordings: FoundRecording[];
  flags: BidsFlags;
  /** The options that the jobs get. */
  forwarded: string[];
  /** Absent for the group level alone. */
  pipeline?: Pipeline;
}

/** A task that passes its memory is killed, which costs more than asking for a little too much. */
const HEADROOM = 1.25;
const STEP_MIB = 128;
const LEAST: Needs = { bytes: 2 ** 29, cores: 1 };

/** The tasks of an array all get the same, and a task takes its recordings in turn: so the largest recording decides. */
async function largestNeeds({ recordings, flags, pipeline = defaultPipeline() }: Submission): Promise<Needs> {
  const most = { ...LEAST };
  await withEngine(1, async (engine) => {
    for (const { path, name } of recordings) {
      try {
        const { bytes, cores } = await engine.run("needs", { path, pipeline, decomposition: null }, flags.threads);
        Object.assign(most, { bytes: Math.max(most.bytes, bytes), cores: Math.max(most.cores, cores) });
      } catch (error) {
        if (error instanceof CancelledError) throw error;
        warn([`${name} will fail: ${toFailure(error).message}`]);
      }
    }
  });
  return most;
}

async function scriptsOf(submission: Submission): Promise<{ arrays: string[]; group: string; people: string[] }> {
  const { folders, recordings, flags, forwarded, pipeline } = submission;
  const given = new Map(flags.slurmOption?.map(([name, value]) => [name.replace(/^--/, ""), value]));
  checkDirectives(given);
  const { bytes, cores } = await largestNeeds(submission);
  const mebibytes = STEP_MIB * Math.ceil((HEADROOM * bytes) / 2 ** 20 / STEP_MIB);
  const jobOf = (level: string, log: string, threads: number, more: string[] = []): Job => ({
    directives: new Map([
      ...Object.entries({ "job-name": `unweave-${level}`, output: `${level}-${log}.log`, nodes: "1", ntasks: "1" }),
      ["cpus-per-task", String(threads)],
      ...(given.has("mem-per-cpu") ? [] : [["mem", `${mebibytes}M`] as const]),
      ...given,
    ]),
    folder: process.cwd(),
    command: [
      process.execPath,
      resolve(process.argv[1]),
      "bids",
      folders.raw,
      folders.out,
      level,
      ...forwarded,
      ...more,
    ],
  });
  const people = pipeline ? [...new Set(recordings.map(({ name }) => name.split("/")[0]))] : [];
  const task = jobOf("participant", "%A_%a", flags.threads ?? cores);
  const arrays = Array.from({ length: Math.ceil(people.length / MOST_TASKS) }, (_, at) =>
    arrayScript(task, people.slice(at * MOST_TASKS, (at + 1) * MOST_TASKS), flags.slurmLimit),
  );
  // After some participants were submitted again, the report should still cover them all.
  const labels = pipeline ? [] : (flags.participantLabel ?? []).map((label) => `--participant-label=sub-${label}`);
  return { arrays, group: jobScript(jobOf("group", "%j", 1, labels)), people };
}

/** Logs go to the folder of the script. Returns the job's id. */
async function submit(folder: string, name: string, script: string, options: string[] = []): Promise<string> {
  await putText(join(folder, name), script);
  const { error, status, stdout, stderr } = spawnSync(
    "sbatch",
    ["--parsable", ...logOption(folder, script), ...options, name],
    {
      cwd: folder,
      encoding: "utf8",
    },
  );
  if (error)
    throw new InputError(
      `Cannot run sbatch (${error.message}). Submit from a login node of the cluster, or see the script with --dry-run.`,
    );
  const id = /^(\d+)(;.*)?$/m.exec(stdout)?.[1];
  if (status === 0 && id) return id;
  throw new InputError(
    `Slurm refused ${join(folder, name)}: ${(stderr || stdout).trim().replace(/\s*\n/g, "; ")}. ` +
      "Set what your cluster needs with --slurm-option, such as partition=NAME, account=NAME or mem=2G, and the cores with --threads.",
  );
}

export async function submitStudy(submission: Submission): Promise<void> {
  const { folders, flags } = submission;
  const { arrays, group, people } = await scriptsOf(submission);
  if (flags.dryRun) {
    if (flags.json) return printJson({ arrays, group });
    const after = `\n# Then, with --dependency=afterany:JOB:\n${group.trimEnd().replace(/^/gm, "#   ")}\n`;
    return void process.stdout.write(arrays.length ? arrays.join("\n") + after : group);
  }
  await describeDataSet(folders);
  const logs = join(folders.out, "logs");
  makeFolder(logs);
  const time = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  const folder = withFileErrors("write", logs, () => mkdtempSync(join(logs, `${time}-`)));
  const ids: string[] = [];
  for (const [at, script] of arrays.entries()) {
    ids.push(await submit(folder, `participant${at ? `-${at + 1}` : ""}.sh`, script));
    tell(
      `Submitted job ${ids.at(-1)}, an array of ${counted(Math.min(MOST_TASKS, people.length - at * MOST_TASKS), "participant")}.`,
    );
  }
  // It runs whether or not the tasks succeed, so that the report names those that did not.
  const groupId = await submit(folder, "group.sh", group, ids.length ? [`--dependency=afterany:${ids.join(":")}`] : []);
  tell(`Submitted job ${groupId}, the group level. Scripts and logs are in ${folder}`);
  if (flags.json) printJson({ arrays: ids, group: groupId, participants: people, logs: folder });
}
