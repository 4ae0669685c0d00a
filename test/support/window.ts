import { setTimeout } from "node:timers/promises";
import { rejectedIds } from "../../common/model/review.ts";
import { acrossProcesses } from "./electron-transport.ts";

/** The requests that a window makes of an API. A failure is thrown. */
export function windowOn(api) {
  async function call(route, request = {}) {
    // As in the desktop app, where a view on shared memory cannot cross.
    const reply = acrossProcesses(await api.dispatch(route, request));
    if (reply.failure) throw Object.assign(new Error(reply.failure.message), reply.failure);
    return reply.value;
  }
  async function edit(mutate, description = "Edit") {
    const { id, pipeline } = (await call("workspace.get")).current;
    mutate(pipeline);
    return call("pipeline.edit", { recordingId: id, pipeline, description });
  }
  async function finish(route, request) {
    let status = await call(route, request);
    while (status.running) status = await setTimeout(10).then(() => call("job.status"));
    return status;
  }
  /** As `finish`, for a job that has to succeed. */
  async function succeed(route, request) {
    const { failure, exported, outcome } = await finish(route, request);
    if (failure) throw Object.assign(new Error(failure.message), failure);
    return exported ?? outcome;
  }
  const rejected = async () =>
    rejectedIds(await call("view.decomposition"), (await call("workspace.get")).current.pipeline.review);
  return { call, edit, finish, succeed, rejected, close: api.close };
}
