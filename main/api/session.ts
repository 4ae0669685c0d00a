import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Decomposition } from "../../common/model/decomposition.ts";
import { CancelledError, InputError } from "../../common/errors.ts";
import { defaultPipeline, type Pipeline } from "../../common/model/pipeline.ts";
import { ARCHIVE_EXTENSION, hasExtension, PROJECT_EXTENSION } from "../../common/model/project.ts";
import type { ReadOptions } from "../../common/model/read-options.ts";
import type { JobStatus, Workspace } from "../../common/api/workspace.ts";
import { filesKey } from "../pipeline/keys.ts";
import { copyRecording, saveCopy } from "../project/copy.ts";
import { acceptFiles, addInspected, changedFiles, noteInspection } from "../project/files.ts";
import type { Inspection } from "../project/inspect.ts";
import { Project, type StoredRecording, withProject } from "../project/project.ts";
import { createChecksums } from "./checksums.ts";
import { createEngine, type Engine } from "../engine/engine.ts";
import { fromFailure, toFailure } from "../engine/failure.ts";
import { createJobs, type Jobs } from "./jobs.ts";
import { BackgroundWork } from "../study/queue/background-work.ts";
import { describeWorkspace } from "./describe-workspace.ts";
import { learntForEdit } from "./learnt-for-edit.ts";
import { isDraft, noteRecent } from "./recent.ts";
import { homeFolder, reviewerName } from "./settings.ts";
import type { WorkflowInput } from "../workflows/context.ts";

const filesKeyOf = ({ path, pipeline }: Pick<WorkflowInput, "path" | "pipeline">): string => filesKey(path, pipeline);

/** The open project and the engines that work on it. */
export class Session {
  readonly home: string;
  /** Separate engines, so that paging never waits for a summary, nor either for a pass over the whole file. */
  readonly engines: Record<"pages" | "summaries" | "scans", Engine>;
  readonly jobs: Jobs;
  readonly #checksums = createChecksums();
  readonly #who = (): string => reviewerName(this.home);
  readonly #threads: number;
  #project: Project | undefined;
  #study: BackgroundWork | undefined;
  #decomposition: { id: number; value: Decomposition } | undefined;
  /** The files that were last read. */
  #seen: { key: string; inspection: Inspection } | undefined;

  constructor(home: string, threads: number) {
    this.home = resolve(home);
    this.#threads = threads;
    this.engines = {
      pages: createEngine(Math.min(threads, 4)),
      summaries: createEngine(Math.min(threads, 4)),
      scans: createEngine(1),
    };
    this.jobs = createJobs(threads);
  }

  get isOpen(): boolean {
    return this.#project !== undefined;
  }

  get project(): Project {
    if (!this.#project) throw new InputError("No recording is open. Open one first.");
    return this.#project;
  }

  get study(): BackgroundWork {
    if (!this.#study) throw new InputError("No project is open. Open a recording or a folder first.");
    return this.#study;
  }

  /** The recording that is shown, as a task wants it. Views that do not need the decomposition are sent none. */
  input(withDecomposition = false): WorkflowInput {
    const { path, pipeline, decompositionId: id } = this.project.recording();
    return { path, pipeline, decomposition: withDecomposition ? this.#decompositionOf(id) : null };
  }

  #decompositionOf(id: number | null): Decomposition | null {
    if (id === null) return null;
    if (this.#decomposition?.id !== id) this.#decomposition = { id, value: this.project.decomposition(id) };
    return this.#decomposition.value;
  }

  #inspectionOf(recording: StoredRecording): Inspection | undefined {
    return this.#seen?.key === filesKeyOf(recording) ? this.#seen.inspection : undefined;
  }

  workspace(): Workspace {
    const recording = this.project.recording();
    const seen = this.#inspectionOf(recording);
    return describeWorkspace(this.project, recording, {
      home: this.home,
      seen,
      isChecking: this.#checksums.isRunning(),
    });
  }

  #inspect(path: string, pipeline: Pipeline, first: Pipeline): Promise<Inspection> {
    return this.engines.pages.run("inspect", { path, pipeline, decomposition: null }, first);
  }

  /** Compares a recording's files with what the project knows of them. If one is missing, the project stays open. */
  async lookAtFiles(id?: number): Promise<void> {
    const { project } = this;
    const recording = project.recording(id);
    try {
      const inspection = await this.#inspect(recording.path, recording.pipeline, project.firstPipeline(recording.id));
      if (project !== this.#project) return;
      if (project.recording().id === recording.id) this.#seen = { key: filesKeyOf(recording), inspection };
      if (!project.readOnly) noteInspection(project, recording.id, inspection);
      this.#checksums.start(project);
    } catch (error) {
      // The user learns of it elsewhere: a view says why a file cannot be read, and an edit why nothing can be saved.
      if (!(error instanceof InputError || error instanceof CancelledError)) throw error;
    }
  }

  /** Reads the shown recording's files afresh. */
  async refresh(): Promise<void> {
    await this.#releaseEngines();
    this.#seen = undefined;
    await this.lookAtFiles();
  }

  async acceptFiles(): Promise<void> {
    await this.refresh();
    const { project } = this;
    const recording = project.recording();
    const seen = this.#inspectionOf(recording);
    if (!seen) throw new InputError("The recording cannot be read, so its files cannot be accepted.");
    if (changedFiles(project, recording.id, seen).length) acceptFiles(project, recording.id, seen);
    this.#checksums.start(project);
  }

  async #releaseEngines(): Promise<void> {
    await Promise.all(Object.values(this.engines).map((engine) => engine.release()));
  }

  async #adopt(project: Project): Promise<void> {
    let name: string;
    try {
      const { path } = project.recording();
      name = isDraft(this.home, project.path) ? basename(path) : basename(project.path, PROJECT_EXTENSION);
    } catch (error) {
      project.close();
      throw error;
    }
    await this.#closeProject();
    this.#project = project;
    this.#study = new BackgroundWork(project, { createEngine, toFailure }, this.#threads, () =>
      this.#checksums.start(project),
    );
    noteRecent(this.home, project.path, name);
  }

  /** Unpacks beside the archive, or else in Unweave's own folder. */
  unpack(archive: string): JobStatus {
    const places = [dirname(resolve(archive)), join(this.home, "unpacked")];
    return this.jobs.start("unpack", (engine) => engine.run("unpackInto", resolve(archive), places));
  }

  /** With `add`, a recording joins the open project, and so do all those of another project. */
  async open(path: string, reading: ReadOptions = {}, add = false): Promise<void> {
    path = resolve(path);
    if (hasExtension(path, ARCHIVE_EXTENSION)) {
      const job = this.unpack(path);
      await this.jobs.finished();
      if (job.failure) throw fromFailure(job.failure);
      path = job.outcome!.path!;
    }
    const into = add ? this.#project : undefined;
    into?.checkWritable();
    if (!hasExtension(path, PROJECT_EXTENSION)) return this.#openRecording(path, reading, into);
    if (into && path !== into.path) {
      await withProject(path, { access: "read" }, (other) =>
        into.atomically(() => into.show(other.recordings().map(({ id }) => copyRecording(other, id, into))[0])),
      );
    } else if (path !== this.#project?.path || this.#project.readOnly) {
      await this.#adopt(new Project(path, { access: "write", who: this.#who }));
    }
    return this.refresh();
  }

  async #openRecording(path: string, reading: ReadOptions, into: Project | undefined): Promise<void> {
    await this.#releaseEngines();
    const pipeline = { ...defaultPipeline(), reading };
    const inspection = await this.#inspect(path, pipeline, pipeline);
    if (into) into.atomically(() => into.show(addInspected(into, path, pipeline, inspection)));
    else {
      const file = join(homeFolder(this.home, "drafts"), randomUUID() + PROJECT_EXTENSION);
      let draft: Project | undefined;
      try {
        draft = new Project(file, { access: "create", who: this.#who });
        addInspected(draft, path, pipeline, inspection);
      } catch (error) {
        draft?.close();
        rmSync(file, { force: true });
        throw error;
      }
      await this.#adopt(draft);
    }
    this.#seen = { key: filesKeyOf({ path, pipeline }), inspection };
    this.#checksums.start(this.project);
  }

  /** Saves a change with the automatic choices that follow from it, unless it leaves the recording unpreparable. */
  async edit(recordingId: number, edited: Pipeline, description: string): Promise<void> {
    const { project } = this;
    project.checkWritable();
    // Decisions from a window that had not yet heard of a new decomposition do not belong to it.
    const editOf = ({ pipeline: { review } }: StoredRecording): Pipeline =>
      edited.review.of === review.of ? edited : { ...edited, review };
    const before = project.recording(recordingId);
    const learnt = await learntForEdit(this.engines.pages, before, editOf(before), (id) => this.#decompositionOf(id));
    const now = project.recording(recordingId);
    const pipeline = { ...editOf(now), learnt };
    project.change(recordingId, { pipeline, decompositionId: now.decompositionId }, description);
    if (filesKeyOf({ ...before, pipeline }) !== filesKeyOf(before)) await this.lookAtFiles(recordingId);
  }

  /** Undoes (-1) or redoes (1). */
  async step(direction: -1 | 1): Promise<void> {
    const before = this.project.recording();
    this.project.step(before.id, direction);
    if (filesKeyOf(this.project.recording()) !== filesKeyOf(before)) await this.lookAtFiles();
  }

  async saveAs(path: string, force: boolean): Promise<void> {
    const target = resolve(hasExtension(path, PROJECT_EXTENSION) ? path : path + PROJECT_EXTENSION);
    const { project } = this;
    if (target === project.path) return project.checkWritable();
    if (this.jobs.status()?.running)
      throw new InputError("A job is running. Save the project under a new name once it has ended.");
    if (this.study.status().running)
      throw new InputError(
        "The queue is running. Pause it, and save the project under a new name once it has stopped.",
      );
    await saveCopy(project, target, { force });
    await this.#adopt(new Project(target, { access: "write", who: this.#who }));
    if (isDraft(this.home, project.path) && !project.readOnly) rmSync(project.path, { force: true });
    await this.lookAtFiles();
  }

  async #closeProject(): Promise<void> {
    await this.#study?.stop();
    await Promise.all([this.jobs.cancel(), this.#checksums.stop()]);
    const project = this.#project;
    this.#project = this.#study = this.#decomposition = this.#seen = undefined;
    if (!project) return;
    const isEmptyDraft = isDraft(this.home, project.path) && !project.readOnly && !project.hasWork();
    project.close();
    if (isEmptyDraft) rmSync(project.path, { force: true });
  }

  async close(): Promise<void> {
    await Promise.all([this.#closeProject(), this.#releaseEngines()]);
  }
}
