import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { writeLatencyTable } from "../pipeline/evoked/latency-table.ts";
import { exportResult } from "../pipeline/export.ts";
import { writeReport } from "../report/report.ts";

/** Writes an export of any content. Hosts use the export workflow, which adds the warnings and the record. */
export function writeContent(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
  force: boolean,
): Promise<Exported> {
  const { content } = options;
  const write = content === "report" ? writeReport : content === "latencies" ? writeLatencyTable : exportResult;
  return write(analysis, decomposition, path, options, force);
}
