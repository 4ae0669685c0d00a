import type { Progress } from "../../../common/api/progress.ts";
import type { Convergence } from "../method.ts";
import type { Model } from "./model.ts";

export interface Stopping {
  tolerance: number;
  maxIterations: number;
}

export interface Fitted extends Convergence {
  model: Model;
  /** At the start and after each iteration. */
  losses: number[];
}

/** Called at least once an iteration. */
export type OnIteration = (progress: Pick<Progress, "iteration" | "criterion">) => void;

/** One short step says little of a quasi-Newton search. */
const STEPS_AVERAGED = 10;

/** The stopping criterion: the mean fall of the loss in the last iterations. It is 1 before the first. */
export function recentFall(losses: number[]): number {
  const steps = Math.min(STEPS_AVERAGED, losses.length - 1);
  return steps ? Math.abs(losses[losses.length - 1 - steps] - losses[losses.length - 1]) / steps : 1;
}
