import { median } from "../../../common/math/statistics.ts";
import { clockDuration, type SampleRange, timeOfSample, totalLength } from "../../../common/model/timeline.ts";
import { goodSensors, groupsByType, namesOf } from "../../recording/channels.ts";
import { evenParts } from "../../recording/even-parts.ts";
import { goodRanges } from "../../recording/ranges.ts";
import { learnMainsOnce, subtractMainsOnce } from "../mains/shared.ts";
import type { RemovalInput } from "../removal.ts";
import { MEDIAN_FRAMES } from "./activity.ts";
import type { LearntMuscle, MuscleEpoch, MuscleSettings } from "./learnt.ts";
import { findMuscle, rounded } from "./sources.ts";
import { binCountAt, FIRST_HZ, FRAME_SECONDS, readSpectrograms } from "./spectrogram.ts";
import { HIGH_FROM_HZ } from "./spectrum-shape.ts";

const EPOCH_SECONDS = 240;
/** With many channels an epoch is shorter, so that its spectrograms hold at most so many values: 128 MB. */
const MOST_VALUES = 2 ** 24;
/** Less signal than this does not show what is calm. */
const LEAST_SECONDS = 4;
const LEAST_SAMPLING_RATE = 100;
/** A burst is widened by this on each side of the centres of its frames. */
const MARGIN_SECONDS = 0.25;

const SETTINGS: MuscleSettings = {
  frameSeconds: FRAME_SECONDS,
  firstHz: FIRST_HZ,
  measuredFromHz: HIGH_FROM_HZ,
  medianFrames: MEDIAN_FRAMES,
  mostSurge: 2.5,
  mostInFrame: 3,
  mostLasting: 1.8,
  edgeHz: 16,
  edgeOrder: 6,
  rampSeconds: 0.1,
  addedSeconds: 2,
  flatSeconds: 0.15,
};

/** Shares the ranges out among epochs of about equal length. */
function epochsOf(ranges: SampleRange[], mostSamples: number): SampleRange[][] {
  const total = totalLength(ranges);
  const length = total / Math.ceil(total / mostSamples);
  const epochs: SampleRange[][] = [];
  let passed = 0;
  for (const range of ranges) {
    // Pieces that meet within one epoch are joined again.
    for (const piece of evenParts(range, length / 8)) {
      const epoch = (epochs[Math.floor((passed + (piece.stop - piece.start) / 2) / length)] ??= []);
      if (piece.start > range.start && epoch.length > 0) epoch[epoch.length - 1].stop = piece.stop;
      else epoch.push(piece);
      passed += piece.stop - piece.start;
    }
  }
  return epochs;
}

/** Joins stretches of time that overlap, and gives them as onsets and durations. */
function merged(stretches: [from: number, to: number][]): LearntMuscle["bursts"] {
  const joined: [number, number][] = [];
  for (const [from, to] of stretches.sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && from <= last[1] + 0.002) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined.map(([from, to]) => [Number(from.toFixed(3)), Number((to - from).toFixed(3))]);
}

export function learnMuscle(input: RemovalInput): LearntMuscle {
  const { header } = input.recording;
  const { samplingRate } = header;
  const sensors = goodSensors(header);
  const ranges = goodRanges(header, input.badSpans).filter(
    ({ start, stop }) => stop - start > 2 * FRAME_SECONDS * samplingRate,
  );
  if (
    sensors.length === 0 ||
    samplingRate < LEAST_SAMPLING_RATE ||
    totalLength(ranges) < LEAST_SECONDS * samplingRate
  ) {
    return { groups: [], epochs: [], bursts: [], doubtful: [], settings: SETTINGS };
  }
  // Strong mains would leak into every bin of such short frames.
  const recording = subtractMainsOnce(input.recording, learnMainsOnce(input));
  const groups = [...groupsByType(sensors.map((channel) => header.channels[channel]))];
  const valuesPerSecond = (4 * binCountAt(samplingRate) * sensors.length) / FRAME_SECONDS;
  const parts = epochsOf(ranges, Math.min(EPOCH_SECONDS, MOST_VALUES / valuesPerSecond) * samplingRate);
  // The outer edges lie beyond the recording, so that the removal does not fade there.
  const edges = [-1, ...parts.slice(1).map(([{ start }]) => timeOfSample(header, start)), clockDuration(header) + 1];

  const epochs: MuscleEpoch[] = [];
  const doubtful = new Set<number>();
  const stretches: [number, number][] = [];
  const calmDensities: number[][][] = groups.map(() => []);
  parts.forEach((part, index) => {
    const { frames, coefficients } = readSpectrograms(input, recording, part, sensors);
    groups.forEach(([type, rows], group) => {
      const found = findMuscle(
        input,
        rows.map((row) => coefficients[row]),
        frames,
        type,
      );
      if (!found) return;
      calmDensities[group].push(found.calmDensities);
      for (const row of found.doubtfulRows) doubtful.add(sensors[rows[row]]);
      const { topHz, sources } = found;
      if (sources.length > 0) epochs.push({ from: edges[index], to: edges[index + 1], group, topHz, sources });
      for (const { start, stop } of found.bursts) {
        stretches.push([frames.times[start] - MARGIN_SECONDS, frames.times[stop - 1] + MARGIN_SECONDS]);
      }
    });
  });
  return {
    groups: groups.map(([, rows], group) => ({
      channels: namesOf(
        header,
        rows.map((row) => sensors[row]),
      ),
      calmDensities: rounded(rows.map((_, k) => median(calmDensities[group].map((densities) => densities[k])) || 0)),
    })),
    epochs,
    bursts: merged(stretches),
    doubtful: namesOf(header, [...doubtful]),
    settings: SETTINGS,
  };
}
