// What the command line tells of trials, of a fit and of the files that it wrote. Warnings go through warning-log.ts.
import { describeInformation } from "../../../common/model/decomposition.ts";
import { counted } from "../../../common/text/format.ts";
import type { CleanResult } from "../../workflows/clean.ts";
import type { PrepareResult } from "../../workflows/prepare.ts";
import { tell } from "./output.ts";

export function reportTrials({ trialCounts }: PrepareResult): void {
  if (trialCounts) tell(`Trials: ${trialCounts.map(({ condition, count }) => `${condition} ${count}`).join(", ")}.`);
}

/** `verb` says what is done with the rejected components: "Rejected", or "Marked" where only weights are written. */
export function reportFit({ decomposition, rejected }: CleanResult, verb: string): void {
  const { method, components, rank, rankNote, converged, iterations, seconds, score } = decomposition;
  const ending =
    method === "imported"
      ? ""
      : `, ${converged ? "converged" : "NOT CONVERGED"} after ${counted(iterations, "iteration")} in ${seconds.toFixed(2)} s`;
  tell(`${method}: ${counted(components.length, "component")}${ending}. Rank ${rank} (${rankNote}).`);
  if (decomposition.information) tell(`Mutual information: ${describeInformation(decomposition.information)}.`);
  if (score) tell(`Against the truth: the maps are ${score.meanAngleDegrees.toFixed(1)}° off on average.`);
  for (const { id, label, confidence, evidence } of components.filter(({ id }) => rejected.includes(id)))
    tell(`${verb} ${id} (${label}, ${confidence.toFixed(2)}): ${evidence.join("; ")}.`);
  if (rejected.length === 0) tell("No component is rejected.");
}

export function reportFiles({ files }: { files: string[] }): void {
  tell(`Wrote ${files.join(", ")}`);
}
