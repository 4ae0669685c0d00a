import { InputError } from "../../../common/errors.ts";
import { type Filters, NO_FILTERS } from "../../../common/model/filters.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { designFilter } from "../../../native-workers/signal/filter-design.ts";
import type { Analysis } from "../analysis.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { goodRanges, partition, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import type { PlacedTrial } from "../trials/candidates.ts";
import { fittedTrials } from "../trials/fitted.ts";
import type { MethodInfo } from "../../../common/model/methods.ts";
import { fitsOn } from "./fits-on.ts";

/** Channels x samples that a fit holds in memory: 400 MB, and as much again once whitened. */
const MOST_VALUES = 1e8;
const PIECE_SECONDS = 20;

export const DEFAULT_HIGHPASS_HZ = { continuous: 1, trials: 0.5 };

/** The samples that a decomposition is fitted on. */
export interface FitData {
  /** The high-passed copy, on the prepared timeline. */
  recording: Recording;
  channels: number[];
  /** Where the fit is on trials: one for each of `allRanges`. */
  trials?: PlacedTrial[];
  /** The trials, or all that is good. */
  allRanges: SampleRange[];
  /** As much of that as may be held in memory. */
  ranges: SampleRange[];
  /** From the prepared data to the copy. */
  filters: Filters;
  /** All filters between the file and the copy. */
  taps: Float64Array[];
  warnings: string[];
}

/** The good channels of the chosen types. A lone reference channel is zero throughout, and is left out. */
export function fittableChannels({ prepared, pipeline }: Analysis): number[] {
  const { recording, montage } = prepared();
  const types: string[] = pipeline.separate.channels;
  const lone = montage.reference.length === 1 ? montage.reference[0] : undefined;
  return channelsWhere(
    recording.header,
    ({ name, type, bad }) => types.includes(type) && !bad && !(name === lone && type === "eeg"),
  );
}

export function fitChannels(analysis: Analysis): number[] {
  const channels = fittableChannels(analysis);
  if (channels.length >= 2) return channels;
  const { recording } = analysis.prepared();
  const types = analysis.pipeline.separate.channels;
  const present = [...new Set(recording.header.channels.map(({ type, bad }) => (bad ? `bad ${type}` : type)))].join(
    ", ",
  );
  throw new InputError(
    `A decomposition needs at least 2 good channels of the types ${types.join(", ")}, but there ${channels.length ? "is 1" : "are none"}. ` +
      `The recording has channels of these kinds: ${present}. Choose other types, or correct those of the channels.`,
  );
}

export function chooseFitData(analysis: Analysis, channels: number[], highpass: number): FitData {
  const { shielded, marked, badSpans, choices } = analysis.prepared();
  const { header } = shielded;
  const { paradigm, separate } = analysis.pipeline;
  const onTrials = fitsOn(separate) === "trials";
  const own = (onTrials && paradigm?.filters) || NO_FILTERS;
  const isFilteredAlready = (choices.filters.highpass ?? 0) >= highpass;
  const filters = { ...own, highpass: Math.max(own.highpass ?? 0, isFilteredAlready ? 0 : highpass) || null };
  const taps = designFilter(filters, header.samplingRate);

  const trials = onTrials ? fittedTrials(analysis) : undefined;
  const all = trials?.map(({ range }) => range!) ?? goodRanges(header, badSpans);
  if (all.length === 0)
    throw new InputError("There is no data to fit: all of the recording is marked bad. Remove some bad spans.");
  if (taps && header.sampleCount < taps.length) {
    const seconds = (samples: number): string => `${+(samples / header.samplingRate).toFixed(2)} s`;
    throw new InputError(
      `There is too little data: the recording lasts ${seconds(header.sampleCount)}, and the filter of the fit needs ${seconds(taps.length)}. ` +
        `Use a longer recording, or change the high-pass of the fit (--fit-highpass; 0 for none).`,
    );
  }
  const ranges = spreadPieces(
    all,
    MOST_VALUES / channels.length,
    onTrials ? Infinity : PIECE_SECONDS * header.samplingRate,
  );
  const share = Math.round((100 * totalLength(ranges)) / totalLength(all));
  return {
    recording: filtered(analysis.team, shielded, filters, partition(header, badSpans)),
    channels,
    trials,
    allRanges: all,
    ranges,
    filters,
    taps: [designFilter(choices.filters, marked.header.samplingRate), taps].filter((filter) => filter !== undefined),
    warnings:
      ranges === all
        ? []
        : [
            `To bound memory, the fit uses ${share}% of the data, in ${ranges.length} pieces spread evenly through the recording.`,
          ],
  };
}

/** In a file of trials, each is far shorter than the filter that suits a method for trials. */
export function fitHighpassOf({ pipeline, source }: Analysis, { needs }: Pick<MethodInfo, "needs">): number {
  return pipeline.separate.fitHighpass ?? (needs === "trials" && source.header.trials ? 0 : DEFAULT_HIGHPASS_HZ[needs]);
}
