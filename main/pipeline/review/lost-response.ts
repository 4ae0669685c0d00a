import { InputError } from "../../../common/errors.ts";
import { nameComponents, percent } from "../../../common/text/format.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { Caution } from "../../../common/model/review.ts";
import { mean } from "../../../common/math/statistics.ts";
import { segmentRanges } from "../../../common/model/timeline.ts";
import { addScaled, dot } from "../../../native-workers/linalg/vectors.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesAsSignals } from "../clean.ts";
import type { PlacedTrial } from "../trials/candidates.ts";
import { cutTrials } from "../trials/cut.ts";
import { mainCarriers, type Rejection } from "./rejection.ts";

const MOST_TRIALS = 300;
const LEAST_TRIALS = 8;
const LOST_SHARE = 0.2;
/** An average holds a response if its power is this many times that which the scatter of its trials leaves in it. */
const LEAST_RATIO = 2;

/** For each channel after the stimulus: the power of the average less that of its noise, and that noise. */
function responsePower(
  analysis: Analysis,
  recording: Recording,
  channels: number[],
  trials: PlacedTrial[],
): { signal: number; noise: number }[] {
  const layout = analysis.trials();
  const cut = cutTrials(analysis.team, recording, layout, trials, analysis.pipeline.paradigm);
  const first = Math.max(0, Math.round(-layout.tmin * recording.header.samplingRate));
  const sums = channels.map(() => new Float64Array(Math.max(0, layout.length - first)));
  const squares = channels.map(() => 0);
  for (const { start, stop } of segmentRanges(cut.header)) {
    analysis.onProgress({ stage: "Checking what is removed" });
    cut.read(start, stop, channels).forEach((samples, k) => {
      // Without a baseline, a channel's offset would pass for a response.
      const level = mean(first ? samples.subarray(0, first) : samples);
      const after = samples.subarray(first).map((value) => value - level);
      addScaled(sums[k], 1, after);
      squares[k] += dot(after, after);
    });
  }
  const n = trials.length;
  return sums.map((sum, k) => {
    const power = dot(sum, sum) / n ** 2;
    const noise = (squares[k] / n - power) / (n - 1);
    return { signal: power - noise, noise };
  });
}

/** A paradigm that cuts nothing is reported where its trials are needed, and does not stop continuous cleaning. */
function usableTrials(analysis: Analysis): PlacedTrial[] {
  try {
    return analysis.trials().trials.filter(({ dropped }) => !dropped);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** At most one: for the condition and sensor type that lose most of their evoked response. */
export function lostResponse(analysis: Analysis, rejection: Rejection): Caution[] {
  const { decomposition, ids, before, removed, places, groups } = rejection;
  const { paradigm } = analysis.pipeline;
  if (paradigm ? paradigm.cut !== "event" : !before.header.trials) return [];
  const kept = usableTrials(analysis);
  const step = Math.ceil(kept.length / MOST_TRIALS);
  const sources = sourcesAsSignals(analysis, decomposition);
  const [worst] = [...Map.groupBy(kept, ({ condition }) => condition)]
    .flatMap(([condition, all]) => {
      const trials = all.filter((_, index) => index % step === 0 || all.length < step * LEAST_TRIALS);
      if (trials.length < LEAST_TRIALS) return [];
      // Judged source by source, since the scatter of blinks would hide a response that goes with them.
      const responses = responsePower(
        analysis,
        sources,
        ids.map((id) => id - 1),
        trials,
      ).map(({ signal, noise }) => (signal > LEAST_RATIO * noise ? signal : 0));
      if (!responses.some(Boolean)) return [];
      const [had, lost] = [before, removed].map((recording) => responsePower(analysis, recording, places, trials));
      return groups.map(([, rows]) => {
        const [whole, part] = [had, lost].map((of) => mean(rows.map((row) => of[row].signal)));
        return { condition, rows, responses, share: part > 0 ? part / Math.max(whole, part) : 0 };
      });
    })
    .sort((a, b) => b.share - a.share);
  if (!worst || worst.share < LOST_SHARE) return [];
  const components = mainCarriers(rejection, worst.rows, (id) => worst.responses[ids.indexOf(id)]);
  const isOcular = components.every((id) => decomposition.components[id - 1].label === "eye");
  const text =
    `The rejection takes ${percent(worst.share)} of the power of the evoked response to "${worst.condition}", ` +
    `mostly with ${nameComponents(components)}.${isOcular ? " The eyes may move in time with the stimulus." : ""}`;
  return [{ kind: "evoked", components, text }];
}
