import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import {
  BOARD_BYTES,
  FAILED,
  FIRST_IDLE,
  instantiate,
  UNCLAIMED,
  UNFINISHED,
  viewBoard,
} from "../../../native-workers/backend/threads/board.ts";

const beside = (name) => new URL(`../../../native-workers/backend/threads/${name}`, import.meta.url);
const module = new WebAssembly.Module(readFileSync(beside("kernels.wasm")));

test.each([40, 70, 100, 130, 160])("a helper reaches memory that grew for %i ms while it started", async (ms) => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 65535, shared: true });
  const board = new SharedArrayBuffer(BOARD_BYTES);
  const { counters, round } = viewBoard(board);
  counters[FIRST_IDLE] = 2;
  // The ballast draws out the moment in which the helper has the memory's size, but does not yet hear of its growth.
  const ballast = Array.from({ length: 200_000 }, (_, index) => ({ index }));
  const workerData = { ballast, module, memory, board, thread: 1 };
  const helper = new Worker(beside("team-helper.ts"), { workerData, execArgv: [] });
  for (const end = performance.now() + ms; performance.now() < end; Atomics.wait(counters, FAILED, 0, 1))
    memory.grow(1);

  const last = new Uint8Array(memory.buffer).subarray(-64).fill(1);
  round.set([Object.keys(instantiate(module, memory)).indexOf("clearBytes"), 0, 0, 2, last.byteOffset, 64]);
  Atomics.store(counters, UNFINISHED, 1);
  Atomics.store(counters, UNCLAIMED, 1);
  Atomics.notify(counters, UNCLAIMED);
  Atomics.wait(counters, UNFINISHED, 1, 20_000);
  await helper.terminate();
  expect([counters[FAILED], Math.max(...last)]).toEqual([0, 0]);
});
