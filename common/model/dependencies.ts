// Which choices each result depends on. Every cache and every test for "out of date" compares one of these values.
import type { Pipeline } from "./pipeline.ts";
import { choicesAt, type StageInfo } from "./stages.ts";

/** How the samples are read from the recording's files. */
export function sourceChoices({ reading, condition, runs }: Pipeline): unknown {
  return { reading, condition, runs };
}

/** The data that are fitted and cleaned. */
export function preparedChoices(stages: StageInfo[], pipeline: Pipeline): unknown {
  return [sourceChoices(pipeline), choicesAt("before-fit", stages, pipeline)];
}

/** Which trials are cut from the prepared data, and which of them are kept. */
export function trialChoices(stages: StageInfo[], pipeline: Pipeline): unknown {
  const { events, paradigm, droppedTrials } = pipeline;
  return [preparedChoices(stages, pipeline), events, paradigm, droppedTrials];
}

/** The cleaned samples, given a decomposition. Labels, notes and the sign-off have no part in them. */
export function cleanedChoices(stages: StageInfo[], pipeline: Pipeline): unknown {
  const { automatic, thresholds, rules, remove, removal, decisions } = pipeline.review;
  return [
    preparedChoices(stages, pipeline),
    choicesAt("after-fit", stages, pipeline),
    choicesAt("last", stages, pipeline),
    { automatic, thresholds, rules, remove, removal },
    decisions.map(({ component, rejected }) => [component, rejected]),
  ];
}
