import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { keyOf, sourceKey } from "../pipeline/keys.ts";
import { withLearnt } from "../pipeline/learnt.ts";
import { choicesOf, chosenStages } from "../pipeline/steps.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";

/** The analysis under the pipeline with all its automatic choices filled in. Storing that pipeline lets a replay run no rule. */
export async function analyseWithLearnt(context: WorkflowContext, input: WorkflowInput): Promise<Analysis> {
  const pipeline = withLearnt(await context.analyse(input), input.decomposition);
  return context.analyse({ ...input, pipeline });
}

/** Changes whenever `learn` may give another result. It reads no file, so a host can tell whether to call that. */
export function learningKey({ path, pipeline, decomposition }: WorkflowInput): string {
  const choices = (["before-fit", "after-fit", "last"] as const).map((place) =>
    place === "after-fit" && !decomposition ? null : choicesOf(chosenStages(place, pipeline, decomposition)),
  );
  const stored = Object.entries(pipeline.learnt ?? {}).map(([id, entry]) => [id, { ...entry, value: null }]);
  return keyOf([sourceKey(path, pipeline), choices, Object.fromEntries(stored)]);
}

/** Labels from a pipeline file wait for the fit that they belong to, also while another decomposition is shown. */
function waitingLabels({ learnt }: Pipeline, shown: Decomposition | null): Pipeline["learnt"] {
  return learnt?.labels && learnt.labels.content !== shown?.fingerprint ? { labels: learnt.labels } : {};
}

/** The automatic choices to store with an edited pipeline: those that still apply, and new ones where none does. */
export async function learn(context: WorkflowContext, input: WorkflowInput): Promise<Pipeline["learnt"]> {
  const { learnt } = withLearnt(await context.analyse(input), input.decomposition);
  return { ...learnt, ...waitingLabels(input.pipeline, input.decomposition) };
}
