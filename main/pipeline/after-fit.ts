import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { Analysis } from "./analysis.ts";
import { keyOf } from "./keys.ts";
import type { Prepared } from "./prepare.ts";
import { chosenStages, type Step, stepOf } from "./steps.ts";

/** The stages at one place after the fit that are on, each with what it has learnt from the prepared data. */
export function stepsAfterFit(
  { team, onProgress, pipeline, memory, prepared }: Analysis,
  decomposition: Decomposition | null,
  place: "after-fit" | "last",
): Step[] {
  if (place === "after-fit" && !decomposition) return [];
  const { recording, badReasons, badSpans, reference } = prepared();
  const input = { team, onProgress, recording, badReasons, badSpans, reference };
  const upstream = chosenStages("before-fit", pipeline, null);
  return chosenStages(place, pipeline, decomposition).map((chosen) =>
    stepOf(chosen, input, upstream, pipeline, memory),
  );
}

export function applySteps(steps: Step[], source: Recording): Recording {
  return steps.reduce((recording, { stage, run }) => stage.apply({ ...run, recording }, []), source);
}

/** Removals hold the blocks that they computed last, so one chain is kept for as long as it is the one wanted. */
const chains = new WeakMap<Prepared, { key: string; recordings: Recording[] }>();

/** The prepared data, and then the data after each of these steps. */
export function recordingsAlong(analysis: Analysis, steps: Step[]): Recording[] {
  const prepared = analysis.prepared();
  const key = keyOf(steps.map(({ stage, run, entry }) => [stage.id, run.settings, entry?.check]));
  if (chains.get(prepared)?.key !== key) {
    const recordings = [prepared.recording];
    for (const step of steps) recordings.push(applySteps([step], recordings.at(-1)!));
    chains.set(prepared, { key, recordings });
  }
  return chains.get(prepared)!.recordings;
}
