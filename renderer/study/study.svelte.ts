import type { QueueStatus } from "../../common/api/queue.ts";
import type { View } from "../../common/api/workspace.ts";
import { call } from "../state/api.ts";
import { app } from "../state/app.svelte.ts";
import { choosePath } from "../state/dialogs.svelte.ts";
import { job } from "../state/job.svelte.ts";
import { projectDialogs } from "../state/project.svelte.ts";

const POLL_MS = 400;

/** The study view, and the queue, which goes on whatever is shown. */
class Study {
  isShown = $state(false);
  status = $state.raw<QueueStatus>();

  showStep(step: View["step"]): void {
    this.isShown = false;
    app.view.step = step;
  }

  /** Asks for as long as something can change by itself. Returns the function that stops it. */
  follow(): () => void {
    let isStopped = false;
    void (async () => {
      for (let isFirst = true; !isStopped; isFirst = false) {
        const { running, watch } = this.status ?? {};
        const status =
          isFirst || running || watch || this.isShown ? await call("queue.status").catch(() => undefined) : undefined;
        if (status && !isStopped) await this.#adopt(status);
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    })();
    return () => {
      isStopped = true;
      this.status = undefined;
      this.isShown = false;
    };
  }

  async #adopt(status: QueueStatus): Promise<void> {
    const hasChanged = this.status && this.status.revision !== status.revision;
    this.status = status;
    if (hasChanged) await app.catchUp();
  }

  /** Sends a request to the queue once all changes are saved, and shows what goes wrong. */
  ask(request: () => Promise<QueueStatus>): Promise<boolean> {
    return app.attempt(async () => {
      await app.settled();
      await this.#adopt(await request());
    });
  }

  async addFolder(): Promise<void> {
    const path = await choosePath({ mode: "folder", title: "Add a folder or a BIDS data set", extensions: [] });
    if (!path) return;
    await app.attempt(async () => {
      app.busy = "Looking for recordings…";
      const started = await call("job.addFolder", { path }).finally(() => (app.busy = undefined));
      await app.change(() => call("workspace.get"));
      this.isShown = true;
      const { outcome } = await job.run(async () => started);
      await app.change(() => call("workspace.get"));
      if (outcome!.faults.length || outcome!.notes.length)
        projectDialogs.outcome = { title: "Add a folder", outcome: outcome! };
    });
  }
}

export const study = new Study();
