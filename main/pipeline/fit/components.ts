import type { Component, Decomposition, Separation } from "../../../common/decomposition.ts";
import type { Matrix } from "../../../common/matrix.ts";
import type { ChannelType } from "../../../common/recording.ts";
import { extremes } from "../../../common/statistics.ts";
import { blockLength, blocksOf, longestRange, totalLength } from "../../../common/timeline.ts";
import { labelEyes, REJECTION_CONFIDENCE } from "../../../native-workers/labels/eye.ts";
import { explainedVariance } from "../../../native-workers/measures/explained-variance.ts";
import { createWelch, windowLength } from "../../../native-workers/signal/welch.ts";
import { channelsWhere } from "../channels.ts";
import type { Context } from "../context.ts";
import { projectionOf } from "../projection.ts";
import { spreadPieces } from "../ranges.ts";
import { sensorDirections } from "../sensors.ts";
import type { FitData } from "./fit-data.ts";

/** Components x samples that are looked at: 200 MB. */
const MOST_VALUES = 5e7;
const HIGHEST_HZ = 100;
const EXCERPT_SECONDS = 10;
const EXCERPT_COLUMNS = 200;

/** The rows of each sensor type. */
export function groupsByType(sensors: { type: ChannelType }[]): Map<ChannelType, number[]> {
  return Map.groupBy(sensors.keys(), (row) => sensors[row].type);
}

function excerptOf(source: Float32Array, length: number): Float32Array {
  const edge = (column: number): number => Math.floor((column * length) / EXCERPT_COLUMNS);
  const columns = Array.from({ length: EXCERPT_COLUMNS }, (_, column) =>
    extremes(source, edge(column), Math.max(edge(column) + 1, edge(column + 1))),
  );
  return Float32Array.from(columns.flat());
}

/** For sources that are confined to bands: the power of each one's back-projection, as a share of these channels'. */
function powerShares(
  { mixing, mixingImag }: Separation,
  sources: Float32Array[],
  covariance: Matrix,
  rows: number[],
): number[] {
  const sum = (value: (row: number) => number): number => rows.reduce((total, row) => total + value(row), 0);
  const total = sum((row) => covariance.data[row * covariance.cols + row]);
  return sources.map((source, k) => {
    const power = source.reduce((squares, value) => squares + value * value, 0) / source.length;
    return (
      (power *
        sum((row) => mixing.data[row * mixing.cols + k] ** 2 + (mixingImag?.data[row * mixing.cols + k] ?? 0) ** 2)) /
      total
    );
  });
}

/** What review shows of each component: spectrum, excerpt, explained variance, and the suggested label. */
export function describeComponents(
  { team, onProgress }: Context,
  data: FitData,
  separation: Separation,
  covariance: Matrix,
): Pick<Decomposition, "components" | "binHz" | "excerptSeconds" | "warnings"> {
  const { mixing, unmixing } = separation;
  const { header } = data.recording;
  const { samplingRate } = header;
  const ranges = spreadPieces(data.ranges, MOST_VALUES / unmixing.rows, 20 * samplingRate);
  const sampleCount = totalLength(ranges);
  const eog = channelsWhere(header, ({ type, bad }) => type === "eog" && !bad);
  const signals = Array.from({ length: unmixing.rows + eog.length }, () => new Float32Array(sampleCount));
  const size = windowLength(samplingRate, 2, longestRange(ranges));
  const welch = createWelch(team, unmixing.rows, size, samplingRate);

  const projection = projectionOf(team, data.recording, data.channels, separation);
  const all = Array.from({ length: unmixing.rows }, (_, k) => k);
  let filled = 0;
  for (const range of ranges) {
    for (const { start, stop } of blocksOf(range, Math.max(size, blockLength(data.channels.length)))) {
      onProgress({ stage: "Describing components", fraction: filled / sampleCount });
      const sources = projection.sources(start, stop, all);
      welch.add(sources);
      [...sources, ...data.recording.read(start, stop, eog)].forEach((samples, k) => signals[k].set(samples, filled));
      filled += stop - start;
    }
  }

  const spectra = welch.result();
  const directions = sensorDirections(header);
  const sensors = data.channels.map((index) => ({ ...header.channels[index], direction: directions[index] }));
  const sources = signals.slice(0, unmixing.rows);
  const witnesses = eog.map((index, k) => ({ name: header.channels[index].name, signal: signals[unmixing.rows + k] }));
  const { labels, warnings } = labelEyes({ samplingRate, sensors, mixing, sources, spectra, eog: witnesses });

  const byType = groupsByType(sensors);
  const [types, groups] = [[...byType.keys()], [...byType.values()]];
  const variances = separation.spectral
    ? groups.map((rows) => ({ each: powerShares(separation, sources, covariance, rows) }))
    : explainedVariance(covariance, mixing, unmixing, groups);
  const excerptLength = Math.min(sampleCount, Math.round(EXCERPT_SECONDS * samplingRate));
  const components = labels.map((labelling, k): Component => ({
    id: k + 1,
    ...labelling,
    suggested: labelling.label === "eye" && labelling.confidence >= REJECTION_CONFIDENCE,
    variance: Object.fromEntries(types.map((type, group) => [type, variances[group].each[k]])),
    spectrum: Float32Array.from(spectra.power[k].subarray(0, Math.floor(HIGHEST_HZ / spectra.binHz) + 1)),
    excerpt: excerptOf(sources[k], excerptLength),
  }));
  return { components, binHz: spectra.binHz, excerptSeconds: excerptLength / samplingRate, warnings };
}
