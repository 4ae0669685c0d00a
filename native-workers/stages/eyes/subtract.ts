// Stored results replay through this file, background.ts and signals.ts, so their arithmetic must never change.
import { median } from "../../../common/math/statistics.ts";
import { isBrainType, type Recording } from "../../../common/model/recording.ts";
import {
  blockLength,
  blocksOf,
  countBefore,
  positionOfTime,
  type SampleRange,
  sampleAtTime,
  segmentOfSample,
  type Timeline,
} from "../../../common/model/timeline.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { findChannels } from "../../recording/channels.ts";
import { rangeOfTimes } from "../../recording/ranges.ts";
import { subtractByBlocks } from "../../recording/subtract-by-blocks.ts";
import { butterworth } from "../../signal/butterworth.ts";
import { aboveBackground } from "./background.ts";
import type { Axis, EyeEvent, LearntEyes, Reach, Shaping } from "./learnt.ts";
import { bridgeMissing, smoothed, weightedSum } from "./signals.ts";

const BLOCK_SECONDS = 30;
const LOWPASS_ORDER = 8;
/** The low-pass and the bands have settled after this long. */
const SETTLING_SECONDS = 1.5;

/** From 0 at or below 0 to 1 at or above 1, without corners. */
const rise = (along: number): number => (along >= 1 ? 1 : along <= 0 ? 0 : 0.5 - 0.5 * Math.cos(Math.PI * along));

/** The samples within reach of a time, in its own segment. Undefined for a time at which nothing was recorded. */
export function rangeAround(timeline: Timeline, time: number, [before, after]: Reach): SampleRange | undefined {
  const centre = sampleAtTime(timeline, time);
  if (centre === undefined) return undefined;
  const segment = segmentOfSample(timeline, centre);
  return {
    start: Math.max(segment.start, centre - Math.round(before * timeline.samplingRate)),
    stop: Math.min(segment.stop, centre + Math.round(after * timeline.samplingRate)),
  };
}

/** The events' windows or cores in order, with those that overlap joined. */
function joinedRanges(timeline: Timeline, events: EyeEvent[], part: "window" | "core"): SampleRange[] {
  const ranges = events.flatMap((event) => rangeAround(timeline, event.time, event[part]) ?? []);
  const joined: SampleRange[] = [];
  for (const range of ranges.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && range.start < last.stop) last.stop = Math.max(last.stop, range.stop);
    else if (range.stop - range.start > 1) joined.push(range);
  }
  return joined;
}

function overlapping(sorted: SampleRange[], { start, stop }: SampleRange): SampleRange[] {
  return sorted.slice(
    countBefore(sorted, (range) => range.stop <= start),
    countBefore(sorted, (range) => range.start < stop),
  );
}

/** Over a block: 1 inside the ranges, falling to 0 at their ends, except at the ends of the segment. */
function gate(ranges: SampleRange[], block: SampleRange, segment: SampleRange, taper: number): Float64Array {
  const weights = new Float64Array(block.stop - block.start);
  for (const { start, stop } of overlapping(ranges, block)) {
    for (let t = Math.max(start, block.start); t < Math.min(stop, block.stop); t++) {
      const opening = start === segment.start ? 1 : rise((t - start) / taper);
      const closing = stop === segment.stop ? 1 : rise((stop - 1 - t) / taper);
      weights[t - block.start] = opening * closing;
    }
  }
  return weights;
}

/**
 * What the slow signal would have been in the windows without the eyes: a line that meets it at both ends of each, so
 * that offsets and drifts stay and no step is made. Within a long window, and at the end of a segment, where the eyes
 * may be moving, the line passes through the signal's local median.
 * @param slow covers `read`, which reaches 1.5 `piece` beyond the block wherever a window does
 */
function baseline(
  slow: Float64Array,
  read: SampleRange,
  windows: SampleRange[],
  block: SampleRange,
  segment: SampleRange,
  piece: number,
): Float64Array {
  const line = new Float64Array(block.stop - block.start);
  for (const { start, stop } of windows) {
    const levelAt = (t: number): number => {
      const isOpenEnd = (t === start && start > segment.start) || (t === stop - 1 && stop < segment.stop);
      const at = t - read.start;
      return isOpenEnd ? slow[at] : median(slow.subarray(Math.max(0, at - (piece >> 1)), at + (piece >> 1)));
    };
    const count = Math.ceil((stop - 1 - start) / piece);
    const knot = (k: number): number => start + Math.round((k * (stop - 1 - start)) / count);
    for (let k = 0; k < count; k++) {
      const [from, to] = [knot(k), knot(k + 1)];
      if (to < block.start || from >= block.stop) continue;
      const [left, right] = [levelAt(from), levelAt(to)];
      for (let t = Math.max(from, block.start); t <= Math.min(to, block.stop - 1); t++)
        line[t - block.start] = left + ((right - left) * (t - from)) / (to - from);
    }
  }
  return line;
}

/** The eyes' signals, one for each row of weights. A few channels are read at a time, to bound the memory. */
function readSources(recording: Recording, channels: number[], weights: number[][], read: SampleRange): Float64Array[] {
  const sources = weights.map(() => new Float64Array(read.stop - read.start));
  const atOnce = Math.max(8, Math.floor(2 ** 22 / (read.stop - read.start)));
  for (const { start, stop } of blocksOf({ start: 0, stop: channels.length }, atOnce)) {
    const rows = recording.read(read.start, read.stop, channels.slice(start, stop)).map(bridgeMissing);
    sources.forEach((source, k) => addScaled(source, 1, weightedSum(weights[k].slice(start, stop), rows)));
  }
  return sources;
}

/** The recording less the events of one axis. */
export function subtractAxis(
  recording: Recording,
  learnt: Pick<LearntEyes, "channels" | "dead"> & { shaping: Shaping },
  { filters, events }: Axis,
): Recording {
  const { header } = recording;
  const windows = joinedRanges(header, events, "window");
  if (windows.length === 0 || filters.length === 0) return recording;
  const cores = joinedRanges(header, events, "core");
  const rate = header.samplingRate;
  const { shaping } = learnt;
  const channels = findChannels(header, learnt.channels, "to remove eye artifacts from");
  const cleaned = [...channels.keys()].filter((row) => isBrainType(header.channels[channels[row]].type));
  const dead = Map.groupBy(learnt.dead, ({ channel }) => channel);
  const taper = shaping.taperSeconds * rate;
  const piece = Math.round(shaping.baselineSeconds * rate);
  const fade = shaping.fadeSeconds * rate;
  const settling = Math.ceil((SETTLING_SECONDS + shaping.slowSeconds) * rate);
  const borders = [-Infinity, ...filters.slice(1).map(({ from }) => positionOfTime(header, from)), Infinity];

  function artifactIn(block: SampleRange, segment: SampleRange): Float64Array[] | undefined {
    const near = overlapping(windows, block);
    if (near.length === 0) return undefined;
    const [first, last] = [near[0].start, near[near.length - 1].stop];
    const read = {
      start: Math.max(segment.start, Math.max(first, block.start - piece) - (piece >> 1) - settling),
      stop: Math.min(segment.stop, Math.min(last, block.stop + piece) + (piece >> 1) + settling),
    };
    const inWindow = gate(near, block, segment, taper);
    const inCore = gate(cores, block, segment, taper);
    const rows = cleaned.map(() => new Float64Array(block.stop - block.start));
    filters.forEach(({ weights, maps, background }, index) => {
      const [from, to] = [borders[index], borders[index + 1]];
      if (from >= block.stop || to + fade <= block.start) return;
      readSources(recording, channels, weights, read).forEach((source, k) => {
        const passed = butterworth(source, rate, { high: shaping.lowpassHz }, LOWPASS_ORDER);
        const whole = background ? aboveBackground(passed, rate, background.edgesHz, background.powers[k]) : passed;
        const slow = smoothed(whole, shaping.slowSeconds * rate);
        const taken = baseline(slow, read, near, block, segment, piece).map((level, i) => {
          if (inWindow[i] === 0) return 0;
          const t = block.start + i;
          const at = t - read.start;
          const share = rise((t - from) / fade) - rise((t - to) / fade);
          return share * inWindow[i] * (slow[at] - level + inCore[i] * (whole[at] - slow[at]));
        });
        cleaned.forEach((row, i) => addScaled(rows[i], maps[k][row], taken));
      });
    });
    cleaned.forEach((row, i) => {
      for (const { onset, duration } of [undefined, learnt.channels[row]].flatMap((name) => dead.get(name) ?? [])) {
        const { start, stop } = rangeOfTimes(header, onset, onset + duration);
        for (let t = Math.max(block.start, Math.floor(start - taper)); t < Math.min(block.stop, stop + taper); t++)
          rows[i][t - block.start] *= rise(Math.max(start - t, t - stop + 1) / taper);
      }
    });
    return rows;
  }

  const blockSamples = Math.min(Math.round(BLOCK_SECONDS * rate), Math.max(piece, blockLength(channels.length)));
  const changed = cleaned.map((row) => channels[row]);
  return subtractByBlocks(recording, changed, blockSamples, artifactIn);
}
