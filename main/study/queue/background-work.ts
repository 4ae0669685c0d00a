import type { QueueStatus, StudyTable } from "../../../common/api/queue.ts";
import type { Project } from "../../project/project.ts";
import { saveWatch, type Watch, watchOf } from "../../project/queue.ts";
import type { Engines } from "../task-runner.ts";
import { Queue } from "./queue.ts";
import { Summaries } from "./summaries.ts";
import { type Watcher, watchFolder } from "./watcher.ts";

/** What runs in the background of an open project: its queue, its watched folder and the figures of its table. */
export class BackgroundWork {
  readonly queue: Queue;
  readonly #project: Project;
  readonly #engines: Engines;
  readonly #summaries: Summaries;
  readonly #onAdded: () => void;
  #watcher: Watcher | undefined;
  #revision = 0;

  constructor(project: Project, engines: Engines, threads: number, onAdded: () => void) {
    const onChange = (): void => void this.#revision++;
    this.#project = project;
    this.#engines = engines;
    this.#onAdded = onAdded;
    // Where cores allow, one is left to the window.
    this.queue = new Queue(project, engines, threads > 2 ? threads - 1 : threads, onChange);
    this.#summaries = new Summaries(project, engines, onChange);
    if (!project.readOnly) this.#startWatching(watchOf(project));
  }

  status(): QueueStatus {
    return { revision: this.#revision, ...this.queue.status(), watch: this.#watcher?.status() ?? null };
  }

  table(): StudyTable {
    return this.#summaries.table(this.queue.status().running?.id);
  }

  /** With the figures of every recording that is not on the queue. */
  async wholeTable(): Promise<StudyTable> {
    this.table();
    await this.#summaries.settled();
    return this.table();
  }

  async watch(watch: Watch | null): Promise<void> {
    saveWatch(this.#project, watch);
    const before = this.#watcher;
    this.#startWatching(watch);
    await before?.stop();
  }

  #startWatching(watch: Watch | null): void {
    this.#watcher = watch
      ? watchFolder(this.#project, this.#engines, watch, (id) => {
          if (watch.pipeline) this.queue.add([id], watch);
          this.#revision++;
          queueMicrotask(this.#onAdded);
        })
      : undefined;
  }

  async stop(): Promise<void> {
    await Promise.all([this.queue.stop(), this.#watcher?.stop(), this.#summaries.stop()]);
  }
}
