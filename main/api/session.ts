import { randomUUID } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { Decomposition } from "../../common/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { defaultPipeline, type Pipeline, upstreamOfFit } from "../../common/pipeline.ts";
import type { ReadOptions } from "../../common/read-options.ts";
import type { Workspace } from "../../common/workspace.ts";
import { Project, PROJECT_EXTENSION, type Reading, type StoredFit, type StoredRecording } from "../project/project.ts";
import { createEngine, type Engine } from "./engine.ts";
import { createJobs, type Jobs } from "./jobs.ts";
import { changeSettings, homeFolder, readSettings } from "./settings.ts";
import type { Subject } from "./tasks/task.ts";

const RECENT_COUNT = 12;

const sourceKey = ({ path, pipeline }: Pick<Subject, "path" | "pipeline">): string =>
  JSON.stringify([path, pipeline.reading.electrodes, pipeline.runs]);

/** The open project and the engines that work on it. */
export class Session {
  readonly home: string;
  /** Separate engines, so that paging never waits for a summary, nor either for a pass over the whole file. */
  readonly engines: Record<"pages" | "summaries" | "scans", Engine>;
  readonly jobs: Jobs;
  #project: Project | undefined;
  #decomposition: { id: number; value: Decomposition } | undefined;
  /** The signatures of the files as they were last read. */
  readonly #signatures = new Map<string, string>();

  constructor(home: string, threads: number) {
    this.home = resolve(home);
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

  #isDraft(project: Project): boolean {
    return dirname(project.path) === join(this.home, "drafts");
  }

  /** The recording that is shown, as a task wants it. Views that do not need the decomposition are sent none. */
  subject(withDecomposition = false): Subject {
    const { path, pipeline, decompositionId: id } = this.project.recording();
    if (!withDecomposition || id === null) return { path, pipeline, decomposition: null };
    if (this.#decomposition?.id !== id) this.#decomposition = { id, value: this.project.decomposition(id) };
    return { path, pipeline, decomposition: this.#decomposition.value };
  }

  async #read(path: string, pipeline: Pipeline): Promise<Reading> {
    const { signature, warnings } = await this.engines.pages.run("recording", { path, pipeline, decomposition: null });
    this.#signatures.set(sourceKey({ path, pipeline }), signature);
    return { signature, warnings };
  }

  #isOutOfDate(fit: StoredFit, recording: StoredRecording): boolean {
    const { fitOn } = fit.pipeline.separate;
    const signature = this.#signatures.get(sourceKey(recording)) ?? fit.signature;
    return (
      signature !== fit.signature || upstreamOfFit(fit.pipeline, fitOn) !== upstreamOfFit(recording.pipeline, fitOn)
    );
  }

  workspace(): Workspace {
    const { project } = this;
    const { signature, ...current } = project.recording();
    const isDraft = this.#isDraft(project);
    const recordings = project.recordings().map(({ id, path }) => {
      const recording = project.recording(id);
      const decompositions = project.fits(id).map((fit) => {
        const { method, componentCount, converged } = fit;
        return { id: fit.id, method, componentCount, converged, outOfDate: this.#isOutOfDate(fit, recording) };
      });
      return { id, name: basename(path), decompositions };
    });
    const now = this.#signatures.get(sourceKey({ path: current.path, pipeline: defaultPipeline() }));
    return {
      project: {
        path: project.path,
        isDraft,
        name: isDraft ? recordings[0].name : basename(project.path, PROJECT_EXTENSION),
      },
      recordings,
      current: { ...current, hasChanged: now !== undefined && now !== signature },
    };
  }

  /** Reads the shown recording's files afresh. One that is missing still leaves its project open. */
  async refresh(): Promise<void> {
    await this.#releaseEngines();
    const { project } = this;
    const { id, path, pipeline } = project.recording();
    const read = await this.#read(path, pipeline).catch(() => undefined);
    if (read) project.saveWarnings(id, read.warnings);
  }

  async #releaseEngines(): Promise<void> {
    await Promise.all(Object.values(this.engines).map((engine) => engine.release()));
  }

  async #adopt(project: Project): Promise<void> {
    await this.#closeProject();
    this.#project = project;
    const { recent } = readSettings(this.home);
    const entry = { path: project.path, name: this.workspace().project.name, opened: new Date().toISOString() };
    // A project without a name is reached through this list alone, so it never drops off.
    const others = recent.filter(
      ({ path }, index) =>
        path !== entry.path &&
        existsSync(path) &&
        (index < RECENT_COUNT || dirname(path) === join(this.home, "drafts")),
    );
    changeSettings(this.home, { recent: [entry, ...others] });
  }

  async open(path: string, reading: ReadOptions = {}, add = false): Promise<void> {
    path = resolve(path);
    if (extname(path).toLowerCase() === PROJECT_EXTENSION) {
      if (path !== this.#project?.path) await this.#adopt(new Project(path));
      return this.refresh();
    }
    await this.#releaseEngines();
    const pipeline = { ...defaultPipeline(), reading };
    const read = await this.#read(path, pipeline);
    if (add && this.#project) return void this.#project.addRecording(path, read, pipeline);
    const draft = new Project(join(homeFolder(this.home, "drafts"), randomUUID() + PROJECT_EXTENSION), true);
    draft.addRecording(path, read, pipeline);
    await this.#adopt(draft);
  }

  /** Saves a change, unless it leaves the recording unreadable or unpreparable. */
  async edit(recordingId: number, pipeline: Pipeline, description: string): Promise<void> {
    const { project } = this;
    const before = project.recording(recordingId);
    const reading = (of: Pipeline): string => JSON.stringify([of.reading, of.condition, of.runs]);
    const preparing = (of: Pipeline): string => reading(of) + JSON.stringify(of.prepare);
    if (preparing(pipeline) !== preparing(before.pipeline)) {
      await this.engines.pages.run("prepared", { path: before.path, pipeline, decomposition: null });
    }
    if (reading(pipeline) !== reading(before.pipeline)) {
      project.saveWarnings(recordingId, (await this.#read(before.path, pipeline)).warnings);
    }
    const now = project.recording(recordingId);
    // Decisions from a window that had not yet heard of a new decomposition do not belong to it.
    const review = pipeline.review.of === now.pipeline.review.of ? pipeline.review : now.pipeline.review;
    project.change(
      recordingId,
      { pipeline: { ...pipeline, review }, decompositionId: now.decompositionId },
      description,
    );
  }

  async saveAs(path: string, force: boolean): Promise<void> {
    const target = resolve(path.toLowerCase().endsWith(PROJECT_EXTENSION) ? path : path + PROJECT_EXTENSION);
    const { project } = this;
    if (target === project.path) return;
    if (this.jobs.status()?.running)
      throw new InputError("A job is running. Save the project under a new name once it has ended.");
    await project.copyTo(target, { force });
    await this.#adopt(new Project(target));
    if (this.#isDraft(project)) rmSync(project.path, { force: true });
  }

  async #closeProject(): Promise<void> {
    await this.jobs.cancel();
    const project = this.#project;
    this.#project = this.#decomposition = undefined;
    if (!project) return;
    const isEmptyDraft = this.#isDraft(project) && !project.hasWork();
    project.close();
    if (isEmptyDraft) rmSync(project.path, { force: true });
  }

  async close(): Promise<void> {
    await Promise.all([this.#closeProject(), this.#releaseEngines()]);
  }
}
