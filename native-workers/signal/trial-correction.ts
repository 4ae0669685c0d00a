import type { Paradigm } from "../../common/model/paradigm.ts";
import { fitLine, mean } from "../../common/math/statistics.ts";
import type { SampleRange } from "../../common/model/timeline.ts";

export interface TrialCorrection {
  detrend: Paradigm["detrend"];
  /** In samples of the trial. */
  baseline: SampleRange | null;
}

/** Detrends one signal of a trial and then subtracts its baseline, in place. */
export function correctTrial(samples: Float64Array, { detrend, baseline }: TrialCorrection): void {
  if (detrend !== "none") {
    const { intercept, slope } =
      detrend === "linear"
        ? fitLine(
            samples.map((_, t) => t),
            samples,
          )
        : { intercept: mean(samples), slope: 0 };
    for (let t = 0; t < samples.length; t++) samples[t] -= intercept + slope * t;
  }
  if (!baseline) return;
  const level = mean(samples.subarray(baseline.start, baseline.stop));
  for (let t = 0; t < samples.length; t++) samples[t] -= level;
}
