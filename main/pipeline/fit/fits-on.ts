import type { Pipeline } from "../../../common/model/pipeline.ts";
import { methods } from "../../../native-workers/methods/table.ts";

/** What a fit is on. A method that needs trials, and any method after NAPCA, gets them whatever `fitOn` says. */
export function fitsOn({ method, firstStage, weights, fitOn }: Pipeline["separate"]): Pipeline["separate"]["fitOn"] {
  const needsTrials = firstStage === "napca" || methods.some(({ id, needs }) => id === method && needs === "trials");
  return needsTrials && !weights ? "trials" : fitOn;
}
