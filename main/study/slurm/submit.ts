import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { counted } from "../../../common/text/format.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { describeDataSet, type Folders } from "../bids/layout.ts";
import type { RunListener } from "../each-recording.ts";
import { putText } from "../put-text.ts";
import type { SlurmPlan } from "./plan.ts";
import { logOption, MOST_TASKS } from "./script.ts";

export interface SubmittedJobs {
  /** The ids of the participant level's job arrays. */
  arrays: string[];
  /** The id of the group level's job. */
  group: string;
  participants: string[];
  /** The folder of the scripts and logs. */
  logs: string;
}

/** Writes a script to `folder`, where its logs will go too, submits it, and returns the job's id. */
async function sbatch(folder: string, name: string, script: string, options: string[] = []): Promise<string> {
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

export async function submitStudy(
  folders: Folders,
  { arrays, group, people }: SlurmPlan,
  { tell }: Pick<RunListener, "tell">,
): Promise<SubmittedJobs> {
  await describeDataSet(folders);
  const logs = join(folders.out, "logs");
  makeFolder(logs);
  const time = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  const folder = withFileErrors("write", logs, () => mkdtempSync(join(logs, `${time}-`)));
  const ids: string[] = [];
  for (const [at, script] of arrays.entries()) {
    ids.push(await sbatch(folder, `participant${at ? `-${at + 1}` : ""}.sh`, script));
    tell(
      `Submitted job ${ids.at(-1)}, an array of ${counted(Math.min(MOST_TASKS, people.length - at * MOST_TASKS), "participant")}.`,
    );
  }
  // It runs whether or not the tasks succeed, so that the report names those that did not.
  const groupId = await sbatch(folder, "group.sh", group, ids.length ? [`--dependency=afterany:${ids.join(":")}`] : []);
  tell(`Submitted job ${groupId}, the group level. Scripts and logs are in ${folder}`);
  return { arrays: ids, group: groupId, participants: people, logs: folder };
}
