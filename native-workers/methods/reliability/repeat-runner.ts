// A thread that takes whole repeated fits, with a team of its own.
import { workerData } from "node:worker_threads";
import { createTeam } from "../../backend/threads/team.ts";
import { findStagedMethod } from "../table.ts";
import { BEATS, claims, REPLIED, type Reply, type RunnerData } from "./queue.ts";
import { repeatFit } from "./repeat.ts";
import { inputOfShared } from "./shared-input.ts";

const { methodId, parameters, shared, repeats, threadCount, counters, port } = workerData as RunnerData;
const method = findStagedMethod(methodId);
const input = inputOfShared(shared, createTeam(threadCount), () => void Atomics.add(counters, BEATS, 1));

for (const index of claims(counters, repeats.length)) {
  const reply: Reply = { index };
  try {
    reply.outcome = repeatFit(method, input, parameters, repeats[index]);
  } finally {
    port.postMessage(reply);
    Atomics.add(counters, REPLIED, 1);
    Atomics.notify(counters, REPLIED);
  }
}
