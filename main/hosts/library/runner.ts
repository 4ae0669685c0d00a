import { createEngine, type Engine, unlessCancelled } from "../../engine/engine.ts";
import type { Control } from "./library.d.cts";

/** Runs one call's tasks, once those of earlier calls have ended. */
export type Runner = <T>(control: Control, work: (run: Engine["run"]) => Promise<T>) => Promise<T>;

/** After this long without a call the engine gives back its threads and files, which lets the process end. */
const IDLE_MS = 250;

export function createRunner(threads: number): Runner {
  let current: Control | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let idle: NodeJS.Timeout | undefined;
  const engine = createEngine(threads, (progress) => current?.onProgress?.(progress));

  return (control, work) => {
    const { signal } = control;
    // A cancel stops all that the engine holds, so it is given the tasks of one call at a time.
    const cancel = (): void => engine.cancel();
    const result = queue.then(async () => {
      clearTimeout(idle);
      current = control;
      signal?.addEventListener("abort", cancel);
      try {
        return await work(unlessCancelled(engine, () => signal?.aborted ?? false).run);
      } finally {
        signal?.removeEventListener("abort", cancel);
        current = undefined;
        idle = setTimeout(() => void engine.release(), IDLE_MS);
      }
    });
    queue = result.catch(() => {});
    return result;
  };
}
