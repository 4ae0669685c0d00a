import { workerData } from "node:worker_threads";
import { FIRST_IDLE, type HelperData, instantiate, takeTasks, UNCLAIMED, viewBoard, waitWhile } from "./board.ts";

const { module, memory, board: buffer, thread } = workerData as HelperData;
// V8 misses a growth that falls within this thread's start, and the kernels would then trap beyond the old end.
memory.grow(0);
const board = viewBoard(buffer);
const kernels = Object.values(instantiate(module, memory));

for (;;) {
  waitWhile(board.counters, UNCLAIMED, 0);
  const firstIdle = Atomics.load(board.counters, FIRST_IDLE);
  if (thread < firstIdle) takeTasks(board, kernels, thread);
  else Atomics.wait(board.counters, FIRST_IDLE, firstIdle);
}
