import type { ReferenceState } from "../../common/model/decomposition.ts";
import type { Pipeline, Preparation } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { Suggestions } from "../../common/model/suggestions.ts";
import type { StageMemory } from "./stage-memory.ts";
import { chosenStages, type Step, stepOf } from "./steps.ts";
import { SUGGESTION_RULE } from "../../native-workers/stages/bad-data/rules.ts";
import { suggestBadData } from "../../native-workers/stages/bad-data/suggest.ts";
import type { Marks, StageInput } from "../../native-workers/stages/stage.ts";
import type { Context } from "../../native-workers/backend/context.ts";

export interface Prepared extends Marks {
  choices: Preparation;
  steps: Step[];
  /** The stored samples, cropped, with bad channels marked. */
  marked: Recording;
  /** After all stages before the fit: what is cleaned and exported. */
  recording: Recording;
  /** The same, but with a break in the filters at each end of a bad span, so that nothing leaks out of one. */
  shielded: Recording;
  montage: ReferenceState;
  warnings: string[];
}

/** Runs the stages before the fit. Samples are computed when they are read. */
export function prepare(
  { team, onProgress }: Context,
  source: Recording,
  pipeline: Pipeline,
  memory?: StageMemory,
): Prepared {
  const chosen = chosenStages("before-fit", pipeline, null);
  const steps: Step[] = [];
  let input: StageInput = { team, onProgress, recording: source, badReasons: new Map(), badSpans: [], reference: [] };
  let [marked, shielded] = [source, source];
  for (const [index, next] of chosen.entries()) {
    const step = stepOf(next, input, chosen.slice(0, index), pipeline, memory);
    const { stage, run } = step;
    const recording = stage.apply(run, []);
    if (run.badReasons !== input.badReasons) marked = recording;
    shielded = stage.apply({ ...run, recording: shielded }, run.badSpans);
    input = { ...run, recording };
    steps.push(step);
  }
  const { recording, badReasons, badSpans, reference } = input;
  const { meg, projectors = [] } = source.header;
  return {
    ...{ choices: pipeline.prepare, steps, marked, recording, shielded, badReasons, badSpans, reference },
    warnings: steps.flatMap(({ stage, run }) => stage.warnings?.(run) ?? []),
    montage: {
      reference,
      compensationGrade: meg?.compensationGrade ?? 0,
      projectors: projectors.flatMap(({ name, applied }) => (applied ? [name] : [])),
    },
  };
}

/** The channels and spans that look bad and are not marked yet. */
export function suggest({ team, onProgress }: Context, { marked, badSpans }: Prepared): Suggestions {
  return suggestBadData({ team, onProgress, recording: marked, badSpans }, SUGGESTION_RULE);
}
