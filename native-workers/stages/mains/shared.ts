// The muscle removal learns from data without mains. These let it share that work with the mains removal itself.
import type { Recording } from "../../../common/model/recording.ts";
import type { RemovalInput } from "../removal.ts";
import { learnMains } from "./learn.ts";
import type { LearntMains } from "./learnt.ts";
import { subtractMains } from "./subtract.ts";

/** The latest result for each recording, with the other arguments that led to it as JSON. */
type Latest<Result> = WeakMap<Recording, { key: string; result: Result }>;

const latestLearnt: Latest<LearntMains> = new WeakMap();
const latestSubtracted: Latest<Recording> = new WeakMap();

function reuse<Result>(latest: Latest<Result>, recording: Recording, given: unknown, compute: () => Result): Result {
  const key = JSON.stringify(given);
  if (latest.get(recording)?.key !== key) latest.set(recording, { key, result: compute() });
  return latest.get(recording)!.result;
}

export function learnMainsOnce(input: RemovalInput): LearntMains {
  return reuse(latestLearnt, input.recording, input.badSpans, () => learnMains(input));
}

export function subtractMainsOnce(recording: Recording, learnt: LearntMains): Recording {
  return reuse(latestSubtracted, recording, learnt, () => subtractMains(recording, learnt));
}
