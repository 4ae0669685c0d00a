// What the threads that repeat a fit side by side agree on.
import type { MessagePort } from "node:worker_threads";
import type { Parameters } from "../../../common/model/methods.ts";
import type { Outcome, Repeat } from "./repeat.ts";
import type { SharedInput } from "./shared-input.ts";

/** Places among the counters: repeats that were claimed, replies that were posted, and signs of life. */
export const CLAIMED = 0;
export const REPLIED = 1;
export const BEATS = 2;

export interface RunnerData {
  methodId: string;
  parameters: Parameters;
  shared: SharedInput;
  repeats: Repeat[];
  threadCount: number;
  counters: Int32Array;
  port: MessagePort;
}

/** Without an outcome, the runner hands the repeat back to the leading thread, and ends. */
export interface Reply {
  index: number;
  outcome?: Outcome;
}

/** The indices below `count` that this thread gets, each claimed as it is asked for. */
export function* claims(counters: Int32Array, count: number): Generator<number> {
  for (let index; (index = Atomics.add(counters, CLAIMED, 1)) < count;) yield index;
}
