import type { Exported } from "../../common/model/export-options.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import { findScenario } from "../../native-workers/simulate/scenarios.ts";
import { exportRecording, writerFor } from "../formats/writing/export.ts";
import { writeJsonFile } from "../io/json-file.ts";
import { checkOutputPath } from "../io/staged-output.ts";
import { truthPathOf } from "./fit/truth.ts";

export interface SimulationRequest {
  scenario: string;
  seed: number;
  out: string;
  /** By default beside the recording, where a decomposition finds it. */
  truth?: string;
  force: boolean;
}

export async function writeSimulation(
  { scenario, seed, out, truth: truthPath = truthPathOf(out), force }: SimulationRequest,
  onProgress: OnProgress,
): Promise<Exported> {
  const { simulate } = findScenario(scenario);
  writerFor(out);
  for (const path of [out, truthPath]) checkOutputPath(path, { force });
  onProgress({ stage: "Simulating" });
  const { recording, truth } = simulate(seed);
  const { files, losses } = await exportRecording(recording, out, { force }, onProgress);
  await writeJsonFile(truthPath, truth, { force, sources: files });
  return { files: [...files, truthPath], losses };
}
