import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import { checkDecomposed } from "../../pipeline/clean.ts";
import type { WorkflowContext, WorkflowInput } from "../../workflows/context.ts";

export type TaskContext = WorkflowContext;

export function onAnalysis<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition | null, ...args: Args) => Result,
): (context: TaskContext, input: WorkflowInput, ...args: Args) => Promise<Awaited<Result>> {
  return async (context, input, ...args): Promise<Awaited<Result>> =>
    await work(await context.analyse(input), input.decomposition, ...args);
}

export function onDecomposition<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition, ...args: Args) => Result,
): ReturnType<typeof onAnalysis<Args, Result>> {
  return onAnalysis((analysis, decomposition, ...args: Args) => {
    checkDecomposed(decomposition);
    return work(analysis, decomposition, ...args);
  });
}
