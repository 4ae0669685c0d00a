// An output is written in a hidden staging folder beside it. The folder's name holds the machine and the process that
// made it, so that one left by a killed program can be told from one that is in use.
import { hash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { withFileErrors } from "./file-errors.ts";

const STAGING_NAME = /^\.unweave-partial-(?:([0-9a-f]{8})-(\d+)-)?[A-Za-z0-9]{6}$/;
/** Another computer's staging folder counts as abandoned once nothing in it has changed for a week. */
const ABANDONED_MS = 7 * 24 * 3600 * 1000;

/** Identifies the host and its process namespace, since two containers may share a host name but not their process ids. */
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

function isAbandoned(path: string, machine: string | undefined, pid: string | undefined): boolean {
  if (!lstatSync(path).isDirectory()) return false;
  if (machine === machineId()) return !isRunning(Number(pid));
  const names = ["", ...readdirSync(path, { recursive: true, encoding: "utf8" })];
  return names.every((name) => Date.now() - lstatSync(join(path, name)).mtimeMs > ABANDONED_MS);
}

function removeAbandoned(folder: string): void {
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    return;
  }
  for (const name of names) {
    const match = STAGING_NAME.exec(name);
    try {
      if (match && isAbandoned(join(folder, name), match[1], match[2])) removeStagingFolder(join(folder, name));
    } catch {
      // It is another user's, or has just gone.
    }
  }
}

let onMade: (stagingFolder: string) => void = () => {};

/** `listener` gets each staging folder that this thread makes, so that another thread can remove it if this one is ended. */
export function watchStagingFolders(listener: typeof onMade): void {
  onMade = listener;
}

/** Makes a staging folder beside `target`, and clears away those that killed programs have left there. */
export function makeStagingFolder(target: string): string {
  const folder = dirname(resolve(target));
  removeAbandoned(folder);
  const prefix = join(folder, `.unweave-partial-${machineId()}-${process.pid}-`);
  const stagingFolder = withFileErrors("write", target, () => mkdtempSync(prefix));
  onMade(stagingFolder);
  return stagingFolder;
}

export function removeStagingFolder(stagingFolder: string): void {
  rmSync(stagingFolder, { recursive: true, force: true });
}

export async function withStagingFolder<T>(target: string, work: (stagingFolder: string) => Promise<T>): Promise<T> {
  const stagingFolder = makeStagingFolder(target);
  try {
    return await work(stagingFolder);
  } finally {
    removeStagingFolder(stagingFolder);
  }
}
