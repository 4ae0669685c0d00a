import { hash } from "node:crypto";
import type Database from "better-sqlite3";
import { type Pipeline, pipelineSchema } from "../../../common/model/pipeline.ts";
import { mapPaths } from "../../pipeline/pipeline-file.ts";
import { personOfPath, storedPath } from "../paths.ts";
import { isUpstreamOther } from "../../pipeline/keys.ts";

const VERSION_2 = `
CREATE TABLE project (
  folders TEXT NOT NULL,  -- JSON: where this file has been, the latest first; all other paths are relative to it
  recording INTEGER,      -- the one that is shown
  holder TEXT             -- who has it open for writing
) STRICT;
CREATE TABLE recordings (
  id INTEGER PRIMARY KEY,
  person TEXT NOT NULL,
  path TEXT NOT NULL,
  position INTEGER NOT NULL,                  -- of the present state; undo and redo move it
  is_signed INTEGER NOT NULL DEFAULT 0,       -- whether that state is signed off; derived
  signature TEXT NOT NULL,                    -- the quick one, of the files that its first state reads
  found_signature TEXT,                       -- what they last gave, if that was another
  edition TEXT NOT NULL DEFAULT '',           -- stands for the content of its files; empty for that which was added
  accepted_edition TEXT NOT NULL DEFAULT '',
  warnings TEXT NOT NULL,                     -- JSON: what was assumed or repaired when it was last read
  view TEXT NOT NULL                          -- JSON: the place in the window
) STRICT;
CREATE TABLE headers (
  recording INTEGER PRIMARY KEY REFERENCES recordings,
  header TEXT NOT NULL  -- JSON: channels and timing as they were last read
) STRICT;
CREATE TABLE files (
  id INTEGER PRIMARY KEY,
  recording INTEGER NOT NULL REFERENCES recordings,
  path TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  signature TEXT NOT NULL,
  sha256 TEXT,                  -- null until it has been taken
  modified REAL NOT NULL,       -- its time of change when it was last seen, in ms since 1970
  is_checked INTEGER NOT NULL,  -- 0 while the sum of what was last seen has yet to be taken
  difference TEXT               -- the signature or sum that it had then, if that was another
) STRICT;
CREATE TABLE decompositions (
  id INTEGER PRIMARY KEY,
  recording INTEGER NOT NULL REFERENCES recordings,
  created TEXT NOT NULL,
  method TEXT NOT NULL,
  component_count INTEGER NOT NULL,
  converged INTEGER NOT NULL,
  out_of_date INTEGER NOT NULL,  -- derived
  signature TEXT NOT NULL,       -- of the files that were fitted
  edition TEXT NOT NULL,
  pipeline TEXT NOT NULL         -- JSON: as it was for the fit, with the latest review
) STRICT;
CREATE TABLE results (
  decomposition INTEGER PRIMARY KEY REFERENCES decompositions,
  sha256 TEXT NOT NULL,  -- of the next column
  result TEXT NOT NULL   -- JSON
) STRICT;
CREATE TABLE states (
  recording INTEGER NOT NULL REFERENCES recordings,
  position INTEGER NOT NULL,
  description TEXT NOT NULL,
  decomposition INTEGER REFERENCES decompositions,
  edition TEXT NOT NULL,
  pipeline TEXT NOT NULL,
  PRIMARY KEY (recording, position)
) STRICT;
CREATE TABLE history (
  id INTEGER PRIMARY KEY,
  recording INTEGER NOT NULL REFERENCES recordings,
  time TEXT NOT NULL,
  who TEXT NOT NULL,
  kind TEXT NOT NULL,
  description TEXT NOT NULL,
  decomposition INTEGER REFERENCES decompositions,
  edition TEXT NOT NULL,
  pipeline TEXT  -- JSON: as it was afterwards; null where anonymising has removed it
) STRICT;
CREATE TABLE exports (
  entry INTEGER PRIMARY KEY REFERENCES history,
  recording INTEGER NOT NULL REFERENCES recordings,
  program TEXT NOT NULL,
  options TEXT NOT NULL,  -- JSON
  files TEXT NOT NULL     -- JSON: path, bytes and sha256 of each
) STRICT;
CREATE TABLE queue (
  id INTEGER PRIMARY KEY,
  recording INTEGER NOT NULL UNIQUE REFERENCES recordings,
  pipeline TEXT,  -- JSON: what is to be applied, if anything
  path TEXT,      -- the folder for the exports, if any
  delivery TEXT,  -- JSON: what is written there
  failure TEXT    -- null while it waits
) STRICT;
CREATE TABLE watches (
  host TEXT PRIMARY KEY,
  watch TEXT NOT NULL  -- JSON: the folder that this computer watches, and what is done to new recordings
) STRICT;
CREATE TABLE summaries (
  recording INTEGER PRIMARY KEY REFERENCES recordings,
  summary TEXT NOT NULL  -- JSON: figures for the study table; derived
) STRICT;
CREATE INDEX recordings_listed ON recordings (id, person, path, is_signed);
CREATE INDEX decompositions_listed ON decompositions (recording, id, method, component_count, converged, out_of_date);
CREATE INDEX files_of_recording ON files (recording);
CREATE INDEX files_unchecked ON files (id) WHERE is_checked = 0;
CREATE INDEX history_of_recording ON history (recording);
CREATE INDEX exports_of_recording ON exports (recording);
CREATE TRIGGER history_is_kept BEFORE DELETE ON history
  BEGIN SELECT raise(ABORT, 'the history is append-only'); END;
-- The pipeline is left out, because its paths follow their files.
CREATE TRIGGER history_is_unchanged BEFORE UPDATE OF id, recording, time, who, kind, description, decomposition, edition ON history
  BEGIN SELECT raise(ABORT, 'the history is append-only'); END;`;

const ROWS_1_TO_2 = `
INSERT INTO project SELECT json_array(folder), recording, NULL FROM old_project;
INSERT INTO recordings (id, person, path, position, signature, warnings, view)
  SELECT id, person_of(path), stored_path(path), position, signature, warnings, view FROM old_recordings;
INSERT INTO decompositions
  SELECT d.id, d.recording, created, method, component_count, converged, is_upstream_other(d.pipeline, s.pipeline),
         d.signature, '', stored_pipeline(d.pipeline)
  FROM old_decompositions d JOIN old_recordings r ON r.id = d.recording
  JOIN old_states s ON s.recording = r.id AND s.position = r.position;
INSERT INTO results SELECT id, sha256(result), result FROM old_decompositions;
INSERT INTO states SELECT recording, position, description, decomposition, '', stored_pipeline(pipeline) FROM old_states;
INSERT INTO history
  SELECT NULL, recording, time, 'unknown', iif(position = 0, 'add', iif(description = 'Decompose', 'fit', 'change')),
         description, decomposition, '', stored_pipeline(pipeline)
  FROM old_states ORDER BY recording, position;`;

export function toVersion2(database: Database.Database): void {
  const folder = database.prepare("SELECT folder FROM project").pluck().get() as string | undefined;
  const stored = (path: string): string => storedPath(folder!, path);
  const parse = (text: string): Pipeline => pipelineSchema.parse(JSON.parse(text));
  database.function("stored_path", stored);
  database.function("stored_pipeline", (text: string) => JSON.stringify(mapPaths(parse(text), stored)));
  database.function("is_upstream_other", (a: string, b: string) => Number(isUpstreamOther(parse(a), parse(b))));
  database.function("person_of", personOfPath);
  database.function("sha256", (text: string) => hash("sha256", text));
  const tables = ["states", "decompositions", "recordings", "project"];
  for (const table of tables) database.exec(`ALTER TABLE ${table} RENAME TO old_${table}`);
  database.exec(VERSION_2 + ROWS_1_TO_2);
  for (const table of tables) database.exec(`DROP TABLE old_${table}`);
}
