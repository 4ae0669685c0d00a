import { existsSync, rmSync } from "node:fs";
import { basename } from "node:path";
import Database from "better-sqlite3";
import { ZodError } from "zod";
import { InputError } from "../../common/errors.ts";

/** How long a commit waits for those who are reading, and a reader for a commit. */
const PATIENCE_MS = 10_000;
/** How long a look at a file waits for a program that holds it all the time, as the first Unweave does. */
const FIRST_PATIENCE_MS = 2000;

const CAUSES: [code: string, cause: string][] = [
  ["SQLITE_BUSY", "is open in another window or program. Close it there first"],
  ["SQLITE_NOTADB", "is not an Unweave project"],
  ["SQLITE_CORRUPT", "is damaged. Open a copy from a backup"],
  ["SQLITE_FULL", "cannot be saved, because the disk is full. Free some space and try again"],
  ["SQLITE_READONLY_DBMOVED", "was moved or deleted while it was open. Save the project under a new name"],
  ["SQLITE_READONLY", "cannot be saved, because it or its folder is read-only. Save the project in another folder"],
  ["SQLITE_CANTOPEN", "cannot be opened or saved. Check that it exists, and that you may write to its folder"],
  ["SQLITE_IOERR", "cannot be read or saved. Check that its drive is connected and has space"],
];

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.some((code) => String((error as { code?: unknown }).code).startsWith(code));
}

export function withProjectErrors<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const isGarbled = error instanceof SyntaxError || error instanceof ZodError;
    const cause = CAUSES.find(([code]) => hasCode(error, code) || (isGarbled && code === "SQLITE_CORRUPT"));
    throw cause ? new InputError(`${basename(path)} ${cause[1]}.`, { cause: error }) : error;
  }
}

/**
 * The journal is SQLite's default one, which is gone after each commit and, unlike a write-ahead log, needs no shared
 * memory: so a project at rest is one file, on a network share too. A project that may be open is never opened but
 * through SQLite, since on POSIX systems closing any descriptor of a file drops the process's locks on it.
 */
export function connect(source: string | Buffer, isNew = false): Database.Database {
  if (typeof source === "string" && !isNew && !existsSync(source))
    throw new InputError(`Cannot read ${source}: there is no such file or folder. Check the path.`);
  const database = new Database(source, { fileMustExist: !isNew, timeout: FIRST_PATIENCE_MS });
  try {
    database.pragma("trusted_schema = OFF");
    // A commit is the removal of the journal, which only this level syncs.
    database.pragma("synchronous = EXTRA");
    database.pragma(`busy_timeout = ${PATIENCE_MS}`);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Takes the lock that keeps other writers out and lets readers in, unless another has it. */
export function tryToReserve(database: Database.Database): boolean {
  database.pragma("busy_timeout = 100");
  try {
    database.exec("BEGIN IMMEDIATE");
    return true;
  } catch (error) {
    if (hasCode(error, "SQLITE_BUSY")) return false;
    throw error;
  } finally {
    database.pragma(`busy_timeout = ${PATIENCE_MS}`);
  }
}

/** Writes what has been committed to a new file, without free pages. A writer may have the project open. */
export function writeSnapshot(path: string, target: string): void {
  const database = connect(path);
  try {
    database.prepare("VACUUM INTO ?").run(target);
  } finally {
    database.close();
  }
}

/** Refuses to replace a project that is open. A journal that a killed program left would damage the new file. */
export function clearForReplacing(path: string): void {
  withProjectErrors(path, () => {
    let database: Database.Database | undefined;
    try {
      if (existsSync(path)) (database = connect(path)).pragma("busy_timeout = 100");
      database?.exec("BEGIN IMMEDIATE");
    } catch (error) {
      if (hasCode(error, "SQLITE_BUSY")) throw error;
    } finally {
      database?.close();
    }
  });
  rmSync(`${path}-journal`, { force: true });
}
