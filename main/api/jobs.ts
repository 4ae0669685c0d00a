import { InputError } from "../../common/errors.ts";
import type { Exported } from "../../common/model/export-options.ts";
import type { Outcome } from "../../common/model/project.ts";
import type { Warning } from "../../common/model/warnings.ts";
import type { JobStatus } from "../../common/api/workspace.ts";
import { createEngine, type Engine, unlessCancelled } from "../engine/engine.ts";
import { toFailure } from "../engine/failure.ts";
import { warningsJson } from "../workflows/result-json.ts";

/** `warn` puts the warnings about the job's result into its status. */
type Work = (engine: Engine, warn: (warnings: Warning[]) => void) => Promise<Exported | Outcome | void>;

/** One long job at a time, each in a worker of its own, whose memory is given back when it ends. */
export interface Jobs {
  start(kind: JobStatus["kind"], work: Work): JobStatus;
  status(): JobStatus | null;
  /** Both resolve once the job has ended. */
  finished(): Promise<void>;
  cancel(): Promise<void>;
}

export function createJobs(threads: number): Jobs {
  let status: JobStatus | null = null;
  let isCancelled = false;
  let finished: Promise<void> = Promise.resolve();
  const engine = createEngine(threads, (progress) => {
    status!.progress = progress;
    if (progress.iteration !== undefined && progress.criterion !== undefined)
      status!.history.push([progress.iteration, progress.criterion]);
  });

  function start(kind: JobStatus["kind"], work: Work): JobStatus {
    if (status?.running) throw new InputError("Another job is running. Wait for it, or cancel it.");
    const job: JobStatus = (status = { kind, running: true, progress: { stage: "Starting" }, history: [] });
    isCancelled = false;
    const warn = (warnings: Warning[]): void => void Object.assign(job, warningsJson(warnings));
    finished = work(
      unlessCancelled(engine, () => isCancelled),
      warn,
    )
      .then(
        (result) =>
          void Object.assign(job, result && ("summary" in result ? { outcome: result } : { exported: result })),
        (error) => void (job.failure = toFailure(error)),
      )
      .then(engine.release)
      .then(() => void (job.running = false));
    return job;
  }

  function cancel(): Promise<void> {
    isCancelled = true;
    engine.cancel();
    return finished;
  }

  return { start, status: () => status, finished: () => finished, cancel };
}
