import type { Decomposition } from "../../../common/decomposition.ts";
import type { Pipeline } from "../../../common/pipeline.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import { checkDecomposed } from "../../pipeline/clean.ts";
import type { Context } from "../../pipeline/context.ts";

/** What a task works on. It is sent with every call, so a worker holds nothing that cannot be made again. */
export interface Subject {
  path: string;
  pipeline: Pipeline;
  decomposition: Decomposition | null;
}

export interface TaskContext extends Context {
  analyse(subject: Subject): Promise<Analysis>;
}

export function onSubject<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition | null, ...args: Args) => Result,
): (context: TaskContext, subject: Subject, ...args: Args) => Promise<Awaited<Result>> {
  return async (context, subject, ...args): Promise<Awaited<Result>> =>
    await work(await context.analyse(subject), subject.decomposition, ...args);
}

export function onDecomposition<Args extends unknown[], Result>(
  work: (analysis: Analysis, decomposition: Decomposition, ...args: Args) => Result,
): ReturnType<typeof onSubject<Args, Result>> {
  return onSubject((analysis, decomposition, ...args: Args) => {
    checkDecomposed(decomposition);
    return work(analysis, decomposition, ...args);
  });
}
