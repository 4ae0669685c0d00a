import { type Recording, recordingFromSamples } from "../../../common/model/recording.ts";
import { segmentRanges } from "../../../common/model/timeline.ts";
import { addScaled } from "../../../native-workers/linalg/vectors.ts";
import { channelsWhere, computedChannel } from "../../../native-workers/recording/channels.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import type { TrialLayout } from "./candidates.ts";
import { trialHeader } from "./cut.ts";

/** The mean of each condition, as a recording with one segment for each. Trigger channels are left out. */
export function averageTrials({ onProgress }: Context, trials: Recording, layout: TrialLayout): Recording {
  const { header } = trials;
  const { conditions, length } = layout;
  const own = header.trials!.conditions;
  const weights = header.trials!.averaged ?? own.map(() => 1);
  const counts = conditions.map((name) =>
    weights.reduce((sum, weight, index) => sum + (own[index] === name ? weight : 0), 0),
  );
  const channels = channelsWhere(header, ({ type }) => type !== "stim");
  const means = channels.map(() => new Float64Array(conditions.length * length));
  segmentRanges(header).forEach(({ start, stop }, index) => {
    onProgress({ stage: "Averaging", fraction: index / own.length });
    const place = conditions.indexOf(own[index]);
    trials.read(start, stop, channels).forEach((samples, k) => {
      addScaled(means[k].subarray(place * length, (place + 1) * length), weights[index] / counts[place], samples);
    });
  });
  const averages = trialHeader(
    header,
    layout,
    conditions.map((condition) => ({ condition, reactionTime: null })),
  );
  return recordingFromSamples(
    {
      ...averages,
      channels: channels.map((index) => computedChannel(header.channels[index])),
      trials: { ...averages.trials!, averaged: counts },
    },
    means,
  );
}
