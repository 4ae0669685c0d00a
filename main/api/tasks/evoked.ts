import type { CompositeRequest, SourceRequest } from "../../../common/evoked.ts";
import { viewComposite } from "../../pipeline/evoked/composite.ts";
import { overlapWarning } from "../../pipeline/evoked/overlap.ts";
import { required } from "../../pipeline/evoked/read-trials.ts";
import { viewSourceTrials } from "../../pipeline/evoked/source-trials.ts";
import { unmixingAgainst } from "../../pipeline/evoked/unisensory.ts";
import { onSubject } from "./task.ts";

export const evokedTasks = {
  sourceTrials: onSubject((analysis, decomposition, request: SourceRequest) =>
    viewSourceTrials(analysis, required(decomposition), request),
  ),
  composite: onSubject((analysis, decomposition, request: CompositeRequest) =>
    viewComposite(analysis, required(decomposition), request),
  ),
  unmixing: onSubject((analysis, decomposition, alone: string[]) =>
    unmixingAgainst(analysis, required(decomposition), alone),
  ),
  overlap: onSubject((analysis, decomposition) => overlapWarning(analysis, required(decomposition)) ?? null),
};
