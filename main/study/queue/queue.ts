import { basename } from "node:path";
import { CancelledError } from "../../../common/errors.ts";
import type { QueueStatus } from "../../../common/api/queue.ts";
import type { Project } from "../../project/project.ts";
import { dequeue, enqueue, finishItem, nextItem, type Order, queueStates } from "../../project/queue.ts";
import type { Engines, TaskRunner } from "../task-runner.ts";
import { runItem } from "./run-item.ts";

/** Works through a project's queue, one recording at a time and each in a fresh thread, beside whatever the user does. */
export class Queue {
  readonly #project: Project;
  readonly #engines: Engines;
  readonly #engine: TaskRunner;
  readonly #onChange: () => void;
  #isPaused: boolean;
  #isAbandoned = false;
  #problem: string | null = null;
  #running: QueueStatus["running"] = null;
  #working: Promise<void> | undefined;

  /** Work that was left over waits until it is resumed. */
  constructor(project: Project, engines: Engines, threads: number, onChange: () => void) {
    this.#project = project;
    this.#onChange = onChange;
    this.#isPaused = nextItem(project) !== undefined;
    this.#engines = engines;
    this.#engine = engines.createEngine(threads, (progress) => this.#running && (this.#running.progress = progress));
  }

  status(): Omit<QueueStatus, "revision" | "watch"> {
    const states = [...queueStates(this.#project)].filter(([id]) => id !== this.#running?.id);
    const waiting = states.filter(([, failure]) => failure === null).length;
    return {
      waiting,
      failed: states.length - waiting,
      isPaused: this.#isPaused,
      running: this.#running,
      problem: this.#problem,
    };
  }

  add(recordingIds: number[], order: Order): void {
    enqueue(this.#project, recordingIds, order);
    this.#onChange();
    this.#start();
  }

  pause(isPaused: boolean): void {
    if (!isPaused) this.#project.checkWritable();
    [this.#isPaused, this.#problem] = [isPaused, null];
    this.#start();
  }

  cancel(recordingIds?: number[]): void {
    dequeue(this.#project, recordingIds);
    if (this.#running && (recordingIds?.includes(this.#running.id) ?? true)) this.#abandon();
    if (!nextItem(this.#project)) this.#isPaused = false;
    this.#onChange();
  }

  /** The recording that is under way stays on the queue. */
  async stop(): Promise<void> {
    this.#isPaused = true;
    this.#abandon();
    await this.#working;
  }

  #abandon(): void {
    this.#isAbandoned = true;
    this.#engine.cancel();
  }

  #start(): void {
    this.#working ??= this.#work()
      .catch((error: unknown) => {
        // Not even the failure could be saved, so the next recording would fare no better.
        [this.#isPaused, this.#problem] = [true, this.#engines.toFailure(error).message];
      })
      .finally(() => {
        this.#working = undefined;
        if (!this.#isPaused && nextItem(this.#project)) this.#start();
      });
  }

  async #work(): Promise<void> {
    const project = this.#project;
    // A cancel reaches only the tasks that the engine has been given, so the later ones of an item are refused here.
    const run = (...call: Parameters<TaskRunner["run"]>): Promise<unknown> =>
      this.#isAbandoned ? Promise.reject(new CancelledError()) : this.#engine.run(...call);
    const engine = { ...this.#engine, run } as TaskRunner;
    for (let item; !this.#isPaused && (item = nextItem(project));) {
      this.#isAbandoned = false;
      this.#running = {
        id: item.recording,
        name: basename(project.recording(item.recording).path),
        progress: { stage: "Starting" },
      };
      this.#onChange();
      try {
        if (await runItem(project, engine, item)) finishItem(project, item);
      } catch (error) {
        if (!(error instanceof CancelledError)) finishItem(project, item, this.#engines.toFailure(error).message);
      } finally {
        await this.#engine.release();
        this.#running = null;
        this.#onChange();
      }
    }
  }
}
