import type { Decomposition } from "../../common/model/decomposition.ts";
import type { ExportOptions } from "../../common/model/export-options.ts";
import type { MethodInfo } from "../../common/model/methods.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { rejectedIds } from "../../common/model/review.ts";
import { type ScalpLayout, scalpLayouts } from "../../common/plot/scalp-layout.ts";
import { methods } from "../../native-workers/methods/table.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { stagedMethod } from "../pipeline/fit/decompose.ts";
import { viewRecording } from "../pipeline/views/recording.ts";
import { fitHighpassOf } from "../pipeline/fit/fit-data.ts";
import { isUpstreamOther } from "../pipeline/keys.ts";

/** A decomposition, with what a report says of its making. */
export interface Fit {
  decomposition: Decomposition;
  /** Absent for an imported decomposition. */
  method?: MethodInfo;
  /** Of one that was fitted on another run: the method that did so. */
  otherRunMethod?: MethodInfo;
  /** Of the copy that was fitted, in Hz; 0 for none. */
  highpass: number;
  /** The pipeline at the time of the fit. */
  pipeline: Pipeline;
  /** What has changed since. */
  changed?: "files" | "preparation";
  rejected: number[];
  layouts: ScalpLayout[];
}

export function fitOf(analysis: Analysis, decomposition: Decomposition, { fitted }: ExportOptions): Fit {
  const { signature, channels } = viewRecording(analysis);
  const pipeline = fitted?.pipeline ?? analysis.pipeline;
  const method = methods.find(({ id }) => id === decomposition.method);
  return {
    decomposition,
    method,
    otherRunMethod: methods.find(({ id }) => id === decomposition.parameters.fittedBy),
    highpass: method ? fitHighpassOf({ ...analysis, pipeline }, stagedMethod(pipeline.separate)) : 0,
    pipeline,
    changed: isUpstreamOther(pipeline, analysis.pipeline)
      ? "preparation"
      : fitted && fitted.signature !== signature
        ? "files"
        : undefined,
    rejected: rejectedIds(decomposition, analysis.pipeline.review),
    layouts: scalpLayouts(channels, decomposition.channels),
  };
}
