import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdtempSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../common/errors.ts";
import { withFileErrors } from "./file-errors.ts";

export interface OutputFile {
  /** Appends. Text is written as UTF-8. */
  write(bytes: Uint8Array | string): void;
  /** Overwrites bytes that were written before. */
  patch(offset: number, bytes: Uint8Array): void;
  size(): number;
}

/** Files that are written in a hidden folder beside their target, and take their names only when all are complete. */
export interface StagedOutput {
  /** Starts the target itself or a companion in the same folder, given its final path. */
  create(path: string): OutputFile;
  /** Where a file lies until it is committed. */
  stagedPath(path: string): string;
}

export interface OutputRules {
  /** Whether existing files may be replaced. */
  force: boolean;
  /** Files that are never replaced, because they are being read. */
  sources?: string[];
}

/** The output exists and `force` was not given. A host may ask the user and try again. */
export class OutputExistsError extends InputError {
  override name = "OutputExistsError";
}

/** Refuses a path that cannot or may not be written. Call it before long work, too. */
export function checkOutputPath(path: string, { force, sources = [] }: OutputRules): void {
  const folder = dirname(resolve(path));
  if (!existsSync(folder))
    throw new InputError(`Cannot write ${path}: the folder ${folder} does not exist. Create it first.`);
  if (!existsSync(path)) return;
  if (statSync(path).isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder. Name a file.`);
  const real = realpathSync.native(path);
  if (sources.some((source) => existsSync(source) && realpathSync.native(source) === real)) {
    throw new InputError(
      `${path} belongs to the recording that is being read, which is never written to. Choose another name.`,
    );
  }
  if (!force) throw new OutputExistsError(`${path} exists already. Choose another name, or replace it with --force.`);
}

/** Runs `write`, then moves all that it made into place and returns the paths. If it throws, nothing is left. */
export async function writeStaged(
  target: string,
  rules: OutputRules,
  write: (output: StagedOutput) => void | Promise<void>,
): Promise<string[]> {
  checkOutputPath(target, rules);
  const folder = dirname(resolve(target));
  const writing = <T>(operation: () => T): T => withFileErrors("write", target, operation);
  const stage = writing(() => mkdtempSync(join(folder, ".unweave-partial-")));
  const descriptors: number[] = [];
  const stagedPath = (path: string): string => join(stage, basename(path));

  function create(path: string): OutputFile {
    checkOutputPath(path, rules);
    const descriptor = writing(() => openSync(stagedPath(path), "wx"));
    descriptors.push(descriptor);
    let size = 0;
    function patch(offset: number, bytes: Uint8Array): void {
      for (let done = 0; done < bytes.length;) {
        done += writing(() => writeSync(descriptor, bytes, done, bytes.length - done, offset + done));
      }
      size = Math.max(size, offset + bytes.length);
    }
    return {
      patch,
      size: () => size,
      write: (bytes) => patch(size, typeof bytes === "string" ? Buffer.from(bytes) : bytes),
    };
  }

  try {
    await write({ create, stagedPath });
    for (const descriptor of descriptors) writing(() => fsyncSync(descriptor));
    for (const descriptor of descriptors.splice(0)) closeSync(descriptor);
    // The target comes last, so that it never exists without its companions.
    const companions = readdirSync(stage).filter((name) => name !== basename(target));
    const paths = [...companions, basename(target)].map((name) => join(folder, name));
    for (const path of paths) checkOutputPath(path, rules);
    for (const path of paths) writing(() => renameSync(stagedPath(path), path));
    return paths.reverse();
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
    rmSync(stage, { recursive: true, force: true });
  }
}
