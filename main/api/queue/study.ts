import type { QueueStatus, StudyTable } from "../../../common/api/queue.ts";
import type { Project } from "../../project/project.ts";
import { saveWatch, type Watch, watchOf } from "../../project/queue.ts";
import { Queue } from "./queue.ts";
import { Summaries } from "./summaries.ts";
import { type Watcher, watchFolder } from "./watcher.ts";

/** All that goes on by itself in an open project. */
export class Study {
  readonly queue: Queue;
  readonly #project: Project;
  readonly #summaries: Summaries;
  readonly #onAdded: () => void;
  #watcher: Watcher | undefined;
  #revision = 0;

  constructor(project: Project, threads: number, onAdded: () => void) {
    const onChange = (): void => void this.#revision++;
    this.#project = project;
    this.#onAdded = onAdded;
    // Where cores allow, one is left to the window.
    this.queue = new Queue(project, threads > 2 ? threads - 1 : threads, onChange);
    this.#summaries = new Summaries(project, onChange);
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
      ? watchFolder(this.#project, watch, (id) => {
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
