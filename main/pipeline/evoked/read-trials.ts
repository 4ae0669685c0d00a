import { InputError } from "../../../common/errors.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { mean } from "../../../common/math/statistics.ts";
import type { Analysis } from "../analysis.ts";
import type { PlacedTrial, TrialLayout } from "../trials/candidates.ts";
import { cutTrials } from "../trials/cut.ts";

/** The number of a trial's samples that lie before the stimulus. */
export function samplesBeforeStimulus({ tmin, length }: TrialLayout, samplingRate: number): number {
  return Math.max(0, Math.min(length, Math.ceil(-tmin * samplingRate - 1e-6)));
}

/**
 * Some channels of a recording on the prepared timeline, trial by trial and as the paradigm cuts them. Where it has no
 * baseline, the mean before the stimulus is taken off, or else that of the trial, since an offset would pass for a response.
 */
export function* readTrials(
  analysis: Analysis,
  recording: Recording,
  trials: PlacedTrial[],
  channels: number[],
): Generator<Float64Array[]> {
  const layout = analysis.trials();
  const { paradigm } = analysis.pipeline;
  const cut = cutTrials(analysis.team, recording, layout, trials, paradigm);
  const quiet = samplesBeforeStimulus(layout, recording.header.samplingRate) || layout.length;
  for (let j = 0; j < trials.length; j++) {
    analysis.onProgress({ stage: "Reading trials", fraction: j / trials.length });
    yield cut.read(j * layout.length, (j + 1) * layout.length, channels).map((samples) => {
      if (Number.isNaN(mean(samples)))
        throw new InputError(`Samples are missing in or near trial ${trials[j].id}. Drop it, or mark the span as bad.`);
      const level = paradigm?.baseline ? 0 : mean(samples.subarray(0, quiet));
      return samples.map((value) => value - level);
    });
  }
}
