import { resolve } from "node:path";
import { defaultThreadCount } from "../../../native-workers/backend/threads/team.ts";
import { createEngine, type Engine, unlessCancelled } from "../../engine/engine.ts";
import type { Flags } from "./options.ts";
import { showProgress, tell } from "./output.ts";
import { pipelineOfFlags } from "./pipeline-of-flags.ts";
import type { WorkflowInput } from "../../workflows/context.ts";

/** Within a Slurm job the node's other cores are not ours, even where nothing hides them. */
export function allocatedThreads(): number | undefined {
  const { SLURM_CPUS_PER_TASK: ofTask, SLURM_CPUS_ON_NODE: ofJob } = process.env;
  const count = Number(ofTask ?? ofJob);
  return Number.isInteger(count) && count > 0 ? Math.min(count, 256) : undefined;
}

/** Gives `work` an engine that shows its progress, and that an interrupt cancels so that no partial file is left. */
export async function withEngine(
  threads: number | undefined,
  work: (engine: Engine) => Promise<unknown>,
): Promise<void> {
  const engine = createEngine(threads ?? allocatedThreads() ?? defaultThreadCount(), showProgress);
  let isInterrupted = false;
  const interrupt = (): void => {
    isInterrupted = true;
    engine.cancel();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    await work(unlessCancelled(engine, () => isInterrupted));
  } finally {
    await engine.release();
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}

/** The recording under the pipeline that the flags describe. `--notch auto` is settled here, so that the pipeline holds a number. */
export async function inputOf(
  engine: Engine,
  file: string,
  flags: Flags,
  pipeline = pipelineOfFlags(flags),
): Promise<WorkflowInput> {
  const input = { path: resolve(file), pipeline: structuredClone(pipeline), decomposition: null };
  if (flags.notch !== "auto") return input;
  const { lineHz } = await engine.run("spectra", input, "recorded");
  tell(lineHz ? `Mains noise was found at ${lineHz} Hz.` : "No mains noise was found, so there is no notch.");
  input.pipeline.prepare.filters.notch = lineHz;
  return input;
}
