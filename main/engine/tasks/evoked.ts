import { viewComposite } from "../../pipeline/evoked/composite.ts";
import { viewSourceTrials } from "../../pipeline/evoked/source-trials.ts";
import { unmixingAgainst } from "../../pipeline/evoked/unisensory.ts";
import { onDecomposition } from "./task.ts";
import { overlapWarning } from "../../pipeline/evoked/overlap.ts";

export const evokedTasks = {
  sourceTrials: onDecomposition(viewSourceTrials),
  composite: onDecomposition(viewComposite),
  unmixing: onDecomposition(unmixingAgainst),
  overlap: onDecomposition((analysis, decomposition) => overlapWarning(analysis, decomposition) ?? null),
};
