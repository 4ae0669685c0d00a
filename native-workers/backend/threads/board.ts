/** The kernels of `backend/wasm/index.ts`, by name. */
export type Kernels = Record<string, (task: number, scratch: number, ...args: number[]) => void>;

/** What a helper thread is started with. */
export interface HelperData {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  thread: number;
}

/** Where the leading thread posts a round of tasks, and all threads take them. */
export interface Board {
  counters: Int32Array;
  /** The kernel's number, the scratch memory's address and bytes a thread, the argument count, the arguments. */
  round: Float64Array;
}

export const UNCLAIMED = 0;
export const UNFINISHED = 1;
export const FAILED = 2;
/** Helpers from this number on take no tasks. */
export const FIRST_IDLE = 3;
export const BOARD_BYTES = 256;

export function viewBoard(buffer: SharedArrayBuffer): Board {
  return { counters: new Int32Array(buffer, 0, 4), round: new Float64Array(buffer, 16) };
}

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
}

/** Takes tasks until none is left. The round is read after a claim, which keeps the leader from posting another. */
export function takeTasks({ counters, round }: Board, kernels: Kernels[string][], thread: number): void {
  for (let left = Atomics.load(counters, UNCLAIMED); left > 0; left = Atomics.load(counters, UNCLAIMED)) {
    if (Atomics.compareExchange(counters, UNCLAIMED, left, left - 1) !== left) continue;
    try {
      kernels[round[0]](left - 1, round[1] + thread * round[2], ...round.subarray(4, 4 + round[3]));
    } catch {
      Atomics.store(counters, FAILED, 1);
    }
    if (Atomics.sub(counters, UNFINISHED, 1) === 1) Atomics.notify(counters, UNFINISHED);
  }
}

/** Waits while a counter holds `value`. It spins first, because waking a thread takes longer than most pauses. */
export function waitWhile(counters: Int32Array, index: number, value: number): void {
  for (let spin = 0; spin < 30_000; spin++) if (Atomics.load(counters, index) !== value) return;
  Atomics.wait(counters, index, value);
}
