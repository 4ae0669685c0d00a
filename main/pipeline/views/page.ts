import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Filters } from "../../../common/model/filters.ts";
import type { Recording } from "../../../common/model/recording.ts";
import {
  blockLength,
  countBefore,
  type SampleRange,
  segmentRanges,
  type Timeline,
  timeOfSample,
} from "../../../common/model/timeline.ts";
import { needsDecomposition, type PageRequest, type TracePage } from "../../../common/api/views.ts";
import { addScaled } from "../../../native-workers/linalg/vectors.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesAsSignals } from "../clean.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { rangeOfTimes } from "../../../native-workers/recording/ranges.ts";
import { recordingAt } from "./stage.ts";

/** The page's part of one segment, drawn as groups of `step` samples. */
interface Stretch extends SampleRange {
  step: number;
  /** Where its points begin in the page. */
  firstPoint: number;
}

/**
 * With more than two samples to a column, a group of samples becomes two points, its least and its greatest value,
 * so that no spike is lost at any zoom. A point after each stretch breaks the line.
 */
function layOut(
  timeline: Timeline,
  { start, seconds, columns }: PageRequest,
): { stretches: Stretch[]; times: Float64Array } {
  const sample = 1 / timeline.samplingRate;
  const page = rangeOfTimes(timeline, start - sample, start + seconds + sample);
  const perColumn = (seconds * timeline.samplingRate) / columns;
  const step = perColumn > 2 ? Math.ceil(perColumn) : 1;
  const segments = segmentRanges(timeline);
  const stretches: Stretch[] = [];
  const times: number[] = [];
  for (
    let index = countBefore(segments, ({ stop }) => stop <= page.start);
    segments[index]?.start < page.stop;
    index++
  ) {
    const stretch = {
      start: Math.max(page.start, segments[index].start),
      stop: Math.min(page.stop, segments[index].stop),
      step,
      firstPoint: times.length,
    };
    stretches.push(stretch);
    for (let first = stretch.start; first < stretch.stop; first += step) {
      times.push(timeOfSample(timeline, first));
      if (step > 1) times.push(timeOfSample(timeline, Math.min(stretch.stop - 1, first + (step >> 1))));
    }
    times.push(times.at(-1) ?? start);
  }
  return { stretches, times: Float64Array.from(times) };
}

function writePoints(points: Float32Array, at: number, samples: Float64Array, step: number): void {
  if (step === 1) return points.set(samples, at);
  for (let first = 0; first < samples.length; first += step, at += 2) {
    let least = Infinity;
    let greatest = -Infinity;
    const last = Math.min(samples.length, first + step) - 1;
    for (let t = first; t <= last; t++) {
      const value = samples[t];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
    if (least > greatest) continue;
    const rises = samples[first] <= samples[last];
    points[at] = rises ? least : greatest;
    points[at + 1] = rises ? greatest : least;
  }
}

function readRows(
  recording: Recording,
  rows: PageRequest["rows"],
  needed: number[],
  start: number,
  stop: number,
): Float64Array[] {
  const read = recording.read(start, stop, needed);
  const samples = new Map(needed.map((channel, k) => [channel, read[k]]));
  const means = new Map<string, Float64Array>();
  return rows.map(({ plus, minus }) => {
    if (minus.length === 0) return samples.get(plus)!;
    const key = minus.join();
    if (!means.has(key)) {
      const mean = new Float64Array(stop - start);
      for (const channel of minus) addScaled(mean, 1 / minus.length, samples.get(channel)!);
      means.set(key, mean);
    }
    const difference = samples.get(plus)!.slice();
    addScaled(difference, -1, means.get(key)!);
    return difference;
  });
}

/** A display filter that the rate does not allow is left out: the signal holds nothing for it to remove. */
function possibleFilters({ highpass, lowpass, notch }: Filters, samplingRate: number): Filters {
  const below = (hz: number | null, limit: number): number | null => (hz && hz < limit ? hz : null);
  return {
    highpass: below(highpass, samplingRate / 2),
    lowpass: below(lowpass, samplingRate / 2 - 1),
    notch: below(notch, samplingRate / 2 - 2),
  };
}

function traceRows(
  { team, onProgress }: Context,
  source: Recording,
  rows: PageRequest["rows"],
  filters: Filters,
  stretches: Stretch[],
  pointCount: number,
): Float32Array[] {
  const recording = filtered(team, source, possibleFilters(filters, source.header.samplingRate));
  const needed = [...new Set(rows.flatMap(({ plus, minus }) => [plus, ...minus]))];
  const points = rows.map(() => new Float32Array(pointCount).fill(NaN));
  for (const { start, stop, step, firstPoint } of stretches) {
    const block = Math.ceil(blockLength(source.header.channels.length) / step) * step;
    for (let from = start; from < stop; from += block) {
      onProgress({ stage: "Drawing" });
      const at = firstPoint + ((from - start) / step) * (step > 1 ? 2 : 1);
      readRows(recording, rows, needed, from, Math.min(stop, from + block)).forEach((samples, row) =>
        writePoints(points[row], at, samples, step),
      );
    }
  }
  return points;
}

export function viewPage(analysis: Analysis, decomposition: Decomposition | null, request: PageRequest): TracePage {
  const { stage, rows, filters, component } = request;
  const recording = recordingAt(analysis, decomposition, stage);
  const { stretches, times } = layOut(recording.header, request);
  const trace = (of: Recording, wanted = rows): Float32Array[] =>
    traceRows(analysis, of, wanted, filters, stretches, times.length);
  if (!needsDecomposition(stage) || !decomposition) return { times, rows: trace(recording) };
  const hasSource = component && component <= decomposition.components.length;
  return {
    times,
    rows: trace(recording),
    before: stage === "cleaned" ? trace(analysis.prepared().recording) : undefined,
    source: hasSource
      ? trace(sourcesAsSignals(analysis, decomposition), [{ plus: component - 1, minus: [] }])[0]
      : undefined,
  };
}
