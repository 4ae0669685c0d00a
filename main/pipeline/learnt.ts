import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { stepsAfterFit } from "./after-fit.ts";
import type { Analysis } from "./analysis.ts";
import { stages } from "../../native-workers/stages/table.ts";

/**
 * The pipeline with the automatic choices of every stage that is on, so that replaying it runs no rule. Without a
 * decomposition, the stages after the fit learn nothing.
 *
 * The entry of a stage that is off is kept while the preparation stays as it is, so that switching the stage on again
 * brings the same choices back. Labels from a pipeline file are kept until there is a decomposition to hold them.
 */
export function withLearnt(analysis: Analysis, decomposition: Decomposition | null): Pipeline {
  const { pipeline } = analysis;
  const stored = pipeline.learnt ?? {};
  const before = analysis.prepared().steps;
  const isSamePreparation = before.every(
    ({ stage, entry }) =>
      !entry || (stored[stage.id]?.content === entry.content && stored[stage.id].choices === entry.choices),
  );
  const steps = [
    ...before,
    ...stepsAfterFit(analysis, decomposition, "after-fit"),
    ...stepsAfterFit(analysis, decomposition, "last"),
  ];
  const entries = stages.map(({ id, place }) => {
    const spare = place !== "before-fit" && isSamePreparation ? stored[id] : undefined;
    return [id, steps.find(({ stage }) => stage.id === id)?.entry ?? spare] as const;
  });
  const all = [...entries, ["labels", decomposition ? undefined : stored.labels] as const];
  const learnt = Object.fromEntries(all.flatMap(([id, entry]) => (entry ? [[id, entry]] : [])));
  // A reviewer's events belong to the recording on which they were edited, as the found ones do.
  const isOfOtherRecording = before.some(
    ({ stage, entry }) => entry && stored[stage.id] && stored[stage.id].content !== entry.content,
  );
  return { ...pipeline, learnt, ...(isOfOtherRecording && { eventEdits: undefined }) };
}
