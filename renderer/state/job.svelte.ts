import type { ExportOptions } from "../../common/model/export-options.ts";
import type { JobStatus } from "../../common/api/workspace.ts";
import { ApiError, call } from "./api.ts";
import { app } from "./app.svelte.ts";

const POLL_MS = 80;

class Job {
  status = $state.raw<JobStatus | null>(null);

  get isRunning(): boolean {
    return this.status?.running ?? false;
  }

  /** Follows a job to its end, and throws if it fails. */
  async #follow(started: JobStatus): Promise<JobStatus> {
    let status = (this.status = started);
    try {
      while (status.running) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        status = this.status = (await call("job.status"))!;
      }
    } finally {
      this.status = { ...status, running: false };
    }
    if (status.failure) throw new ApiError(status.failure);
    if (status.kind === "export") await app.catchUp();
    if (status.kind === "decompose") {
      await app.change(() => call("workspace.get"));
      if (app.view.step === "Separate") Object.assign(app.view, { step: "Review", component: 1 });
    }
    return status;
  }

  /** Picks up a job that was started before the page was loaded. */
  async resume(): Promise<void> {
    const status = await call("job.status");
    if (status?.running) await this.#follow(status);
  }

  /** Starts a job once all changes are saved, and follows it. */
  async run(start: () => Promise<JobStatus>): Promise<JobStatus> {
    await app.settled();
    app.error = undefined;
    return this.#follow(await start());
  }

  /** As `run`, and shows what goes wrong. */
  attempt(start: () => Promise<JobStatus>): Promise<boolean> {
    return app.attempt(() => this.run(start));
  }

  decompose(weights?: string): Promise<boolean> {
    return this.attempt(() => call("job.decompose", { weights }));
  }

  async export(path: string, options: ExportOptions, force: boolean): Promise<JobStatus["exported"]> {
    await app.settled();
    return (await this.#follow(await call("job.export", { path, options, force }))).exported;
  }

  cancel(): void {
    void app.attempt(() => call("job.cancel"));
  }
}

export const job = new Job();
