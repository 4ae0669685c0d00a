import type Database from "better-sqlite3";
import { upgradeStoredPipeline } from "../../../common/model/pipeline-versions.ts";

const VERSION_3 = `
ALTER TABLE recordings RENAME COLUMN edition TO content_version;
ALTER TABLE recordings RENAME COLUMN accepted_edition TO accepted_content_version;
ALTER TABLE decompositions RENAME COLUMN edition TO content_version;
ALTER TABLE states RENAME COLUMN edition TO content_version;
ALTER TABLE history RENAME COLUMN edition TO content_version;

ALTER TABLE states ADD COLUMN is_study_pipeline /* 1 if a study applied it, and not a person */ INTEGER NOT NULL DEFAULT 0;
UPDATE states SET is_study_pipeline = 1 WHERE description = 'Apply the study''s pipeline';

CREATE TABLE learnt (
  sha256 TEXT PRIMARY KEY,  -- of the next column; a stored pipeline holds this in place of the value
  value TEXT NOT NULL       -- JSON: what one stage decided automatically
) STRICT;

DROP TABLE summaries;
CREATE TABLE summaries (
  recording INTEGER PRIMARY KEY REFERENCES recordings,
  summary TEXT,  -- JSON: figures for the study table; derived
  warnings TEXT  -- JSON: those of the queue's last work on it, with the key of the result that they are about
) STRICT;`;

export function toVersion3(database: Database.Database): void {
  database.exec(VERSION_3);
  database.function("upgraded", (text: string) => JSON.stringify(upgradeStoredPipeline(JSON.parse(text))));
  for (const table of ["states", "decompositions", "history", "queue"])
    database.exec(`UPDATE ${table} SET pipeline = upgraded(pipeline) WHERE pipeline IS NOT NULL`);
}
