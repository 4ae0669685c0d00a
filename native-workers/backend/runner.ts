/** The arrays that kernels work on. */
export type KernelArray = Float64Array | Float32Array | Int16Array;

/** What a back end provides. Only `kernels/call.ts` uses it; all other code calls the typed functions in `kernels/`. */
export interface Runner {
  /** Whether the array lies in the part of the team's memory that is allocated now. */
  holds(array: KernelArray): boolean;
  /**
   * Runs tasks 0 to `tasks` - 1 of a kernel and waits for them. Each thread gets `scratchBytes` of its own.
   * Arrays among `args` are given as byte offsets into the team's memory.
   */
  run(kernel: string, tasks: number, scratchBytes: number, args: number[]): void;
}

/** The key under which a team keeps its runner. Code outside `backend/` may not import it. */
export const RUNNER = Symbol("runner");
