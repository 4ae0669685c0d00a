import { rm } from "node:fs/promises";
import { dirname, extname, join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Reply } from "../../common/api/routes.ts";
import { CancelledError, InputError } from "../../common/errors.ts";
import type { OnProgress, Progress } from "../../common/api/progress.ts";
import { fromFailure } from "./failure.ts";
import type { Task, TaskArguments, TaskResult } from "./tasks/table.ts";

export interface EngineData {
  threads: number;
  /** Set to 1 to stop the running task at its next report of progress. */
  cancelled: Int32Array;
}

export type EngineMessage = Reply | { progress: Progress } | { stagingFolder: string };

/** A worker thread that runs tasks one after another. It starts when first needed, and again after a crash. */
export interface Engine {
  run<T extends Task>(task: T, ...args: TaskArguments<T>): Promise<TaskResult<T>>;
  /** Stops the running task and those that wait. */
  cancel(): void;
  /** Cancels, and gives back the worker's memory and files. The engine can be used again. */
  release(): Promise<void>;
}

/** A task that has not noticed a cancel by then loses its thread, unless it has partial files to remove. */
const PATIENCE_MS = 500;
const WRITING_TASKS: Task[] = ["export", "simulate", "archive", "unpack", "unpackInto", "verify", "replay"];

const STOPPED = "The work stopped unexpectedly, perhaps for lack of memory. Nothing is lost. Try again.";

export function createEngine(threads: number, onProgress?: OnProgress): Engine {
  const cancelled = new Int32Array(new SharedArrayBuffer(4));
  let worker: Worker | undefined;
  let running: { task: Task; resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let generation = 0;

  function start(): Worker {
    const here = import.meta.filename;
    const workerData: EngineData = { threads, cancelled };
    const started = new Worker(join(dirname(here), `engine-worker${extname(here)}`), { workerData, execArgv: [] });
    /** The hidden folders of the running task, which a thread that is lost cannot remove itself. */
    let stagingFolders: string[] = [];
    let crash: unknown;
    started.on("error", (error) => (crash = error));
    started.on("exit", async () => {
      const victim = worker === started ? running : undefined;
      if (worker === started) worker = undefined;
      await Promise.allSettled(stagingFolders.map((folder) => rm(folder, { recursive: true, force: true })));
      victim?.reject(crash ?? new InputError(STOPPED));
    });
    return started.on("message", (message: EngineMessage) => {
      if ("stagingFolder" in message) return void stagingFolders.push(message.stagingFolder);
      if (!("progress" in message)) stagingFolders = [];
      if (worker !== started) return;
      if ("progress" in message) onProgress?.(message.progress);
      else if ("failure" in message) running?.reject(fromFailure(message.failure));
      else running?.resolve(message.value);
    });
  }

  async function stop(): Promise<void> {
    const stopping = worker;
    worker = undefined;
    running?.reject(new CancelledError());
    await stopping?.terminate();
  }

  function enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = queue.then(work);
    queue = result.catch(() => {});
    return result;
  }

  function run<T extends Task>(task: T, ...args: TaskArguments<T>): Promise<TaskResult<T>> {
    const asked = generation;
    return enqueue(async () => {
      if (asked !== generation) throw new CancelledError();
      Atomics.store(cancelled, 0, 0);
      try {
        return (await new Promise((resolve, reject) => {
          running = { task, resolve, reject };
          (worker ??= start()).postMessage({ task, args });
        })) as TaskResult<T>;
      } finally {
        running = undefined;
      }
    });
  }

  function cancel(): void {
    generation++;
    const victim = running;
    if (!victim) return;
    Atomics.store(cancelled, 0, 1);
    if (!WRITING_TASKS.includes(victim.task)) setTimeout(() => running === victim && stop(), PATIENCE_MS).unref();
  }

  function release(): Promise<void> {
    cancel();
    return enqueue(stop);
  }

  return { run, cancel, release };
}

/** The same engine, which starts no task once `isCancelled` says so: `cancel` reaches only those that it has been given. */
export function unlessCancelled(engine: Engine, isCancelled: () => boolean): Engine {
  return {
    ...engine,
    run: (task, ...args) => (isCancelled() ? Promise.reject(new CancelledError()) : engine.run(task, ...args)),
  };
}
