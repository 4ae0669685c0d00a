import type { OnProgress } from "../../common/api/progress.ts";
import { CancelledError } from "../../common/errors.ts";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { ExportRecord } from "../../common/model/project.ts";
import { type Warning, warningsOf } from "../../common/model/warnings.ts";
import manifest from "../../package.json" with { type: "json" };
import type { Analysis } from "../pipeline/analysis.ts";
import { keepingOnly } from "../pipeline/export.ts";
import { sumFile } from "../project/inspect.ts";
import { writeContent } from "../project/write-content.ts";
import { resultWarnings } from "./clean.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import { analyseWithLearnt } from "./learn.ts";
import { usesTrials } from "./prepare.ts";
import { mergeWarnings, recordingWarnings, trialWarnings } from "./warnings.ts";

export interface ExportRequest {
  /** An absolute path, whose extension chooses the format. */
  out: string;
  options: ExportOptions;
  force?: boolean;
  /** Also returns what a project keeps of the export, which takes a pass over the written files. */
  isRecorded?: boolean;
  /** Set this if you already have the warnings of `fit` or `clean`: only those of the export itself are then returned. */
  isChecked?: boolean;
}

export interface ExportResult extends Exported {
  /** The pipeline to record with the export: it holds every automatic choice. */
  pipeline: Pipeline;
  /** All that is known against the written data. The `losses` are among them, with the code "export-loss". */
  warnings: Warning[];
  record?: ExportRecord;
}

/** The files already have their final names, so a cancel comes too late here and is ignored. */
function recordOf({ files }: Exported, options: ExportOptions, onProgress: OnProgress): ExportRecord {
  const report: OnProgress = (progress) => {
    try {
      onProgress(progress);
    } catch (error) {
      if (!(error instanceof CancelledError)) throw error;
    }
  };
  return {
    options: { ...options, fitted: undefined },
    program: manifest.version,
    files: files.map((path) => sumFile(path, report)),
  };
}

function warningsBeforeExport(
  analysis: Analysis,
  decomposition: Decomposition | null,
  { content, onlyKept, keep }: ExportOptions,
): Warning[] {
  if (!decomposition) return recordingWarnings(analysis);
  // The window fits dipoles unasked. What is said of them concerns only the files that hold them.
  const holdsDipoles = content === "report" || content === "weights";
  const all = resultWarnings(onlyKept && keep ? keepingOnly(analysis, decomposition, keep) : analysis, decomposition);
  return all.filter(({ code }) => holdsDipoles || code !== "dipoles");
}

/** Writes data, weights, latencies or a report. Without a decomposition, the data are the prepared ones. */
export async function exportResult(
  context: WorkflowContext,
  input: WorkflowInput,
  { out, options: asked, force = false, isRecorded = false, isChecked = false }: ExportRequest,
): Promise<ExportResult> {
  const { decomposition } = input;
  const analysis = await analyseWithLearnt(context, input);
  // The checks come before the writing, so that a cancel during them leaves no file.
  const earlier = isChecked ? [] : warningsBeforeExport(analysis, decomposition, asked);
  const aboutTrials = usesTrials(asked) ? trialWarnings(analysis) : [];
  // A recorded report keeps its date, so that a replay gives the same bytes.
  const options = isRecorded && asked.content === "report" ? { ...asked, made: new Date().toISOString() } : asked;
  const exported = await writeContent(analysis, decomposition, out, options, force);
  return {
    ...exported,
    pipeline: analysis.pipeline,
    warnings: mergeWarnings(earlier, aboutTrials, warningsOf("export-loss", exported.losses)),
    ...(isRecorded && { record: recordOf(exported, options, context.onProgress) }),
  };
}
