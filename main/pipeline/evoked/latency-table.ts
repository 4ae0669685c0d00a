import type { Decomposition } from "../../../common/decomposition.ts";
import type { Exported, ExportOptions } from "../../../common/export-options.ts";
import type { Analysis } from "../analysis.ts";

export async function writeLatencyTable(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
  force: boolean,
): Promise<Exported> {
  throw new Error("placeholder");
}
