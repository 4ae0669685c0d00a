import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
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
import { makeStagingFolder, removeStagingFolder, withStagingFolder } from "./staging-folders.ts";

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

/** With all folders above it. One that exists is left as it is. */
export function makeFolder(path: string): void {
  withFileErrors("write", path, () => mkdirSync(path, { recursive: true }));
}

/** Starts a new file. `name` stands for it in messages. */
export function openOutput(path: string, name: string): OutputFile & { sync(): void; close(): void } {
  const writing = <T>(operation: () => T): T => withFileErrors("write", name, operation);
  const descriptor = writing(() => openSync(path, "wx"));
  let size = 0;
  let isOpen = true;
  function patch(offset: number, bytes: Uint8Array): void {
    if (!isOpen) throw new Error(`${name} was written after it was closed.`);
    for (let done = 0; done < bytes.length;) {
      done += writing(() => writeSync(descriptor, bytes, done, bytes.length - done, offset + done));
    }
    size = Math.max(size, offset + bytes.length);
  }
  return {
    patch,
    size: () => size,
    write: (bytes) => patch(size, typeof bytes === "string" ? Buffer.from(bytes) : bytes),
    sync: () => writing(() => fsyncSync(descriptor)),
    close() {
      if (isOpen) closeSync(descriptor);
      isOpen = false;
    },
  };
}

function syncPath(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Moves the files of a staging folder into place. The target comes last, so that it never exists without its companions. */
function commit(stagingFolder: string, target: string, rules: OutputRules): string[] {
  const folder = dirname(stagingFolder);
  const names = [...readdirSync(stagingFolder).filter((name) => name !== basename(target)), basename(target)];
  for (const name of names) checkOutputPath(join(folder, name), rules);
  withFileErrors("write", target, () => {
    for (const name of names) syncPath(join(stagingFolder, name), "r+");
    if (names.length > 1) rmSync(target, { force: true });
    for (const name of names) renameSync(join(stagingFolder, name), join(folder, name));
  });
  try {
    syncPath(folder, "r");
  } catch {
    // Windows and some network drives cannot sync a folder.
  }
  return names.reverse().map((name) => join(folder, name));
}

/** Runs `write`, then moves all that it made into place and returns the paths. If it throws, nothing is left. */
export async function writeStaged(
  target: string,
  rules: OutputRules,
  write: (output: StagedOutput) => void | Promise<void>,
): Promise<string[]> {
  checkOutputPath(target, rules);
  return withStagingFolder(target, async (stagingFolder) => {
    const files: ReturnType<typeof openOutput>[] = [];
    const stagedPath = (path: string): string => join(stagingFolder, basename(path));
    function create(path: string): OutputFile {
      checkOutputPath(path, rules);
      files.push(openOutput(stagedPath(path), target));
      return files.at(-1)!;
    }
    try {
      await write({ create, stagedPath });
      for (const file of files) file.sync();
    } finally {
      for (const file of files) file.close();
    }
    return commit(stagingFolder, target, rules);
  });
}

/** As `writeStaged`, for one new file that `write` makes at once. */
export function writeStagedFile(target: string, write: (staged: string) => void): void {
  const stagingFolder = makeStagingFolder(target);
  try {
    write(join(stagingFolder, basename(target)));
    commit(stagingFolder, target, { force: false });
  } finally {
    removeStagingFolder(stagingFolder);
  }
}
