import { onTestFinished } from "vitest";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { testTeam } from "./team.ts";

/** A file under a pipeline, of which only the choices that differ from the defaults are given. */
export function analyseFile(path, choices = {}, { threads = 2, onProgress = ignoreProgress } = {}) {
  const analyser = createAnalyser();
  onTestFinished(analyser.close);
  return analyser.analyse({ team: testTeam(threads), onProgress }, path, pipelineSchema.parse(choices));
}
