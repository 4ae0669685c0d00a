import { CancelledError } from "../../../common/errors.ts";
import type { StudyTable } from "../../../common/api/queue.ts";
import { studyRow } from "../../../common/model/study.ts";
import { shortHash, trialsKey } from "../../pipeline/keys.ts";
import { resultKeyOf } from "../../project/history.ts";
import type { Project, StoredRecording } from "../../project/project.ts";
import { queueStates } from "../../project/queue.ts";
import { saveSummary, storedQueueWarnings, storedSummaries, type Summary } from "../../project/summaries.ts";
import type { Engines, TaskRunner } from "../task-runner.ts";

function keyOf({ contentVersion, pipeline, decompositionId }: StoredRecording): string {
  const checks = Object.entries(pipeline.learnt ?? {}).map(([stage, { check }]) => [stage, check]);
  return shortHash([contentVersion, trialsKey(pipeline), decompositionId, Object.fromEntries(checks)]);
}

/** The study table. Summaries that are missing or stale are made in the background, and kept in the project. */
export class Summaries {
  readonly #project: Project;
  readonly #onChange: () => void;
  readonly #engines: Engines;
  readonly #engine: TaskRunner;
  #known: Map<number, Summary> | undefined;
  #due: number[] = [];
  #working: Promise<void> | undefined;

  constructor(project: Project, engines: Engines, onChange: () => void) {
    this.#project = project;
    this.#engines = engines;
    this.#engine = engines.createEngine(1);
    this.#onChange = onChange;
  }

  table(runningId: number | undefined): StudyTable {
    const project = this.#project;
    const known = (this.#known ??= storedSummaries(project));
    const queued = queueStates(project);
    const warned = storedQueueWarnings(project);
    const due: number[] = [];
    const rows = project.recordings().map(({ id, name, person, decompositions }) => {
      const recording = project.outline(id);
      const summary = known.get(id)?.key === keyOf(recording) ? known.get(id) : undefined;
      const activity = id === runningId ? "running" : queued.get(id) === null ? "queued" : null;
      if (!summary && !activity) due.push(id);
      const entry = decompositions.find((fit) => fit.id === recording.decompositionId);
      const fit = entry && {
        decomposition: summary?.fit ?? { ...entry, components: [] },
        review: recording.pipeline.review,
        isOutOfDate: entry.outOfDate,
      };
      const lastRun = warned.get(id);
      const row = studyRow({
        name,
        person: person || null,
        facts: summary?.facts,
        fit,
        failure: queued.get(id) ?? summary?.failure,
        activity,
        warnings: lastRun?.key === resultKeyOf(recording) ? lastRun.warnings : [],
      });
      return { id, ...row, ...(entry && !summary?.fit && { componentCount: entry.componentCount, rejected: null }) };
    });
    this.#due = due;
    if (due.length) this.#working ??= this.#work().finally(() => (this.#working = undefined));
    return { rows, pending: due.length };
  }

  /** Resolves once the summaries that the last table lacked are made. */
  async settled(): Promise<void> {
    await this.#working;
  }

  async stop(): Promise<void> {
    this.#due = [];
    this.#engine.cancel();
    await this.#working;
  }

  async #summarise(id: number): Promise<void> {
    const project = this.#project;
    const recording = project.outline(id);
    const summary: Summary = { key: keyOf(recording) };
    if (this.#known!.get(id)?.key === summary.key) return;
    try {
      if (recording.decompositionId !== null) {
        const { method, converged, components } = project.decomposition(recording.decompositionId);
        const brief = components.map(({ id, label, confidence, suggested, isExempt, variance }) => ({
          id,
          label,
          confidence,
          suggested,
          isExempt,
          variance,
        }));
        summary.fit = { method, converged, components: brief };
      }
      const { path, pipeline } = project.recording(id);
      summary.facts = await this.#engine.run("studyFacts", { path, pipeline, decomposition: null });
    } catch (error) {
      if (error instanceof CancelledError) return;
      summary.failure = this.#engines.toFailure(error).message;
    }
    this.#known!.set(id, summary);
    this.#onChange();
    // A file that is missing now may be back when the project is next opened.
    if (!summary.failure && !project.readOnly) saveSummary(project, id, summary);
  }

  async #work(): Promise<void> {
    // A summary that cannot be saved is made again next time.
    for (let id; (id = this.#due.shift()) !== undefined;) await this.#summarise(id).catch(() => {});
    await this.#engine.release();
  }
}
