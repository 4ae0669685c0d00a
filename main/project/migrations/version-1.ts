import type Database from "better-sqlite3";

const VERSION_1 = `
CREATE TABLE project (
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
) STRICT;`;

export function toVersion1(database: Database.Database): void {
  database.exec(VERSION_1);
}
