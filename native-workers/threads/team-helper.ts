import { workerData } from "node:worker_threads";
import { type HelperData, instantiate, takeTasks, UNCLAIMED, viewBoard, waitWhile } from "./board.ts";

const { module, memory, board: buffer, thread } = workerData as HelperData;
const board = viewBoard(buffer);
const kernels = Object.values(instantiate(module, memory));

for (;;) {
  waitWhile(board.counters, UNCLAIMED, 0);
  takeTasks(board, kernels, thread);
}
