import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { type Analysis, createAnalyser } from "../pipeline/analysis.ts";

/** What a workflow works on. It is plain data, so that it can be sent to a worker thread. */
export interface WorkflowInput {
  path: string;
  pipeline: Pipeline;
  decomposition: Decomposition | null;
}

export interface WorkflowContext extends Context {
  /** Opens the recording, or reuses it and whatever was already computed from the same choices. */
  analyse(input: WorkflowInput): Promise<Analysis>;
}

/** Runs workflows on this thread, and closes the recording afterwards, so that its folder can be removed on any system. */
export async function withWorkflowContext<T>(
  { team, onProgress }: Context,
  work: (context: WorkflowContext) => Promise<T>,
): Promise<T> {
  const analyser = createAnalyser();
  try {
    return await work({
      team,
      onProgress,
      analyse: ({ path, pipeline }) => analyser.analyse({ team, onProgress }, path, pipeline),
    });
  } finally {
    analyser.close();
  }
}
