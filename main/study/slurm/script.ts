// The text of Slurm's job scripts. No name stands in a directive, and each stands in quotes in the shell.
import { UsageError } from "../../../common/errors.ts";

export type Directives = Map<string, string>;

/** Slurm's default MaxArraySize is 1001. */
export const MOST_TASKS = 1000;

/** These would break the tie between tasks and participants, or between the jobs. */
const RESERVED = ["array", "wrap", "wait", "test-only", "clusters"];

/** Within single quotes a POSIX shell expands nothing. */
const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

export function checkDirectives(directives: Directives): void {
  for (const [name, value] of directives) {
    if (!/^[a-z][a-z-]*$/.test(name) || /[\p{Cc}"\\]/u.test(value))
      throw new UsageError(
        `--slurm-option takes a long option of sbatch and its value without quotes, such as partition=short.`,
      );
    if (RESERVED.includes(name))
      throw new UsageError(
        `--slurm-option cannot set ${name}. To limit the tasks that run at once, use --slurm-limit.`,
      );
  }
}

export interface Job {
  directives: Directives;
  /** What relative paths among the options start from. */
  folder: string;
  command: string[];
}

function scriptOf({ directives, folder, command }: Job, before: string[] = [], last: string[] = []): string {
  const lines = [...directives].map(([name, value]) =>
    value ? `#SBATCH --${name}=${/^[\w.,:%=+@/-]+$/.test(value) ? value : `"${value}"`}` : `#SBATCH --${name}`,
  );
  const call = [...command.map(quoted), ...last].join(" ");
  return ["#!/bin/sh", ...lines, "set -eu", ...before, `cd ${quoted(folder)}`, `exec ${call}`, ""].join("\n");
}

export function jobScript(job: Job): string {
  return scriptOf(job);
}

/** @param people the folders of the participants, such as "sub-01" */
export function arrayScript(job: Job, people: string[], limit?: number): string {
  const array = `0-${people.length - 1}${limit ? `%${limit}` : ""}`;
  const choice = [
    'case "$SLURM_ARRAY_TASK_ID" in',
    ...people.map((person, task) => `  ${task}) participant=${quoted(person)} ;;`),
    "esac",
  ];
  const directives = new Map([...job.directives, ["array", array]]);
  return scriptOf({ ...job, directives }, choice, ['--participant-label "$participant"']);
}

/** Slurm reads "%" in the folder of a relative log as a pattern too, and fails the job. A backslash cannot be escaped. */
export function logOption(folder: string, script: string): string[] {
  const name = /^#SBATCH --output="?([^/"][^"\n]*)/m.exec(script)?.[1];
  if (!name || !/[%\\]/.test(folder)) return [];
  if (folder.includes("\\"))
    throw new UsageError(
      `Slurm cannot write logs to ${folder}, whose name has a backslash. Choose another output folder.`,
    );
  return [`--output=${folder.replaceAll("%", "%%")}/${name}`];
}
