// The version of a project's file. The tables are defined by the migrations, whose comments SQLite's `.schema` shows.
import type Database from "better-sqlite3";
import { InputError } from "../../common/errors.ts";
import { toVersion1 } from "./migrations/version-1.ts";
import { toVersion2 } from "./migrations/version-2.ts";
import { toVersion3 } from "./migrations/version-3.ts";

/** "UNWV" */
const APPLICATION_ID = 0x554e5756;

/** Entry n takes a project from version n to n + 1. A released entry never changes. */
const MIGRATIONS = [toVersion1, toVersion2, toVersion3];

export const PROJECT_VERSION = MIGRATIONS.length;

/** Refuses a file that is no project or is too new. */
export function versionOf(database: Database.Database, name: string): number {
  const version = database.pragma("user_version", { simple: true }) as number;
  if (database.pragma("application_id", { simple: true }) !== APPLICATION_ID || version < 1)
    throw new InputError(`${name} is not an Unweave project.`);
  if (version > PROJECT_VERSION) {
    throw new InputError(
      `${name} was saved by a newer Unweave (project version ${version}). Update Unweave to open it.`,
    );
  }
  return version;
}

/** To be called within a transaction. An empty file is of version 0. */
export function migrate(database: Database.Database, from: number): void {
  for (const migration of MIGRATIONS.slice(from)) migration(database);
  database.pragma(`application_id = ${APPLICATION_ID}`);
  database.pragma(`user_version = ${PROJECT_VERSION}`);
}
