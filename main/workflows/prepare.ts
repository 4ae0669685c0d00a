import type { ExportOptions } from "../../common/model/export-options.ts";
import type { Warning } from "../../common/model/warnings.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import { recordingWarnings, trialWarnings } from "./warnings.ts";

export interface PrepareResult {
  /** The number of trials that each condition keeps, if trials were asked for. */
  trialCounts?: { condition: string; count: number }[];
  warnings: Warning[];
}

export function usesTrials({ content }: Pick<ExportOptions, "content">): boolean {
  return content === "trials" || content === "averages";
}

/**
 * Opens and prepares a recording. The other workflows do that themselves and return the same warnings; a host calls
 * this one to show them before long work begins.
 */
export async function prepare(
  context: WorkflowContext,
  input: WorkflowInput,
  { withTrials = false }: { withTrials?: boolean } = {},
): Promise<PrepareResult> {
  const analysis = await context.analyse(input);
  const warnings = recordingWarnings(analysis);
  if (!withTrials) return { warnings };
  const { conditions, trials } = analysis.trials();
  const trialCounts = conditions.map((condition) => ({
    condition,
    count: trials.filter((trial) => trial.condition === condition && !trial.dropped).length,
  }));
  return { trialCounts, warnings: [...warnings, ...trialWarnings(analysis)] };
}
