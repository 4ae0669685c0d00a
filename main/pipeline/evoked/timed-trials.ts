import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import type { Analysis } from "../analysis.ts";
import type { PlacedTrial } from "../trials/candidates.ts";

export interface TimedTrial extends PlacedTrial {
  /** Why it has no latencies. */
  leftOut: string | null;
  /** Its row in the trial model, if it has one. */
  row?: number;
}

/** The conditions of the fit, or all where it saw none of those that are cut now. */
export function conditionsOfFit({ trials }: Analysis, { fitConditions }: Decomposition): string[] {
  const { conditions } = trials();
  const seen = conditions.filter((name) => fitConditions?.includes(name));
  return seen.length ? seen : conditions;
}

/**
 * The trials as they are cut now. They are paired with the model's by their onsets, so that conditions and responses
 * may be named after the fit, and no trial gets the latency of another once the paradigm has changed.
 */
export function timedTrials(analysis: Analysis, decomposition: Decomposition): TimedTrial[] {
  const modelled = decomposition.trialModel?.trials;
  const conditions = conditionsOfFit(analysis, decomposition);
  const reach = 0.5 / analysis.prepared().recording.header.samplingRate;

  const timed = analysis.trials().trials.map((trial, index): TimedTrial => {
    const unseen = conditions.includes(trial.condition) ? null : "its condition is not among those of the fit";
    if (!modelled) return { ...trial, leftOut: trial.dropped ?? unseen };
    const row = [index, countBefore(modelled, ({ onset }) => onset < trial.onset - reach)].find(
      (candidate) => Math.abs(modelled[candidate]?.onset - trial.onset) <= reach,
    );
    const ofModel = row === undefined ? "it was not among the trials of the fit" : modelled[row].leftOut;
    return { ...trial, row, leftOut: trial.dropped ?? ofModel };
  });
  if (timed.some(({ leftOut }) => leftOut === null)) return timed;
  throw new InputError("None of the trials that are cut now was part of the fit. Decompose again.");
}
