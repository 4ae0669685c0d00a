import { UsageError } from "../../../common/errors.ts";
import { CHANCE_ERROR, NO_TRIAL_MODEL, TRIAL_MODEL_METHODS } from "../../../common/model/evoked.ts";
import { warningsOf } from "../../../common/model/warnings.ts";
import type { Engine } from "../../engine/engine.ts";
import { checkConditions } from "../../pipeline/evoked/unisensory.ts";
import { tell } from "./output.ts";
import type { WarningLog } from "./warning-log.ts";
import type { WorkflowInput } from "../../workflows/context.ts";

export interface EvokedFlags {
  latencies?: string;
  unisensory?: string[];
}

/** Refuses, before the fit, what could not be given after it. */
export async function checkEvokedFlags(
  engine: Engine,
  input: WorkflowInput,
  { latencies, unisensory }: EvokedFlags,
): Promise<void> {
  const { method, weights } = input.pipeline.separate;
  if (latencies && (weights || !TRIAL_MODEL_METHODS.includes(method))) throw new UsageError(NO_TRIAL_MODEL);
  if (!unisensory) return;
  if (unisensory.length !== 2)
    throw new UsageError("--unisensory takes the two conditions in which each stimulus is alone, such as A,V.");
  checkConditions(await engine.run("trials", input), unisensory);
}

export async function reportUnmixing(
  engine: Engine,
  input: WorkflowInput,
  alone: string[],
  log: WarningLog,
): Promise<void> {
  const { filters, error, warnings } = await engine.run("unmixing", input, alone);
  log.show(warningsOf("unmixing", warnings));
  const pairs = filters.map(
    ({ condition, component, angleDegrees }) =>
      `component ${component} is ${angleDegrees.toFixed(1)}° from ${condition}`,
  );
  tell(
    `Unmixing error against the unisensory maps: ${error.toFixed(3)} (the limit of chance is ${CHANCE_ERROR}); ${pairs.join(", ")}.`,
  );
}
