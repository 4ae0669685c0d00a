import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { LAUNCHER } from "./command.ts";

/** On Linux a child's `maxRSS` starts at its parent's size, and `VmHWM` does not. */
const REPORTER = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => {
    const usage = process.resourceUsage();
    if (process.platform === "linux") usage.maxRSS = Number(/VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
    console.log(JSON.stringify(usage));
  });
`)}`;

/** Runs the built command line, and returns its wall and processor time in seconds and its peak memory in bytes. */
export function measureCommand(folder, args) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--import", REPORTER, LAUNCHER, ...args], {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, UNWEAVE_HOME: join(folder, ".home") },
  });
  if (status !== 0) throw new Error(`unweave ${args.join(" ")} ended with ${status}:\n${stderr.slice(-2000)}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stdout.trim().split("\n").at(-1));
  const seconds = (performance.now() - started) / 1000;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: 1024 * maxRSS };
}
