import type Database from "better-sqlite3";
import { InputError } from "../../common/errors.ts";

/** "UNWV" */
const APPLICATION_ID = 0x554e5756;

/** Entry n takes a project from version n to n + 1. A released entry never changes. */
const MIGRATIONS = [
  `CREATE TABLE project (
     folder TEXT NOT NULL,  -- where this file was when its paths were last right
     recording INTEGER      -- the one that is shown
   ) STRICT;
   CREATE TABLE recordings (
     id INTEGER PRIMARY KEY,
     path TEXT NOT NULL,
     signature TEXT NOT NULL,
     warnings TEXT NOT NULL,  -- what was assumed or repaired when it was last read
     view TEXT NOT NULL,
     position INTEGER NOT NULL  -- of the present state; undo and redo move it
   ) STRICT;
   CREATE TABLE decompositions (
     id INTEGER PRIMARY KEY,
     recording INTEGER NOT NULL REFERENCES recordings,
     created TEXT NOT NULL,
     method TEXT NOT NULL,
     component_count INTEGER NOT NULL,
     converged INTEGER NOT NULL,
     signature TEXT NOT NULL,  -- of the files that were fitted
     pipeline TEXT NOT NULL,   -- as it was for the fit, with the latest review
     result TEXT NOT NULL
   ) STRICT;
   CREATE TABLE states (
     recording INTEGER NOT NULL REFERENCES recordings,
     position INTEGER NOT NULL,
     time TEXT NOT NULL,
     description TEXT NOT NULL,
     pipeline TEXT NOT NULL,
     decomposition INTEGER REFERENCES decompositions,
     PRIMARY KEY (recording, position)
   ) STRICT;`,
];

/** Refuses, untouched, a file that is no project or is too new, and brings any other to the present version. */
export function migrate(database: Database.Database, name: string, isNew: boolean): void {
  const version = database.pragma("user_version", { simple: true }) as number;
  if (!isNew && database.pragma("application_id", { simple: true }) !== APPLICATION_ID) {
    throw new InputError(`${name} is not an Unweave project.`);
  }
  if (version > MIGRATIONS.length) {
    throw new InputError(
      `${name} was saved by a newer Unweave (project version ${version}). Update Unweave to open it.`,
    );
  }
  if (version === MIGRATIONS.length) return;
  database.transaction(() => {
    for (const migration of MIGRATIONS.slice(version)) database.exec(migration);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${MIGRATIONS.length}`);
  })();
}
