import { CancelledError } from "../../../common/errors.ts";
import type { StudyTable } from "../../../common/api/queue.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { type StudyFit, studyRow } from "../../../common/model/study.ts";
import { resultKey, shortHash, trialsKey } from "../../pipeline/keys.ts";
import { resultKeyOf } from "../../project/history.ts";
import type { Project, StoredRecording } from "../../project/project.ts";
import { queueStates } from "../../project/queue.ts";
import { saveSummary, storedQueueWarnings, storedSummaries, type Summary } from "../../project/summaries.ts";
import type { Engines, TaskRunner } from "../task-runner.ts";

function keyOf({ contentVersion, pipeline, decompositionId }: StoredRecording): string {
  const checks = Object.entries(pipeline.learnt ?? {}).map(([stage, { check }]) => [stage, check]);
  return shortHash([contentVersion, trialsKey(pipeline), decompositionId, Object.fromEntries(checks)]);
}

/** Notes and the sign-off change neither what is removed nor its check. */
function cleaningKeyOf({ pipeline }: StoredRecording): string {
  return shortHash(resultKey({ ...pipeline, notes: [], review: { ...pipeline.review, notes: undefined } }));
}

function briefFit({ method, converged, components }: Decomposition): StudyFit {
  const brief = components.map(({ id, label, confidence, suggested, isExempt, isExcluded, variance }) => {
    return { id, label, confidence, suggested, isExempt, isExcluded, variance };
  });
  return { method, converged, components: brief };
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
      const ofReview = summary?.cleaningKey === cleaningKeyOf(recording) ? summary : undefined;
      if (!ofReview && !activity) due.push(id);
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
        cleaning: ofReview?.cleaning,
        failure: queued.get(id) ?? ofReview?.failure,
        activity,
        warnings: lastRun?.key === resultKeyOf(recording) ? lastRun.warnings : [],
      });
      const isFitUnread = entry && !summary?.fit;
      return { id, ...row, ...(isFitUnread && { componentCount: entry.componentCount, rejected: null }) };
    });
    this.#due = [...due];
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
    const { path, pipeline, decompositionId } = project.recording(id);
    const summary: Summary = { key: keyOf(project.outline(id)), cleaningKey: cleaningKeyOf(project.outline(id)) };
    const earlier = this.#known!.get(id)?.key === summary.key ? this.#known!.get(id) : undefined;
    if (earlier?.cleaningKey === summary.cleaningKey) return;
    try {
      const decomposition = decompositionId === null ? null : project.decomposition(decompositionId);
      const isOutOfDate = project.fits(id).some((fit) => fit.id === decompositionId && fit.outOfDate);
      if (decomposition) summary.fit = briefFit(decomposition);
      summary.facts = earlier?.facts ?? (await this.#engine.run("studyFacts", { path, pipeline, decomposition: null }));
      if (decomposition && !isOutOfDate) {
        // The check takes much longer than the other figures, so those are shown first.
        this.#known!.set(id, { ...summary, cleaningKey: undefined });
        this.#onChange();
        summary.cleaning = await this.#engine.run("studyCleaning", { path, pipeline, decomposition });
      }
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
    // More may become due while the engine is released.
    while (this.#due.length) {
      // A summary that cannot be saved is made again next time.
      for (let id; (id = this.#due.shift()) !== undefined;) await this.#summarise(id).catch(() => {});
      await this.#engine.release();
    }
  }
}
