// The map and the curves of each removal, for its card in the window and its figure in the report.
import { mean } from "../../../common/math/statistics.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { RemovalKind, RemovalSummary, RemovalView } from "../../../common/model/removals.ts";
import {
  longestRange,
  sampleAtTime,
  type SampleRange,
  segmentOfSample,
  totalLength,
} from "../../../common/model/timeline.ts";
import { counted } from "../../../common/text/format.ts";
import type { Analysis } from "../analysis.ts";
import { type AppliedRemoval, appliedRemovals, summariseRemovals } from "./removal-summaries.ts";
import { samplePieces } from "./sample-pieces.ts";
import { addScaled, dot, maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { goodSensors, namesOf } from "../../../native-workers/recording/channels.ts";
import { rangeOfTimes, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { createWelch, windowLength } from "../../../native-workers/signal/welch.ts";

const MOST_EVENTS = 120;
const MOST_SPECTRUM_SECONDS = 60;
const HIGHEST_HZ = 130;
/** How far an average reaches to both sides. The other artifacts differ from event to event, and are shown as spectra. */
const AVERAGE_SECONDS: Partial<Record<RemovalKind, number>> = { eyes: 0.6, heart: 0.4 };

type Plots = Pick<RemovalView, "map" | "curves">;

/** The rows of the good sensors, and that of the channel to plot. */
interface Shown {
  channels: number[];
  row: number;
}

/** The mean over the windows, less its own first tenth. Windows in which a channel lacks samples do not count for it. */
function averageOf(
  analysis: Analysis,
  recording: Recording,
  channels: number[],
  windows: SampleRange[],
): Float64Array[] {
  const length = windows[0].stop - windows[0].start;
  const sums = channels.map(() => ({ values: new Float64Array(length), count: 0 }));
  for (const { start, stop } of windows) {
    analysis.onProgress({ stage: "Averaging" });
    recording.read(start, stop, channels).forEach((samples, k) => {
      if (samples.some(Number.isNaN)) return;
      addScaled(sums[k].values, 1, samples);
      sums[k].count++;
    });
  }
  return sums.map(({ values, count }) => {
    const level = mean(values.subarray(0, Math.ceil(length / 10)));
    return values.map((value) => (value - level) / (count || 1));
  });
}

/** Around the blinks if there are any, and else around the events of the commonest type. Undefined where none of them has room on both sides. */
function averagePlots(analysis: Analysis, removal: AppliedRemoval, { channels, row }: Shown): Plots | undefined {
  const { header } = removal.before;
  const reach = Math.round((AVERAGE_SECONDS[removal.kind] ?? 0) * header.samplingRate);
  const groups = [...Map.groupBy(removal.events, ({ type }) => type)].sort((a, b) => b[1].length - a[1].length);
  // Glances to the left and to the right cancel in an average.
  const chosen = groups.find(([type]) => type === "blink") ?? groups.at(0);
  if (!reach || !chosen) return undefined;
  const [type, events] = chosen;
  const whole = events.flatMap(({ time }) => {
    const sample = sampleAtTime(header, time);
    if (sample === undefined) return [];
    const { start, stop } = segmentOfSample(header, sample);
    return sample - reach >= start && sample + reach < stop
      ? [{ start: sample - reach, stop: sample + reach + 1 }]
      : [];
  });
  const windows = whole.filter((_, k) => k % Math.ceil(whole.length / MOST_EVENTS) === 0);
  if (windows.length === 0) return undefined;

  const [before, after] = [removal.before, removal.after].map((side) => averageOf(analysis, side, channels, windows));
  const sizes = before[row].map((value, t) => Math.abs(value - after[row][t]));
  const peak = sizes.indexOf(maxAbs(sizes));
  return {
    map: {
      channels: namesOf(header, channels),
      values: Float32Array.from(channels, (_, k) => before[k][peak] - after[k][peak]),
      isSigned: true,
    },
    curves: {
      of: "average",
      caption: `Average of ${counted(windows.length, type)}`,
      unit: header.channels[channels[row]].unit,
      x: Float32Array.from(sizes, (_, t) => (t - reach) / header.samplingRate),
      before: Float32Array.from(before[row]),
      after: Float32Array.from(after[row]),
    },
  };
}

/** Within the events, or for a steady artifact over all good data. */
function spectrumPlots(analysis: Analysis, removal: AppliedRemoval, { channels, row }: Shown): Plots {
  const { header } = removal.before;
  const { samplingRate } = header;
  const within = removal.events.map(({ onset, duration }) => rangeOfTimes(header, onset, onset + duration));
  const isInEvents = longestRange(within) >= samplingRate / 2;
  const all = isInEvents ? within : samplePieces(analysis, channels.length);
  const pieces = spreadPieces(all, MOST_SPECTRUM_SECONDS * samplingRate, 4 * samplingRate);
  const size = windowLength(samplingRate, isInEvents ? 0.4 : 2, longestRange(pieces));
  const welch = createWelch(analysis.team, 2, size, samplingRate);
  const energies = new Float64Array(channels.length);
  for (const { start, stop } of pieces) {
    analysis.onProgress({ stage: "Computing spectra" });
    const [before, after] = [removal.before, removal.after].map((side) => side.read(start, stop, channels));
    if (!before[row].some(Number.isNaN)) welch.add([before[row], after[row]]);
    before.forEach((samples, k) => {
      addScaled(samples, -1, after[k]);
      energies[k] += dot(samples, samples) || 0;
    });
  }
  const { binHz, power } = welch.result();
  const last = Math.min(power[0].length - 1, Math.floor(HIGHEST_HZ / binHz) + 1);
  const [before, after] = power.map((density) => Float32Array.from(density.subarray(1, last)));
  return {
    map: {
      channels: namesOf(header, channels),
      values: Float32Array.from(energies, (energy) => Math.sqrt(energy / totalLength(pieces)) || 0),
      isSigned: false,
    },
    curves: {
      of: "spectrum",
      caption: isInEvents ? "Spectrum during the events" : "Spectrum",
      unit: header.channels[channels[row]].unit,
      ...{ x: before.map((_, k) => (k + 1) * binHz), before, after },
    },
  };
}

function viewOf(analysis: Analysis, removal: AppliedRemoval, summary: RemovalSummary): RemovalView {
  const view = { ...summary, events: removal.events };
  const { header } = removal.before;
  const channels = goodSensors(header);
  if (summary.channel === null) return view;
  const shown = { channels, row: namesOf(header, channels).indexOf(summary.channel) };
  return { ...view, ...(averagePlots(analysis, removal, shown) ?? spectrumPlots(analysis, removal, shown)) };
}

export function viewRemovals(analysis: Analysis, decomposition: Decomposition): RemovalView[] {
  const removals = appliedRemovals(analysis, decomposition);
  return summariseRemovals(analysis, removals).map((summary, index) => viewOf(analysis, removals[index], summary));
}
