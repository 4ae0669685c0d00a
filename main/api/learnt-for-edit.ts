import { InputError, UsageError } from "../../common/errors.ts";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Engine } from "../engine/engine.ts";
import { keyOf, preparedKey } from "../pipeline/keys.ts";
import type { StoredRecording } from "../project/project.ts";
import { learningKey } from "../workflows/learn.ts";

/**
 * The automatic choices for an edited pipeline. Stored ones stay for as long as they apply. A review can be edited while
 * the files are away: nothing is learnt then, and the next export makes up for it.
 */
export async function learntForEdit(
  engine: Engine,
  before: StoredRecording,
  edited: Pipeline,
  decompositionOf: (id: number | null) => Decomposition | null,
): Promise<Pipeline["learnt"]> {
  const { path, decompositionId } = before;
  const learnt = edited.learnt ? { ...before.pipeline.learnt, ...edited.learnt } : before.pipeline.learnt;
  const pipeline = { ...edited, learnt };
  const isPreparedAnew = preparedKey(pipeline) !== preparedKey(before.pipeline);
  if (isPreparedAnew) await engine.run("prepared", { path, pipeline, decomposition: null });
  try {
    // The fit is out of date after a change to the preparation, and the user should not wait for its removals.
    const input = { path, pipeline, decomposition: isPreparedAnew ? null : decompositionOf(decompositionId) };
    const isSame = learningKey(input) === learningKey({ ...input, pipeline: before.pipeline });
    return isSame ? before.pipeline.learnt : await engine.run("learn", input);
  } catch (error) {
    // Wrong settings, and damaged choices from a pipeline file, are refused whether or not the files are there.
    const bringsChoices = keyOf(learnt) !== keyOf(before.pipeline.learnt);
    if (bringsChoices || error instanceof UsageError || !(error instanceof InputError)) throw error;
    return learnt;
  }
}
