import { InputError } from "../../../common/errors.ts";
import { DROPPED_BY_HAND, type Paradigm } from "../../../common/model/paradigm.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { ChannelType, RecordingEvent } from "../../../common/model/recording.ts";
import { median, peakToPeak } from "../../../common/math/statistics.ts";
import { countBefore, segmentRanges } from "../../../common/model/timeline.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import type { Prepared } from "../prepare.ts";
import { partition } from "../../../native-workers/recording/ranges.ts";
import { layOutTrials, type PlacedTrial, type TrialLayout } from "./candidates.ts";
import { cutTrials } from "./cut.ts";

const isKept = ({ dropped }: PlacedTrial): boolean => dropped === null;

/** Drops trials with missing samples or above a limit, then all but the best of each condition. Cleaning plays no part. */
function dropByAmplitude(
  { team, onProgress }: Context,
  { recording }: Prepared,
  layout: TrialLayout,
  paradigm: Paradigm,
): void {
  const limits: Partial<Record<ChannelType, number>> = paradigm.reject;
  const isRanked = (type: ChannelType): boolean => paradigm.keepBest !== null && ["eeg", "mag", "grad"].includes(type);
  const watched = channelsWhere(recording.header, ({ type, bad }) => !bad && (limits[type] || isRanked(type)));
  if (watched.length === 0) return;
  const channels = watched.map((index) => recording.header.channels[index]);
  const trials = layout.trials.filter(isKept);
  const cut = cutTrials(team, recording, layout, trials, paradigm);
  const amplitudes = segmentRanges(cut.header).map(({ start, stop }, index) => {
    onProgress({ stage: "Measuring trials", fraction: index / trials.length });
    return cut.read(start, stop, watched).map((samples) => peakToPeak(samples));
  });

  trials.forEach((trial, index) => {
    const excess = channels.map(({ type }, k) => amplitudes[index][k] / (limits[type] ?? Infinity));
    const worst = Math.max(...excess);
    if (worst <= 1) return;
    const k = excess.findIndex((value) => Object.is(value, worst));
    const { unit, factor } = displayUnit(channels[k].unit);
    const shown = (value: number): string => `${+(value * factor).toPrecision(4)} ${unit}`;
    trial.dropped = Number.isNaN(worst)
      ? `samples are missing in ${channels[k].name}`
      : `${channels[k].name} spans ${shown(amplitudes[index][k])}, above the limit of ${shown(limits[channels[k].type]!)}`;
  });

  if (paradigm.keepBest === null) return;
  const usual = channels.map((_, k) => median(amplitudes.map((row) => row[k]).filter(Number.isFinite)));
  const ranked = trials
    .map((trial, index) => ({
      trial,
      size: Math.max(...channels.map(({ type }, k) => (isRanked(type) ? amplitudes[index][k] / usual[k] || 0 : 0))),
    }))
    .filter(({ trial }) => isKept(trial))
    .sort((a, b) => a.size - b.size);
  for (const condition of layout.conditions) {
    for (const { trial } of ranked.filter(({ trial }) => trial.condition === condition).slice(paradigm.keepBest)) {
      trial.dropped = `not among the ${paradigm.keepBest} quietest of its condition`;
    }
  }
}

/** All trials, each kept or with the reason why not. */
export function selectTrials(
  context: Context,
  prepared: Prepared,
  events: RecordingEvent[],
  { paradigm, droppedTrials }: Pick<Pipeline, "paradigm" | "droppedTrials">,
): TrialLayout {
  const { header } = prepared.recording;
  const layout = layOutTrials(header, events, paradigm);
  const badRanges = partition(header, prepared.badSpans).filter(({ bad }) => bad);
  const byHand = droppedTrials.toSorted((a, b) => a - b);
  const reach = 0.5 / header.samplingRate;
  for (const trial of layout.trials.filter(isKept)) {
    const { start, stop } = trial.range!;
    if (byHand[countBefore(byHand, (onset) => onset < trial.onset - reach)] <= trial.onset + reach)
      trial.dropped = DROPPED_BY_HAND;
    else if (badRanges[countBefore(badRanges, (range) => range.stop <= start)]?.start < stop)
      trial.dropped = "it overlaps a bad span";
  }
  if (paradigm) dropByAmplitude(context, prepared, layout, paradigm);
  return layout;
}

/** Why a condition has no trial left, if one has none. */
export function emptyCondition({ trials, conditions }: TrialLayout): string | undefined {
  const empty = conditions.find((name) => !trials.some((trial) => trial.condition === name && isKept(trial)));
  if (empty === undefined) return undefined;
  const own = trials.filter(({ condition }) => condition === empty);
  if (own.length === 0)
    return `The condition "${empty}" has no trial: none of its stretches is as long as one piece. Shorten the pieces.`;
  const reasons = [...new Set(own.map(({ dropped }) => dropped))];
  return (
    `The condition "${empty}" has no trial left: all ${own.length} were dropped (${reasons.slice(0, 3).join("; ")}${reasons.length > 3 ? "; …" : ""}). ` +
    `Change the window or the limits, or remove the condition.`
  );
}

export function keptTrials(layout: TrialLayout): PlacedTrial[] {
  const problem = emptyCondition(layout);
  if (problem) throw new InputError(problem);
  return layout.trials.filter(isKept);
}
