import { hash } from "node:crypto";
import { basename } from "node:path";
import type { Decomposition } from "../../common/model/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { EntryKind } from "../../common/model/project.ts";
import { boundReview, type SignOff, withoutSignOff } from "../../common/model/review.ts";
import type { RecordingView } from "../../common/api/views.ts";
import { type DecompositionEntry, type RecordingEntry, type View, viewSchema } from "../../common/api/workspace.ts";
import { nameList } from "../../common/text/name-list.ts";
import { isUpstreamOther } from "../pipeline/keys.ts";
import { haveSameInput } from "./learnt.ts";
import { personOfPath } from "./paths.ts";
import { type OpenOptions, Store } from "./store.ts";
import { fromStoredJson, toStoredJson } from "./stored-json.ts";

/** What undo and redo go back and forth between. */
export interface State {
  pipeline: Pipeline;
  decompositionId: number | null;
}

/** A state, with the version of the recording's files that it was made on. */
export interface DatedState extends State {
  /** Empty for the files as they were added. Every other content that they have had gets a hash. */
  contentVersion: string;
}

export type Reading = Pick<RecordingView, "signature" | "warnings"> & { person?: string };

export interface StoredRecording extends DatedState {
  id: number;
  person: string;
  path: string;
  signature: string;
  warnings: string[];
  view: View;
  undo: string | null;
  redo: string | null;
}

export interface StoredFit extends DecompositionEntry {
  signature: string;
  /** Of the files that were fitted. */
  contentVersion: string;
  pipeline: Pipeline;
}

/** A row as SQLite gives it: the named fields are JSON text, and truth is a number. */
type Row<T, Json extends keyof T = never> = {
  [Key in keyof T]: Key extends Json ? string : T[Key] extends boolean ? number : T[Key];
};

const FIT_COLUMNS = "id, method, component_count AS componentCount, converged, out_of_date AS outOfDate";

/** One recording of an open project. */
export interface RecordingInProject {
  project: Project;
  id: number;
}

/** Recordings, their states and their decompositions. Each change is one transaction, on disk when its method returns. */
export class Project extends Store {
  /** Where the project can only be read, what the reader has chosen to look at. */
  #shown: number | undefined;
  readonly #chosen = new Map<number, State>();
  /** Views that wait to be written, so that paging does not wait for the disk at each step. */
  readonly #notedViews = new Map<number, View>();
  #viewTimer: NodeJS.Timeout | undefined;

  /** The list for the sidebar. It reads two indices and parses nothing, so that its length hardly counts. */
  recordings(): RecordingEntry[] {
    const fits = Map.groupBy(
      this.all<Row<DecompositionEntry> & { recording: number }>(
        `SELECT recording, ${FIT_COLUMNS} FROM decompositions ORDER BY recording, id`,
      ),
      ({ recording }) => recording,
    );
    return this.all<{ id: number; person: string; path: string; isSigned: number }>(
      "SELECT id, person, path, is_signed AS isSigned FROM recordings INDEXED BY recordings_listed ORDER BY id",
    ).map(({ id, person, path, isSigned }) => ({
      id,
      person,
      name: basename(path),
      isSigned: isSigned === 1,
      decompositions: (fits.get(id) ?? []).map((fit) => ({
        id: fit.id,
        method: fit.method,
        componentCount: fit.componentCount,
        converged: fit.converged === 1,
        outOfDate: fit.outOfDate === 1,
      })),
    }));
  }

  /** By default the one that is shown. If its files have changed since this state, sign-off and `learnt` are left out. */
  recording(id = this.#shown): StoredRecording {
    const outline = this.outline(id);
    return { ...outline, pipeline: this.learnt.fill(outline.pipeline), ...this.#chosen.get(outline.id) };
  }

  /** As `recording`, but with sums in place of the learnt values. It is for keys and lists, and cannot be analysed. */
  outline(id = this.#shown): StoredRecording {
    const [row] = this.all<Row<StoredRecording, "pipeline" | "view" | "warnings"> & { isSameContent: number }>(
      `SELECT r.id, r.person, r.path, r.signature, r.content_version AS contentVersion, r.warnings, r.view, s.pipeline,
              s.decomposition AS decompositionId, s.content_version = r.content_version AS isSameContent,
              iif(r.position > 0, s.description, NULL) AS undo,
              (SELECT description FROM states WHERE recording = r.id AND position = r.position + 1) AS redo
       FROM recordings r JOIN states s ON s.recording = r.id AND s.position = r.position
       WHERE r.id = coalesce(?, (SELECT recording FROM project))`,
      id ?? null,
    );
    if (!row) throw new InputError(`${this.name} has no such recording.`);
    const { isSameContent, ...fields } = row;
    const pipeline = this.outlineOf(row.pipeline);
    if (!isSameContent) {
      pipeline.review = withoutSignOff(pipeline.review);
      delete pipeline.learnt;
    }
    return {
      ...fields,
      path: this.located(row.path),
      warnings: JSON.parse(row.warnings) as string[],
      pipeline,
      view: this.#notedViews.get(row.id) ?? viewSchema.parse(JSON.parse(row.view)),
    };
  }

  /** The pipeline with which a recording was added, and under which its signature was taken. */
  firstPipeline(id: number): Pipeline {
    const sql = "SELECT pipeline FROM states WHERE recording = ? AND position = 0";
    return this.pipelineOf(this.all<{ pipeline: string }>(sql, id)[0].pipeline);
  }

  /** The pipeline that a study last applied to a recording, or else the one with which it was added. */
  studyPipeline(id: number): Pipeline {
    const sql = `SELECT pipeline FROM states WHERE recording = ? AND (position = 0 OR is_study_pipeline)
                 ORDER BY position DESC LIMIT 1`;
    return this.pipelineOf(this.all<{ pipeline: string }>(sql, id)[0].pipeline);
  }

  /** The present pipeline as it was saved: unlike `recording`, it keeps a sign-off of files that have changed since. */
  savedPipeline(id: number): Pipeline {
    const sql = `SELECT pipeline FROM states s JOIN recordings r ON r.id = s.recording AND r.position = s.position
                 WHERE r.id = ?`;
    return this.pipelineOf(this.all<{ pipeline: string }>(sql, id)[0].pipeline);
  }

  /** The first recording of a project becomes the one that is shown. Adding another does not change what is shown. */
  addRecording(path: string, { signature, warnings, person }: Reading, pipeline: Pipeline): number {
    return this.atomically(() => {
      const id = this.run(
        "INSERT INTO recordings (person, path, position, signature, warnings, view) VALUES (?, ?, -1, ?, ?, '{}')",
        ...[personOfPath(path) || (person ?? ""), this.stored(path), signature, JSON.stringify(warnings)],
      );
      this.#push(id, { pipeline, decompositionId: null }, "add", "Open");
      this.run("UPDATE project SET recording = coalesce(recording, ?)", id);
      return id;
    });
  }

  show(id: number): void {
    this.recording(id);
    if (this.readOnly) this.#shown = id;
    else this.run("UPDATE project SET recording = ?", id);
  }

  setPerson(id: number, person: string): void {
    this.atomically(() => {
      this.run("UPDATE recordings SET person = ? WHERE id = ?", person, id);
      this.log(id, "change", person ? `Assign to ${person}` : "Assign to nobody");
    });
  }

  saveView(id: number, view: View): void {
    this.#notedViews.delete(id);
    if (!this.readOnly) this.run("UPDATE recordings SET view = ? WHERE id = ?", JSON.stringify(view), id);
  }

  noteView(id: number, view: View): void {
    this.#notedViews.set(id, view);
    clearTimeout(this.#viewTimer);
    this.#viewTimer = setTimeout(() => this.#saveNotedViews(), 150);
  }

  #saveNotedViews(): void {
    clearTimeout(this.#viewTimer);
    try {
      for (const [id, view] of this.#notedViews) this.saveView(id, view);
    } catch {
      // Losing the place is no reason to trouble the user: the next change says why nothing can be saved.
    }
  }

  override close(): void {
    this.#saveNotedViews();
    super.close();
  }

  /** Adds to the history, by default with the present state, and returns the entry's id. */
  log(id: number, kind: EntryKind, description: string, state: DatedState = this.recording(id)): number {
    return this.run(
      "INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
      ...[id, new Date().toISOString(), this.who(), kind, description],
      ...[state.decompositionId, state.contentVersion, this.storePipeline(state.pipeline)],
    );
  }

  /**
   * Makes a state the present one. What could have been redone is dropped; decompositions and the history never are.
   * The state has no sign-off but the one that is given here, so that every change withdraws an earlier one.
   */
  change(id: number, state: State, description: string, signOff?: SignOff): void {
    this.#push(id, state, "change", description, { signOff });
  }

  /** A change that comes from a study's pipeline, and not from a person. `studyPipeline` finds it again. */
  applyStudyPipeline(id: number, state: State): void {
    this.#push(id, state, "change", "Apply the study's pipeline", { isStudyPipeline: true });
  }

  #push(
    id: number,
    state: State,
    kind: EntryKind,
    description: string,
    { signOff, isStudyPipeline = false }: { signOff?: SignOff; isStudyPipeline?: boolean } = {},
  ): void {
    const pipeline = { ...state.pipeline, review: { ...withoutSignOff(state.pipeline.review), signOff } };
    this.atomically(() => {
      this.run(
        "DELETE FROM states WHERE recording = @id AND position > (SELECT position FROM recordings WHERE id = @id)",
        { id },
      );
      this.run(
        "INSERT INTO states SELECT id, position + 1, ?, ?, content_version, ?, ? FROM recordings WHERE id = ?",
        ...[description, state.decompositionId, this.storePipeline(pipeline), Number(isStudyPipeline), id],
      );
      this.#move(id, 1, kind, description);
    });
  }

  /**
   * Adds to the present state the automatic choices that it lacks, once work on it has made them. This is no step of undo
   * and keeps the sign-off, since the result stays what it was.
   */
  keepLearnt(id: number, learnt: Pipeline["learnt"] = {}): void {
    const saved = this.savedPipeline(id);
    const lacking = Object.entries(learnt).filter(([stage, entry]) => !haveSameInput(saved.learnt?.[stage], entry));
    if (lacking.length === 0) return;
    const pipeline = { ...saved, learnt: { ...saved.learnt, ...Object.fromEntries(lacking) } };
    this.atomically(() =>
      this.run(
        `UPDATE states SET pipeline = ? WHERE (recording, position, content_version) =
           (SELECT id, position, content_version FROM recordings WHERE id = ?)`,
        ...[this.storePipeline(pipeline), id],
      ),
    );
  }

  /** Undoes (-1) or redoes (1), if there is anything to. */
  step(id: number, direction: -1 | 1): void {
    this.atomically(() => {
      const { undo, redo } = this.recording(id);
      if (direction < 0 && undo !== null) this.#move(id, -1, "undo", `Undo: ${undo}`);
      if (direction > 0 && redo !== null) this.#move(id, 1, "redo", `Redo: ${redo}`);
    });
  }

  #move(id: number, direction: -1 | 1, kind: EntryKind, description: string): void {
    this.run("UPDATE recordings SET position = position + ? WHERE id = ?", direction, id);
    const recording = this.recording(id);
    // A decomposition keeps its review, for when it is chosen again.
    this.run(
      "UPDATE decompositions SET pipeline = json_set(pipeline, '$.review', json(?)) WHERE id = ?",
      JSON.stringify(recording.pipeline.review),
      recording.decompositionId,
    );
    this.updateListing(id);
    this.log(id, kind, description, recording);
  }

  /** Works out again what the list of recordings says of one. */
  updateListing(id: number): void {
    this.atomically(() => {
      const isSigned = Number(this.recording(id).pipeline.review.signOff !== undefined);
      this.run("UPDATE recordings SET is_signed = @isSigned WHERE id = @id AND is_signed != @isSigned", {
        id,
        isSigned,
      });
      for (const fit of this.fits(id)) {
        this.run("UPDATE decompositions SET out_of_date = @value WHERE id = @id AND out_of_date != @value", {
          id: fit.id,
          value: Number(fit.outOfDate),
        });
      }
    });
  }

  fits(recordingId: number): StoredFit[] {
    const present = this.recording(recordingId);
    return this.all<Row<StoredFit, "pipeline">>(
      `SELECT ${FIT_COLUMNS}, signature, content_version AS contentVersion, pipeline
       FROM decompositions WHERE recording = ? ORDER BY id`,
      recordingId,
    ).map((row) => {
      const pipeline = this.pipelineOf(row.pipeline);
      const outOfDate = row.contentVersion !== present.contentVersion || isUpstreamOther(pipeline, present.pipeline);
      return { ...row, converged: row.converged === 1, outOfDate, pipeline };
    });
  }

  /** SQLite does not notice a changed digit, so a result is kept with its sum. */
  decomposition(id: number): Decomposition {
    const sql = "SELECT sha256, result FROM results WHERE decomposition = ?";
    const [row] = this.all<{ sha256: string; result: string }>(sql, id);
    if (!row) throw new InputError(`${this.name} has no decomposition ${id}.`);
    if (hash("sha256", row.result) !== row.sha256)
      throw new InputError(`Decomposition ${id} in ${this.name} is damaged. Decompose again, or open a backup.`);
    return fromStoredJson(row.result) as Decomposition;
  }

  saveResult(id: number, decomposition: Decomposition): void {
    const result = toStoredJson(decomposition);
    this.run("INSERT INTO results VALUES (?, ?, ?)", id, hash("sha256", result), result);
  }

  /** Stores a decomposition with the pipeline and the files that gave it, and makes it the recording's present one. */
  addDecomposition(
    recordingId: number,
    decomposition: Decomposition,
    fitted: Pipeline,
    signature: string,
    description = "Decompose",
  ): void {
    const { method, components, converged, fingerprint } = decomposition;
    const pipeline = { ...fitted, review: boundReview(fitted.review, fingerprint) };
    this.atomically(() => {
      const id = this.run(
        "INSERT INTO decompositions SELECT NULL, id, ?, ?, ?, ?, 0, ?, content_version, ? FROM recordings WHERE id = ?",
        ...[new Date().toISOString(), method, components.length, Number(converged), signature],
        ...[this.storePipeline(pipeline), recordingId],
      );
      this.saveResult(id, decomposition);
      const state = this.#stateWith(recordingId, id);
      // The fit has made its automatic choices, unless the preparation was changed while it ran.
      if (!isUpstreamOther(pipeline, state.pipeline)) state.pipeline.learnt = pipeline.learnt;
      this.#push(recordingId, state, "fit", description);
    });
  }

  #stateWith(recordingId: number, decompositionId: number): State {
    const fit = this.fits(recordingId).find(({ id }) => id === decompositionId);
    if (!fit) throw new InputError("This recording has no such decomposition.");
    const { separate, review, learnt } = fit.pipeline;
    const present = this.recording(recordingId);
    const pipeline = { ...present.pipeline, separate, review: withoutSignOff(review) };
    if (learnt && fit.contentVersion === present.contentVersion) pipeline.learnt = { ...learnt, ...pipeline.learnt };
    return { pipeline, decompositionId };
  }

  /** Brings back a decomposition with its settings, its review, and those of its automatic choices that are lacking. */
  choose(recordingId: number, decompositionId: number, description: string): void {
    if (!this.readOnly) return this.change(recordingId, this.#stateWith(recordingId, decompositionId), description);
    this.#chosen.delete(recordingId);
    if (this.recording(recordingId).decompositionId !== decompositionId)
      this.#chosen.set(recordingId, this.#stateWith(recordingId, decompositionId));
  }

  /** Whether anything but opening one recording has been done. */
  hasWork(): boolean {
    return (
      this.all("SELECT 1 FROM history UNION ALL SELECT 1 FROM queue UNION ALL SELECT 1 FROM watches LIMIT 2").length > 1
    );
  }
}

/** By its id or the name of its file. */
export function findRecording(project: Project, wanted: string): number {
  const all = project.recordings();
  const found = all.filter(({ id, name }) => wanted === String(id) || wanted === name);
  if (found.length === 1) return found[0].id;
  const choices = nameList((found.length ? found : all).map(({ id, name }) => `${id} (${name})`));
  throw new InputError(
    `${project.name} has ${found.length ? "several recordings" : "no recording"} "${wanted}". Give one of the numbers ${choices}.`,
  );
}

/** Opens a project for the length of `work`. */
export async function withProject<T>(
  path: string,
  options: OpenOptions,
  work: (project: Project) => T | Promise<T>,
): Promise<T> {
  const project = new Project(path, options);
  try {
    return await work(project);
  } finally {
    project.close();
  }
}
