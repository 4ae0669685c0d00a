import type { Decomposition } from "../../../common/model/decomposition.ts";
import { NO_FILTERS } from "../../../common/model/filters.ts";
import type { Label } from "../../../common/model/labels.ts";
import type { Channel, Recording } from "../../../common/model/recording.ts";
import type { LockedAverage } from "../../../common/model/review.ts";
import { mean, quantile } from "../../../common/math/statistics.ts";
import { type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { findBlinks, skewness, smoothed } from "../../../native-workers/labellers/rules/blinks.ts";
import { findHeartbeats } from "../../../native-workers/labellers/rules/heartbeats.ts";
import { addScaled } from "../../../native-workers/linalg/vectors.ts";
import type { Analysis } from "../analysis.ts";
import { channelsWhere, goodSensors } from "../../../native-workers/recording/channels.ts";
import { removedRecording, sourcesAsSignals } from "../clean.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { goodRanges, packRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { remember } from "./remember.ts";

const MOST_SECONDS = 300;
const PIECE_SECONDS = 30;
const MOST_EVENTS = 120;
const LEAST_EVENTS = 3;

interface Kind {
  kind: LockedAverage["kind"];
  label: Label;
  /** The average reaches this far to both sides. */
  seconds: number;
  showsIt(channel: Channel): boolean;
  /** The events in one signal, and how plain they are there. */
  find(signal: Float32Array, samplingRate: number): { samples: number[]; merit: number };
}

const KINDS: Kind[] = [
  {
    kind: "blink",
    label: "eye",
    seconds: 0.5,
    showsIt: ({ type, name }) => type === "eog" || (type === "eeg" && /\bFp[12z]\b/i.test(name)),
    find(signal, samplingRate) {
      const smooth = smoothed(signal, samplingRate);
      const merit = Math.abs(skewness(smooth));
      const peaks = merit > 1 ? findBlinks(smooth, samplingRate) : [];
      // The high-pass rings beside a huge deflection, and that is no blink.
      const heights = peaks.map((sample) => Math.abs(smooth[sample]));
      const least = quantile(heights, 0.75) / 5;
      return { samples: peaks.filter((_, k) => heights[k] >= least), merit };
    },
  },
  {
    kind: "heartbeat",
    label: "heart",
    seconds: 0.4,
    showsIt: ({ type }) => type === "ecg",
    // The first that has beats wins, and channels come first.
    find: (signal, samplingRate) => ({ samples: findHeartbeats(signal, samplingRate), merit: 0 }),
  },
];

/** The windows around the events, from the channel or component in which they are plainest. */
function findWindows(
  analysis: Analysis,
  decomposition: Decomposition,
  { label, seconds, showsIt, find }: Kind,
): { foundIn: string; windows: SampleRange[] } | undefined {
  const { recording, badSpans } = analysis.prepared();
  const { samplingRate } = recording.header;
  const pieces = spreadPieces(
    goodRanges(recording.header, badSpans),
    MOST_SECONDS * samplingRate,
    PIECE_SECONDS * samplingRate,
  );
  const packed = packRanges(pieces);
  const reach = Math.round(seconds * samplingRate);

  function search(source: Recording, channels: number[]): { foundIn: string; merit: number; windows: SampleRange[] }[] {
    if (channels.length === 0) return [];
    const steady = filtered(analysis.team, source, { ...NO_FILTERS, highpass: 1 });
    const signals = channels.map(() => new Float32Array(totalLength(pieces)));
    pieces.forEach(({ start, stop }, index) => {
      analysis.onProgress({ stage: "Finding blinks and heartbeats" });
      steady.read(start, stop, channels).forEach((samples, k) => signals[k].set(samples, packed[index].start));
    });
    return signals.map((signal, k) => {
      const { samples, merit } = find(signal, samplingRate);
      const windows = samples.flatMap((sample) => {
        const index = packed.findIndex(({ start, stop }) => sample - reach >= start && sample + reach < stop);
        if (index < 0) return [];
        const start = pieces[index].start + sample - packed[index].start - reach;
        return [{ start, stop: start + 2 * reach + 1 }];
      });
      return { foundIn: source.header.channels[channels[k]].name, merit, windows: windows.slice(0, MOST_EVENTS) };
    });
  }

  const candidates = channelsWhere(recording.header, (channel) => !channel.bad && showsIt(channel));
  const alike = decomposition.components.flatMap((component) => (component.label === label ? [component.id - 1] : []));
  const found = [...search(recording, candidates), ...search(sourcesAsSignals(analysis, decomposition), alike)];
  // A signal with a few huge deflections is the most skewed of all, but misses most of the events.
  const least = Math.max(LEAST_EVENTS, ...found.map(({ windows }) => windows.length / 2));
  return found.filter(({ windows }) => windows.length >= least).sort((a, b) => b.merit - a.merit)[0];
}

/** Less the mean of its first tenth. */
function averageOver(
  { onProgress }: Analysis,
  recording: Recording,
  channels: number[],
  windows: SampleRange[],
): Float32Array[] {
  const length = windows[0].stop - windows[0].start;
  const sums = channels.map(() => new Float64Array(length));
  for (const { start, stop } of windows) {
    onProgress({ stage: "Averaging" });
    recording.read(start, stop, channels).forEach((samples, k) => addScaled(sums[k], 1 / windows.length, samples));
  }
  return sums.map((sum) => {
    const level = mean(sum.subarray(0, Math.ceil(length / 10)));
    return Float32Array.from(sum, (value) => value - level);
  });
}

/** The averages around blinks and around heartbeats, each where at least three can be found. */
export function lockedAverages(analysis: Analysis, decomposition: Decomposition): LockedAverage[] {
  const { recording } = analysis.prepared();
  const channels = goodSensors(recording.header);
  return KINDS.flatMap((of): LockedAverage[] => {
    const { kind } = of;
    const found = remember(analysis, decomposition, kind, () => {
      const best = findWindows(analysis, decomposition, of);
      return best && { ...best, before: averageOver(analysis, recording, channels, best.windows) };
    });
    if (!found) return [];
    const { foundIn, windows, before } = found;
    const removed = averageOver(analysis, removedRecording(analysis, decomposition), channels, windows);
    const after = before.map((curve, k) => curve.map((value, t) => value - removed[k][t]));
    const length = windows[0].stop - windows[0].start;
    const times = Float32Array.from({ length }, (_, t) => (t - (length - 1) / 2) / recording.header.samplingRate);
    return [{ kind, foundIn, count: windows.length, times, channels, before, after, removed }];
  });
}
