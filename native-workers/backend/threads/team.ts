import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, extname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { InputError } from "../../../common/errors.ts";
import { type KernelArray, RUNNER, type Runner } from "../runner.ts";
import {
  BOARD_BYTES,
  FAILED,
  FIRST_IDLE,
  type HelperData,
  instantiate,
  takeTasks,
  UNCLAIMED,
  UNFINISHED,
  viewBoard,
  waitWhile,
} from "./board.ts";

/**
 * Threads over one shared memory. The calling thread takes part and blocks until a round is done, so solvers are
 * plain loops. Which thread runs a task never affects its result. Work is started by the functions in `kernels/`.
 */
export interface Team {
  threadCount: number;
  /** Zeroed arrays in the shared memory. They live until the scope ends. */
  float64(length: number): Float64Array;
  float32(length: number): Float32Array;
  /** Frees all that `work` allocates once it returns. */
  scope<T>(work: () => T): T;
  /** Does `work` on only `threadCount` of the threads, which leaves the other cores free. */
  narrowed(threadCount: number, work: () => void): void;
  /** Does `work`, and returns the most memory that it held at once. */
  peakBytes(work: () => void): number;
  close(): void;
  [RUNNER]: Runner;
}

const PAGE = 65536;
const MOST_PAGES = 65535;
const SPARE_PAGES = 1024;

export function defaultThreadCount(): number {
  return Math.min(availableParallelism(), 16);
}

let compiled: WebAssembly.Module | undefined;

export function createTeam(threadCount: number = defaultThreadCount()): Team {
  // In the sources and in a bundle alike, the kernels and the helper's script lie beside this file.
  const here = import.meta.filename;
  const module = (compiled ??= new WebAssembly.Module(readFileSync(join(dirname(here), "kernels.wasm"))));
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  const exported = instantiate(module, memory);
  const numbers = new Map(Object.keys(exported).map((name, number) => [name, number]));
  const kernels = Object.values(exported);
  const buffer = new SharedArrayBuffer(BOARD_BYTES);
  const board = viewBoard(buffer);
  board.counters[FIRST_IDLE] = threadCount;
  // Nobody waits for the helpers to start: they take tasks from the moment they are ready.
  const helpers = Array.from({ length: threadCount - 1 }, (_, index) => {
    const workerData: HelperData = { module, memory, board: buffer, thread: index + 1 };
    const helper = new Worker(join(dirname(here), `team-helper${extname(here)}`), { workerData, execArgv: [] });
    helper.unref();
    return helper;
  });

  // The first page holds the kernels' constants.
  let top = PAGE;
  let highest = top;
  let untouchedFrom = top;
  const buffers = new WeakSet<ArrayBufferLike>();

  /** `memory.buffer` is a new object after a growth on any thread, and arrays over the earlier ones stay valid. */
  function currentBuffer(): ArrayBufferLike {
    const { buffer } = memory;
    buffers.add(buffer);
    return buffer;
  }

  function allocate(bytes: number): number {
    const address = top;
    const end = address + Math.ceil(bytes / 64) * 64;
    if (end > MOST_PAGES * PAGE) {
      throw new InputError(
        "This needs more than 4 GB of working memory. Use fewer channels or components, or a lower rate.",
      );
    }
    // Each growth costs a garbage collection, and pages that are never written cost nothing.
    const pages = memory.buffer.byteLength / PAGE;
    if (end > pages * PAGE) memory.grow(Math.min(MOST_PAGES, Math.ceil(end / PAGE) + SPARE_PAGES) - pages);
    top = end;
    highest = Math.max(highest, top);
    untouchedFrom = Math.max(untouchedFrom, top);
    return address;
  }

  /** New memory is zero already. Left alone, its pages are mapped by the threads that first write to them. */
  function allocateZeros(bytes: number): number {
    const usedBytes = Math.min(bytes, untouchedFrom - top);
    const address = allocate(bytes);
    exported.clearBytes(0, 0, address, usedBytes);
    return address;
  }

  function scope<T>(work: () => T): T {
    const mark = top;
    try {
      return work();
    } finally {
      top = mark;
    }
  }

  function holds(array: KernelArray): boolean {
    return buffers.has(array.buffer) && array.byteOffset + array.byteLength <= top;
  }

  function run(kernel: string, tasks: number, scratchBytes: number, args: number[]): void {
    const number = numbers.get(kernel);
    if (number === undefined) throw new Error(`There is no kernel ${kernel}.`);
    // The first two parameters of every kernel are the task number and the scratch memory.
    const wanted = kernels[number].length - 2;
    if (args.length !== wanted) throw new Error(`The kernel ${kernel} takes ${wanted} arguments, not ${args.length}.`);
    const { counters, round } = board;
    const stride = Math.ceil(scratchBytes / 64) * 64;
    const scratch = scope(() => allocate(stride * threadCount));
    round.set([number, scratch, stride, args.length]);
    round.set(args, 4);
    Atomics.store(counters, UNFINISHED, tasks);
    Atomics.store(counters, UNCLAIMED, tasks);
    if (tasks > 1) Atomics.notify(counters, UNCLAIMED, tasks - 1);
    takeTasks(board, kernels, 0);
    for (let left; (left = Atomics.load(counters, UNFINISHED)) > 0;) waitWhile(counters, UNFINISHED, left);
    if (Atomics.exchange(counters, FAILED, 0)) throw new Error(`The kernel ${kernel} failed.`);
  }

  return {
    threadCount,
    float64(length) {
      const address = allocateZeros(length * 8);
      return new Float64Array(currentBuffer(), address, length);
    },
    float32(length) {
      const address = allocateZeros(length * 4);
      return new Float32Array(currentBuffer(), address, length);
    },
    scope,
    [RUNNER]: { holds, run },
    narrowed(count, work) {
      const before = Atomics.exchange(board.counters, FIRST_IDLE, count);
      try {
        work();
      } finally {
        Atomics.store(board.counters, FIRST_IDLE, before);
        Atomics.notify(board.counters, FIRST_IDLE);
      }
    },
    peakBytes(work) {
      const mark = (highest = top);
      work();
      return highest - mark;
    },
    close: () => helpers.forEach((helper) => void helper.terminate()),
  };
}
