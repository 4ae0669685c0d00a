import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { type Analysis, createAnalyser } from "../pipeline/analysis.ts";
import type { Context } from "../../native-workers/backend/context.ts";

export type WriteExport = (
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
  force: boolean,
) => Promise<Exported>;

/** What an engine gives to work on a whole project. */
export interface Tools extends Context {
  /** Of any content, reports included. */
  writeExport: WriteExport;
  /** Unweave's version. */
  program: string;
}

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
