import { spawn } from "node:child_process";
import { resolve } from "node:path";

export const LAUNCHER = resolve(import.meta.dirname, "../../bin/unweave.js");

/** Starts the built command line in a folder. The arguments are one text with spaces between them, or a list. */
export function startCommand(folder, words, env = {}, launcher = LAUNCHER) {
  const args = typeof words === "string" ? words.split(" ").filter(Boolean) : words;
  const child = spawn(process.execPath, [launcher, ...args], {
    cwd: folder,
    env: { ...process.env, UNWEAVE_HOME: resolve(folder, ".home"), ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const ended = new Promise((done) => child.on("close", (status) => done({ status, ...output })));
  return { child, output, ended };
}

export const runCommand = (folder, words) => startCommand(folder, words).ended;

/** Runs a command that has to succeed, and returns the JSON that it prints, if any. */
export async function succeed(folder, words) {
  const { status, stdout, stderr } = await runCommand(folder, words);
  if (status !== 0) throw new Error(`unweave ${words} ended with ${status}:\n${stderr}`);
  return /^[[{]/.test(stdout) ? JSON.parse(stdout) : stdout;
}
