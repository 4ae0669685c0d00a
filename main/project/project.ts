import { basename, dirname, resolve } from "node:path";
import type Database from "better-sqlite3";
import type { Decomposition } from "../../common/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { type Pipeline, pipelineSchema } from "../../common/pipeline.ts";
import { freshReview, type SignOff, withoutSignOff } from "../../common/review.ts";
import type { RecordingView } from "../../common/views.ts";
import { type View, viewSchema } from "../../common/workspace.ts";
import { type OutputRules, writeStaged } from "../formats/staged-output.ts";
import { openDatabase, withProjectErrors } from "./database.ts";
import { fromStoredJson, toStoredJson } from "./stored-json.ts";

export const PROJECT_EXTENSION = ".unweave";

/** What undo and redo go back and forth between. */
export interface State {
  pipeline: Pipeline;
  decompositionId: number | null;
}

export type Reading = Pick<RecordingView, "signature" | "warnings">;

export interface StoredRecording extends State {
  id: number;
  path: string;
  signature: string;
  warnings: string[];
  view: View;
  undo: string | null;
  redo: string | null;
}

export interface StoredFit {
  id: number;
  method: string;
  componentCount: number;
  converged: boolean;
  signature: string;
  pipeline: Pipeline;
}

const parsePipeline = (text: string): Pipeline => pipelineSchema.parse(JSON.parse(text));

/** One SQLite file. Each change is one transaction, on disk when its method returns. */
export class Project {
  readonly path: string;
  readonly #database: Database.Database;

  constructor(path: string, isNew = false, folder?: string) {
    this.path = resolve(path);
    this.#database = openDatabase(this.path, isNew, folder);
  }

  #all<Row>(sql: string, ...values: unknown[]): Row[] {
    return withProjectErrors(this.path, () => this.#database.prepare(sql).all(...values) as Row[]);
  }

  #run(sql: string, ...values: unknown[]): number {
    return Number(withProjectErrors(this.path, () => this.#database.prepare(sql).run(...values)).lastInsertRowid);
  }

  #atomically<T>(work: () => T): T {
    return withProjectErrors(this.path, this.#database.transaction(work));
  }

  recordings(): { id: number; path: string }[] {
    return this.#all("SELECT id, path FROM recordings ORDER BY id");
  }

  /** By default the one that is shown. */
  recording(id?: number): StoredRecording {
    const [row] = this.#all<
      Omit<StoredRecording, "pipeline" | "view" | "warnings"> & Record<"pipeline" | "view" | "warnings", string>
    >(
      `SELECT r.id, r.path, r.signature, r.warnings, r.view, s.pipeline, s.decomposition AS decompositionId,
              iif(r.position > 0, s.description, NULL) AS undo,
              (SELECT description FROM states WHERE recording = r.id AND position = r.position + 1) AS redo
       FROM recordings r JOIN states s ON s.recording = r.id AND s.position = r.position
       WHERE r.id = coalesce(?, (SELECT recording FROM project))`,
      id ?? null,
    );
    if (!row) throw new InputError(`${basename(this.path)} has no such recording.`);
    return {
      ...row,
      warnings: JSON.parse(row.warnings) as string[],
      pipeline: parsePipeline(row.pipeline),
      view: viewSchema.parse(JSON.parse(row.view)),
    };
  }

  addRecording(path: string, { signature, warnings }: Reading, pipeline: Pipeline): number {
    return this.#atomically(() => {
      const id = this.#run(
        "INSERT INTO recordings VALUES (NULL, ?, ?, ?, '{}', -1)",
        path,
        signature,
        JSON.stringify(warnings),
      );
      this.change(id, { pipeline, decompositionId: null }, "Open");
      this.show(id);
      return id;
    });
  }

  show(id: number): void {
    this.#run("UPDATE project SET recording = ?", this.recording(id).id);
  }

  saveWarnings(id: number, warnings: string[]): void {
    this.#run("UPDATE recordings SET warnings = ? WHERE id = ?", JSON.stringify(warnings), id);
  }

  saveView(id: number, view: View): void {
    this.#run("UPDATE recordings SET view = ? WHERE id = ?", JSON.stringify(view), id);
  }

  /**
   * Makes a state the present one. What could have been redone is dropped; decompositions never are.
   * The state has no sign-off but the one that is given here, so that every change withdraws an earlier one.
   */
  change(id: number, { pipeline: changed, decompositionId }: State, description: string, signOff?: SignOff): void {
    const pipeline = { ...changed, review: { ...withoutSignOff(changed.review), signOff } };
    this.#atomically(() => {
      this.#run(
        "DELETE FROM states WHERE recording = ? AND position > (SELECT position FROM recordings WHERE id = ?)",
        id,
        id,
      );
      this.#run(
        "INSERT INTO states SELECT id, position + 1, ?, ?, ?, ? FROM recordings WHERE id = ?",
        ...[new Date().toISOString(), description, JSON.stringify(pipeline), decompositionId, id],
      );
      this.step(id, 1);
    });
  }

  /** Undoes (-1) or redoes (1), if there is anything to. */
  step(id: number, direction: -1 | 1): void {
    this.#atomically(() => {
      this.#run(
        `UPDATE recordings SET position = position + ?
         WHERE id = ? AND EXISTS (SELECT 1 FROM states WHERE recording = id AND states.position = recordings.position + ?)`,
        ...[direction, id, direction],
      );
      // A decomposition keeps its review, for when it is chosen again.
      const { pipeline, decompositionId } = this.recording(id);
      this.#run(
        "UPDATE decompositions SET pipeline = json_set(pipeline, '$.review', json(?)) WHERE id = ?",
        JSON.stringify(pipeline.review),
        decompositionId,
      );
    });
  }

  fits(recordingId: number): StoredFit[] {
    return this.#all<Omit<StoredFit, "pipeline" | "converged"> & { pipeline: string; converged: number }>(
      "SELECT id, method, component_count AS componentCount, converged, signature, pipeline FROM decompositions WHERE recording = ? ORDER BY id",
      recordingId,
    ).map((row) => ({ ...row, converged: row.converged === 1, pipeline: parsePipeline(row.pipeline) }));
  }

  decomposition(id: number): Decomposition {
    return fromStoredJson(
      this.#all<{ result: string }>("SELECT result FROM decompositions WHERE id = ?", id)[0].result,
    ) as Decomposition;
  }

  /** Stores a decomposition with the pipeline and the files that gave it, and makes it the recording's present one. */
  addDecomposition(recordingId: number, decomposition: Decomposition, fitted: Pipeline, signature: string): void {
    const { method, components, converged, fingerprint } = decomposition;
    const pipeline = { ...fitted, review: { ...fitted.review, of: fingerprint } };
    this.#atomically(() => {
      const id = this.#run(
        "INSERT INTO decompositions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
        ...[recordingId, new Date().toISOString(), method, components.length, Number(converged), signature],
        ...[JSON.stringify(pipeline), toStoredJson(decomposition)],
      );
      this.choose(recordingId, id, "Decompose");
    });
  }

  /** Brings back a decomposition with its settings and its review. */
  choose(recordingId: number, decompositionId: number, description: string): void {
    const fit = this.fits(recordingId).find(({ id }) => id === decompositionId);
    if (!fit) throw new InputError("This recording has no such decomposition.");
    const { separate, review } = fit.pipeline;
    this.change(
      recordingId,
      { pipeline: { ...this.recording(recordingId).pipeline, separate, review }, decompositionId },
      description,
    );
  }

  /** Whether anything but opening a recording has been done. */
  hasWork(): boolean {
    return this.#all("SELECT 1 FROM states WHERE position > 0 LIMIT 1").length > 0;
  }

  async copyTo(path: string, rules: OutputRules): Promise<void> {
    await writeStaged(path, rules, (output) => {
      const staged = output.stagedPath(path);
      withProjectErrors(path, () => this.#database.prepare("VACUUM INTO ?").run(staged));
      // The recordings have not moved with the copy.
      const copy = new Project(staged, false, dirname(this.path));
      copy.#run("UPDATE project SET folder = ?", dirname(resolve(path)));
      copy.close();
    });
  }

  close(): void {
    this.#database.close();
  }
}

/** Writes a new project of one decomposed recording, ready for review. */
export async function writeProject(
  path: string,
  rules: OutputRules,
  recording: Reading & { path: string },
  pipeline: Pipeline,
  decomposition: Decomposition,
): Promise<void> {
  await writeStaged(path, rules, (output) => {
    const project = new Project(output.stagedPath(path), true, dirname(resolve(path)));
    try {
      const id = project.addRecording(resolve(recording.path), recording, {
        ...pipeline,
        review: freshReview(pipeline.review),
      });
      project.addDecomposition(id, decomposition, pipeline, recording.signature);
      project.saveView(id, viewSchema.parse({ step: "Review" }));
    } finally {
      project.close();
    }
  });
}
