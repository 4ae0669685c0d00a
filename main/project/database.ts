import { existsSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import Database from "better-sqlite3";
import { InputError } from "../../common/errors.ts";
import { pipelineSchema } from "../../common/pipeline.ts";
import { mapPaths } from "../pipeline/pipeline-file.ts";
import { migrate } from "./schema.ts";

const CAUSES: [code: string, cause: string][] = [
  ["SQLITE_BUSY", "is open in another window or program. Close it there first"],
  ["SQLITE_NOTADB", "is not an Unweave project"],
  ["SQLITE_CORRUPT", "is damaged. Open a copy from a backup"],
  ["SQLITE_FULL", "cannot be saved, because the disk is full. Free some space and try again"],
  ["SQLITE_READONLY", "is read-only. Copy it to a folder that you may write to"],
  ["SQLITE_CANTOPEN", "cannot be opened. Check that it exists, and that you may write to its folder"],
  ["SQLITE_IOERR", "cannot be read or saved. Check that its drive is connected and has space"],
];

export function withProjectErrors<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const cause = CAUSES.find(([code]) => String((error as { code?: unknown }).code).startsWith(code));
    throw cause ? new InputError(`${basename(path)} ${cause[1]}.`) : error;
  }
}

/** A project that has moved looks for each file at the same place relative to itself, and else where it was. */
function followMove(database: Database.Database, folder: string): void {
  const before = database.prepare("SELECT folder FROM project").pluck().get() as string;
  if (before === folder) return;
  const follow = (path: string): string => {
    const beside = resolve(folder, relative(before.replaceAll("\\", "/"), path.replaceAll("\\", "/")));
    return existsSync(beside) ? beside : path;
  };
  database.function("follow_path", follow);
  database.function("follow_pipeline", (text: string) =>
    JSON.stringify(mapPaths(pipelineSchema.parse(JSON.parse(text)), follow)),
  );
  database.exec(`UPDATE recordings SET path = follow_path(path);
                 UPDATE states SET pipeline = follow_pipeline(pipeline);
                 UPDATE decompositions SET pipeline = follow_pipeline(pipeline);`);
  database.prepare("UPDATE project SET folder = ?").run(folder);
}

/** Opens a project's file and holds it against other writers. `folder` is where a new one will come to lie. */
export function openDatabase(path: string, isNew: boolean, folder: string = dirname(path)): Database.Database {
  return withProjectErrors(path, () => {
    const database = new Database(path, { fileMustExist: !isNew, timeout: 300 });
    try {
      database.pragma("trusted_schema = OFF");
      database.pragma("locking_mode = EXCLUSIVE");
      migrate(database, basename(path), isNew);
      if (isNew) database.prepare("INSERT INTO project (folder) VALUES (?)").run(folder);
      database.transaction(followMove).exclusive(database, folder);
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  });
}
