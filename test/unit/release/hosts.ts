// Drives a built Unweave through its public surfaces alone, so that the same steps run on release 0.1 and on this code.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";

/** The one recording, in a BIDS data set, from the fixtures' folder. */
export const RECORDING = "bids/sub-01/eeg/sub-01_task-rest_eeg.edf";

/** The automatic bad channels and spans, as flags and as a pipeline's `prepare`. */
export const AUTO_FLAGS = "--bads auto --bad-spans auto";
export const AUTO_PREPARE = { autoBads: true, autoSpans: true };

/** The hosts of the Unweave in `root`, at work in `folder`. */
export async function hostsOf(root, folder) {
  const load = (path) => import(pathToFileURL(join(root, path)).href);
  const library = await load("dist/main/library.cjs");
  const home = join(folder, ".home");
  const path = (name) => join(folder, name);

  /** Runs a command that has to succeed, and returns the JSON that it prints, if any. */
  async function command(words) {
    const args = [join(root, "bin/unweave.js"), ...words.split(" ")];
    const options = { cwd: folder, env: { ...process.env, UNWEAVE_HOME: home } };
    const { stdout } = await promisify(execFile)(process.execPath, args, options);
    return stdout.startsWith("{") ? JSON.parse(stdout) : undefined;
  }

  /** Gives `work` the requests that a window makes. A failed request or job is thrown. */
  async function inWindow(work) {
    const api = (await load("main/api/dispatch.ts")).createApi({ home, threads: 1 });
    async function call(route, request = {}) {
      const { value, failure } = await api.dispatch(route, request);
      if (failure) throw new Error(failure.message);
      return value;
    }
    async function job(route, request) {
      let status = await call(route, request);
      while (status.running) status = await sleep(20).then(() => call("job.status"));
      if (status.failure) throw new Error(status.failure.message);
    }
    async function edit(change) {
      const { id, pipeline } = (await call("workspace.get")).current;
      change(pipeline);
      await call("pipeline.edit", { recordingId: id, pipeline, description: "Edit" });
    }
    /** What the study table says of the first recording, once the queue is idle. */
    async function row() {
      const isBusy = ({ running, waiting }) => running || waiting > 0;
      while (isBusy(await call("queue.status"))) await sleep(20);
      // Saving the table waits for the figures that are worked out in the background.
      await call("study.saveTable", { path: path("table.tsv"), force: true });
      const [{ state, rejected, failure }] = (await call("study.table")).rows;
      if (failure) throw new Error(failure);
      return { state, rejected };
    }
    try {
      return await work({ call, job, edit, row });
    } finally {
      await api.close();
    }
  }

  /** What a written file holds when it is read back. Headers may improve, so its bytes are not compared. */
  async function written(name) {
    const recording = await library.open(path(name), { threads: 1 });
    return {
      samples: await hashOfSamples(recording),
      badChannels: recording.channels.filter(({ bad }) => bad).map((channel) => channel.name),
      badSpans: recording.events
        .filter(({ label }) => /^bad/i.test(label))
        .map(({ onset, duration }) => [onset, duration]),
    };
  }

  return { library, path, command, inWindow, written };
}

export async function hashOfSamples(recording) {
  const hash = createHash("sha256");
  for (const channel of await recording.read(0, recording.sampleCount)) hash.update(channel);
  return hash.digest("hex").slice(0, 16);
}

/** Of a decomposition that the command line printed or the library returned. */
export function choicesOf({ fingerprint, components }) {
  return { fingerprint, rejected: components.filter(({ rejected }) => rejected).map(({ id }) => id) };
}
