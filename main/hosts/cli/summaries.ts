// What the command line tells of trials, of a fit and of the files that it wrote.
import { type Decomposition, describeInformation } from "../../../common/model/decomposition.ts";
import { counted } from "../../../common/text/format.ts";
import { isRejected } from "../../../common/model/review.ts";
import type { Exported } from "../../../common/model/export-options.ts";
import type { Engine } from "../../engine/engine.ts";
import type { TaskInput } from "../../engine/tasks/task.ts";
import { tell, warn } from "./output.ts";

export async function reportTrials(engine: Engine, subject: TaskInput): Promise<void> {
  const { trials, conditions, warnings } = await engine.run("trials", subject);
  warn([...(await engine.run("events", subject)).notes, ...warnings]);
  const dropped = trials.filter((trial) => trial.dropped);
  warn(
    dropped
      .slice(0, 10)
      .map(({ id, onset, dropped }) => `Trial ${id}, at ${onset.toFixed(3)} s, is left out: ${dropped}.`),
  );
  if (dropped.length > 10) warn([`${dropped.length - 10} more trials are left out.`]);
  const kept = conditions.map(
    (name) => `${name} ${trials.filter((trial) => trial.condition === name && !trial.dropped).length}`,
  );
  tell(`Trials: ${kept.join(", ")}.`);
}

export function reportFit(decomposition: Decomposition, { pipeline }: TaskInput, verb: string): void {
  const { method, components, rank, rankNote, converged, iterations, seconds, head, score } = decomposition;
  const ending =
    method === "imported"
      ? ""
      : `, ${converged ? "converged" : "NOT CONVERGED"} after ${counted(iterations, "iteration")} in ${seconds.toFixed(2)} s`;
  tell(`${method}: ${counted(components.length, "component")}${ending}. Rank ${rank} (${rankNote}).`);
  warn([...decomposition.warnings, ...(!head ? [] : "missing" in head ? [head.missing] : head.notes)]);
  if (decomposition.information) tell(`Mutual information: ${describeInformation(decomposition.information)}.`);
  if (score) tell(`Against the truth: the maps are ${score.meanAngleDegrees.toFixed(1)}° off on average.`);
  const rejected = components.filter((component) => isRejected(component, pipeline.review));
  for (const { id, label, confidence, evidence } of rejected)
    tell(`${verb} ${id} (${label}, ${confidence.toFixed(2)}): ${evidence.join("; ")}.`);
  if (rejected.length === 0) tell("No component is rejected.");
}

export function reportFiles({ files, losses }: Exported): void {
  warn(losses);
  tell(`Wrote ${files.join(", ")}`);
}
