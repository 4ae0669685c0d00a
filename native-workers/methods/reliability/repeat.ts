import { InputError } from "../../../common/errors.ts";
import type { Parameters } from "../../../common/model/methods.ts";
import { createRandom } from "../../linalg/random.ts";
import type { FitInput, Method } from "../method.ts";
import { changedInput, resampledInput } from "./resample.ts";
import { areFinite, type Estimates, estimatesOf } from "./similarity.ts";

/** All that sets one repeated fit apart. Without a `sampleSeed` it is on the data as they are. */
export interface Repeat {
  startSeed: number;
  sampleSeed?: number;
}

export type Outcome = { estimates: Estimates; converged: boolean } | { failure: string };

/** The length of the method's own windows, if it has any. */
export function analysisSecondsOf(parameters: Parameters): number {
  return typeof parameters.window === "number" ? parameters.window : 0;
}

export function repeatFit(method: Method, input: FitInput, parameters: Parameters, repeat: Repeat): Outcome {
  const { team, covariance } = input;
  const restarted = changedInput(input, { random: createRandom(repeat.startSeed), isRepeat: true });
  const changed =
    repeat.sampleSeed === undefined
      ? restarted
      : resampledInput(restarted, repeat.sampleSeed, method.streams ?? false, analysisSecondsOf(parameters));
  try {
    const solution = team.scope(() => method.fit(changed, parameters));
    const estimates = estimatesOf(team, solution, covariance);
    return areFinite(estimates)
      ? { estimates, converged: solution.converged }
      : { failure: `${method.name} broke down.` };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { failure: error.message };
  }
}
