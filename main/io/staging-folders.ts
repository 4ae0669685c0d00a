// A stage is a hidden folder beside an output, in which it is written. Its name tells whose it is, so that one that a
// killed program left can be told from one that is in use.
import { hash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { withFileErrors } from "./file-errors.ts";

const STAGE_NAME = /^\.unweave-partial-(?:([0-9a-f]{8})-(\d+)-)?[A-Za-z0-9]{6}$/;
/** Another computer's stage counts as left once nothing in it has changed for a week. */
const ABANDONED_MS = 7 * 24 * 3600 * 1000;

/** Stands for the set of processes that this one can see. Containers may share a host name, but not this. */
function machineId(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has it.
  }
  return hash("sha256", hostname() + namespace).slice(0, 8);
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

function isLeft(path: string, machine: string | undefined, pid: string | undefined): boolean {
  if (!lstatSync(path).isDirectory()) return false;
  if (machine === machineId()) return !isRunning(Number(pid));
  const names = ["", ...readdirSync(path, { recursive: true, encoding: "utf8" })];
  return names.every((name) => Date.now() - lstatSync(join(path, name)).mtimeMs > ABANDONED_MS);
}

function removeLeftStages(folder: string): void {
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    return;
  }
  for (const name of names) {
    const match = STAGE_NAME.exec(name);
    try {
      if (match && isLeft(join(folder, name), match[1], match[2])) removeStage(join(folder, name));
    } catch {
      // It is another user's, or has just gone.
    }
  }
}

let onStage: (stage: string) => void = () => {};

/** Tells of each stage that this thread makes, so that another can remove it if this one is lost. */
export function watchStages(listener: typeof onStage): void {
  onStage = listener;
}

/** Makes a stage beside `target`, and clears away those that killed programs have left there. */
export function makeStage(target: string): string {
  const folder = dirname(resolve(target));
  removeLeftStages(folder);
  const prefix = join(folder, `.unweave-partial-${machineId()}-${process.pid}-`);
  const stage = withFileErrors("write", target, () => mkdtempSync(prefix));
  onStage(stage);
  return stage;
}

export function removeStage(stage: string): void {
  rmSync(stage, { recursive: true, force: true });
}

export async function withStage<T>(target: string, work: (stage: string) => Promise<T>): Promise<T> {
  const stage = makeStage(target);
  try {
    return await work(stage);
  } finally {
    removeStage(stage);
  }
}
