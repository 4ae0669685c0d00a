// What the command line tells of trials, of a fit and of the files that it wrote. Warnings go through warning-log.ts.
import { describeInformation } from "../../../common/model/decomposition.ts";
import { counted } from "../../../common/text/format.ts";
import type { CleanResult } from "../../workflows/clean.ts";
import type { PrepareResult } from "../../workflows/prepare.ts";
import { tell } from "./output.ts";
import { describeRemoval } from "../../../common/model/removals.ts";
import { markedIds } from "../../../common/model/review.ts";
import type { ExportOptions } from "../../../common/model/export-options.ts";

export function reportTrials({ trialCounts }: PrepareResult): void {
  if (trialCounts) tell(`Trials: ${trialCounts.map(({ condition, count }) => `${condition} ${count}`).join(", ")}.`);
}

/** Where only weights are written, nothing is subtracted, and the components that they mark are named instead. */
export function reportFit(
  { decomposition, pipeline, rejected, outcome }: CleanResult,
  content: ExportOptions["content"],
): void {
  const isForWeights = content === "weights";
  const { method, components, rank, rankNote, converged, iterations, seconds, score } = decomposition;
  const ending =
    method === "imported"
      ? ""
      : `, ${converged ? "converged" : "NOT CONVERGED"} after ${counted(iterations, "iteration")} in ${seconds.toFixed(2)} s`;
  tell(`${method}: ${counted(components.length, "component")}${ending}. Rank ${rank} (${rankNote}).`);
  if (decomposition.information) tell(`Mutual information: ${describeInformation(decomposition.information)}.`);
  if (score) tell(`Against the truth: the maps are ${score.meanAngleDegrees.toFixed(1)}° off on average.`);
  const [verb, ids] = isForWeights ? ["Marked", markedIds(decomposition, pipeline.review)] : ["Rejected", rejected];
  for (const { id, label, confidence, evidence } of components.filter(({ id }) => ids.includes(id)))
    tell(`${verb} ${id} (${label}, ${confidence.toFixed(2)}): ${evidence.join("; ")}.`);
  if (ids.length === 0 && (isForWeights || outcome.removals.length === 0)) tell("No component is rejected.");
  if (outcome.removals.length && (isForWeights || content === "sources"))
    tell("No cleaned data are written. This is what cleaning would do:");
  for (const removal of outcome.removals) tell(describeRemoval(removal));
  tell(outcome.check.summary);
}

export function reportFiles({ files }: { files: string[] }): void {
  tell(`Wrote ${files.join(", ")}`);
}
