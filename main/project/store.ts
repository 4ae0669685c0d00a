import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, resolve } from "node:path";
import type Database from "better-sqlite3";
import { InputError } from "../../common/errors.ts";
import { type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { writeStagedFile } from "../io/staged-output.ts";
import { mapPaths } from "../pipeline/pipeline-file.ts";
import { connect, hasCode, tryToReserve, withProjectErrors, writeSnapshot } from "./database.ts";
import { LearntValues } from "./learnt.ts";
import { locatePath, storedPath } from "./paths.ts";
import { migrate, PROJECT_VERSION, versionOf } from "./schema.ts";

/** Longer than a writer takes to get its lock back after a commit. */
const HANDOVER_MS = 200;

export interface OpenOptions {
  /** "write" falls back on reading where it must. "read" changes nothing, and migrates only a copy in memory. */
  access: "create" | "write" | "read";
  /** For the history, and for telling others who has the project. */
  who?: () => string;
  /** Where a project that is being staged will come to lie, or the one lies that it is a copy of. */
  folder?: string;
  /** True for a staged file, which nobody else knows of and which names no holder. */
  isPrivate?: boolean;
}

/** A project's file: its lock, its version, its transactions, and the form that paths have in it. */
export class Store {
  readonly path: string;
  readonly who: () => string;
  readonly learnt = new LearntValues(this);
  /** Why nothing can be saved, or null. */
  readOnly: string | null = null;
  /** The copy that was made before a migration. */
  backup: string | undefined;
  #database: Database.Database;
  #folders: string[];
  #depth = 0;
  #isAnnounced = false;

  constructor(path: string, { access, who = () => "unknown", folder, isPrivate }: OpenOptions = { access: "write" }) {
    this.path = resolve(path);
    this.who = who;
    this.#folders = [folder ?? dirname(this.path)];
    this.#database = withProjectErrors(this.path, () => connect(this.path, access === "create"));
    try {
      withProjectErrors(this.path, () => (access === "create" ? this.#create() : this.#open(access, isPrivate)));
      if (access !== "read" && !isPrivate && !this.readOnly) this.#announce();
    } catch (error) {
      this.#database.close();
      throw error;
    }
  }

  get name(): string {
    return basename(this.path);
  }

  /** What paths are relative to. */
  get folder(): string {
    return this.#folders[0];
  }

  #create(): void {
    this.atomically(() => {
      migrate(this.#database, 0);
      this.run("INSERT INTO project (folders) VALUES (?)", JSON.stringify(this.#folders));
    });
  }

  #open(access: "write" | "read", isPrivate = false): void {
    versionOf(this.#database, this.name);
    if (access === "read") this.readOnly = `${this.name} was opened for reading.`;
    else if (!isPrivate) this.readOnly = this.#claim();
    const version = versionOf(this.#database, this.name);
    if (version < PROJECT_VERSION && !this.readOnly) this.#migrateFile(version);
    if (version < PROJECT_VERSION && this.readOnly) {
      const copy = connect(this.#database.serialize());
      this.#database.close();
      this.#database = copy;
      copy.transaction(migrate)(copy, version);
    }
    const [{ folders }] = this.all<{ folders: string }>("SELECT folders FROM project");
    this.#folders = [...new Set([this.folder, ...(JSON.parse(folders) as string[])])];
  }

  #holder(): string | undefined {
    if (versionOf(this.#database, this.name) < 2) return undefined;
    return this.all<{ holder: string | null }>("SELECT holder FROM project")[0]?.holder ?? undefined;
  }

  /** Takes the writer's lock, or says why not. */
  #claim(): string | null {
    try {
      let isReserved = tryToReserve(this.#database);
      // Either the holder has crashed, or it is between a commit and taking the lock again.
      if (isReserved && this.#holder()) {
        this.#release();
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HANDOVER_MS);
        isReserved = tryToReserve(this.#database);
      }
      if (isReserved) return null;
    } catch (error) {
      if (hasCode(error, "SQLITE_READONLY")) return this.#unwritable();
      throw error;
    }
    const holder = this.#holder();
    return `${this.name} is open in another window or program${holder ? ` (${holder})` : ""}, so it can only be read here.`;
  }

  #release(): void {
    if (this.#database.inTransaction) this.#database.exec("ROLLBACK");
  }

  #unwritable(): string {
    this.#release();
    return `${this.name} or its folder is read-only, so it can only be read.`;
  }

  #migrateFile(version: number): void {
    const nameOf = (count: number): string =>
      this.path.replace(/(\.unweave)?$/i, `.version-${version}-backup${count > 1 ? `-${count}` : ""}.unweave`);
    let count = 1;
    while (existsSync(nameOf(count))) count++;
    try {
      writeStagedFile(nameOf(count), (staged) => withProjectErrors(this.path, () => writeSnapshot(this.path, staged)));
      this.backup = nameOf(count);
      this.atomically(() => migrate(this.#database, version));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#release();
      this.readOnly = `${this.name} is from an earlier Unweave and could not be updated, so it can only be read. ${error.message}`;
    }
  }

  /** Notes who has the project and where it lies. This first write also shows whether any is possible. */
  #announce(): void {
    try {
      this.run(
        "UPDATE project SET holder = ?, folders = ?",
        `${this.who()} on ${hostname()}, since ${new Date().toISOString().slice(0, 16).replace("T", " ")} UTC`,
        JSON.stringify(this.#folders),
      );
      this.#isAnnounced = true;
    } catch (error) {
      const { cause = error } = error as Error;
      if (hasCode(cause, "SQLITE_READONLY", "SQLITE_CANTOPEN")) this.readOnly = this.#unwritable();
      // A full disk may have room again by the first change.
      else if (!hasCode(cause, "SQLITE_FULL", "SQLITE_IOERR")) throw error;
    }
  }

  checkWritable(): void {
    if (this.readOnly) throw new InputError(`${this.readOnly} To make changes, save the project under a new name.`);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return withProjectErrors(this.path, () => this.#database.prepare(sql).all(...values) as Row[]);
  }

  /** Returns the id of the row that was inserted. */
  run(sql: string, ...values: unknown[]): number {
    return this.atomically(() => Number(this.#database.prepare(sql).run(...values).lastInsertRowid));
  }

  /** All of `work` is on disk when this returns, or none of it. The writer's lock is the next transaction, begun at once. */
  atomically<T>(work: () => T): T {
    if (this.#depth > 0) return work();
    this.checkWritable();
    return withProjectErrors(this.path, () => {
      if (!this.#database.inTransaction) this.#database.exec("BEGIN IMMEDIATE");
      this.#depth++;
      try {
        const result = work();
        this.#database.exec("COMMIT");
        return result;
      } finally {
        this.#depth--;
        try {
          this.#release();
          this.#database.exec("BEGIN IMMEDIATE");
        } catch {
          // The next change tries again, and reports what is wrong.
        }
      }
    });
  }

  stored(path: string): string {
    return storedPath(this.folder, path);
  }

  located(stored: string): string {
    return locatePath(this.#folders, stored);
  }

  /** Stores what a pipeline has learnt, and returns the text for a `pipeline` column. */
  storePipeline(pipeline: Pipeline): string {
    return JSON.stringify(mapPaths(this.learnt.save(pipeline), (path) => this.stored(path)));
  }

  pipelineOf(text: string): Pipeline {
    return this.learnt.fill(this.outlineOf(text));
  }

  /** As `pipelineOf`, but with sums in place of the learnt values, which are not read. */
  outlineOf(text: string): Pipeline {
    const pipeline = withProjectErrors(this.path, () => pipelineSchema.parse(JSON.parse(text)));
    return mapPaths(pipeline, (path) => this.located(path));
  }

  /** Writes a copy at the present version, whose paths are still relative to this one's folder. */
  snapshot(target: string): void {
    if (this.#database.memory) this.#database.prepare("VACUUM INTO ?").run(target);
    else writeSnapshot(this.path, target);
  }

  close(): void {
    try {
      if (this.#isAnnounced) this.run("UPDATE project SET holder = NULL");
    } catch {
      // The lock goes with the connection; the name is only a courtesy.
    }
    this.#isAnnounced = false;
    this.#database.close();
  }
}
