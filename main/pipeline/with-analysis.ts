import type { Pipeline } from "../../common/model/pipeline.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { type Analysis, createAnalyser } from "./analysis.ts";

/** Opens a recording for the length of `work`, so that its folder can be removed afterwards on any system. */
export async function withAnalysis<T>(
  { team, onProgress }: Context,
  path: string,
  pipeline: Pipeline,
  work: (analysis: Analysis) => T | Promise<T>,
): Promise<T> {
  const analyser = createAnalyser();
  try {
    return await work(await analyser.analyse({ team, onProgress }, path, pipeline));
  } finally {
    analyser.close();
  }
}
