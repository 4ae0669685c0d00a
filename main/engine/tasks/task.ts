import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import { checkDecomposed } from "../../pipeline/clean.ts";
import type { Context } from "../../../native-workers/backend/context.ts";

/** What a task works on. It is sent with every call, so a worker holds nothing that cannot be made again. */
export interface TaskInput {
  path: string;
  pipeline: Pipeline;
  decomposition: Decomposition | null;
}

export interface TaskContext extends Context {
  analyse(subject: TaskInput): Promise<Analysis>;
}

export function onAnalysis<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition | null, ...args: Args) => Result,
): (context: TaskContext, subject: TaskInput, ...args: Args) => Promise<Awaited<Result>> {
  return async (context, subject, ...args): Promise<Awaited<Result>> =>
    await work(await context.analyse(subject), subject.decomposition, ...args);
}

export function onDecomposition<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition, ...args: Args) => Result,
): ReturnType<typeof onAnalysis<Args, Result>> {
  return onAnalysis((analysis, decomposition, ...args: Args) => {
    checkDecomposed(decomposition);
    return work(analysis, decomposition, ...args);
  });
}
