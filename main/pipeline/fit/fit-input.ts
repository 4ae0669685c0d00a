import { editionOf } from "../../../common/model/edition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { type SampleTable, tableMoments, transformTable } from "../../../native-workers/linalg/sample-table.ts";
import type { FitInput, FitStream } from "../../../native-workers/methods/method.ts";
import { streamMoments } from "../../../native-workers/methods/stream-moments.ts";
import { scalesByType, whiten, type Whitening } from "../../../native-workers/methods/whiten.ts";
import type { Analysis } from "../analysis.ts";
import { packRanges } from "../../../native-workers/recording/ranges.ts";
import { correctionOf } from "../trials/cut.ts";
import type { FitData } from "./fit-data.ts";
import { findRank, type Rank } from "./rank.ts";
import { conditionsOf, loadTable, streamOf } from "./stream.ts";

/** Samples for each of the n² weights below which a solution is unsteady. */
const ADVISED_SAMPLES_PER_WEIGHT = 20;

/** The data of a fit, with what every method needs to know of them. */
export interface Measured extends Rank {
  data: FitData;
  /** The ranges that were measured: all of them when streaming, and else those in the table. */
  ranges: SampleRange[];
  table?: SampleTable;
  mean: Float64Array;
  covariance: Matrix;
  scales: number[];
}

export function measure(analysis: Analysis, data: FitData, streams: boolean): Measured {
  const ranges = streams ? data.allRanges : data.ranges;
  const table = streams ? undefined : loadTable(analysis, data);
  const { mean, covariance } = table
    ? tableMoments(analysis.team, table)
    : streamMoments(analysis, streamOf(data, ranges));
  analysis.onProgress({ stage: "Measuring the rank" });
  const channels = data.channels.map((index) => data.recording.header.channels[index]);
  const flat = channels.find((_, row) => !(covariance.data[row * covariance.cols + row] > 0));
  if (flat) throw new InputError(`${flat.name} is flat in all the data of the fit. Mark it as bad.`);
  const scales = scalesByType(
    covariance,
    channels.map(({ type }) => type),
  );
  return { data, ranges, table, mean, covariance, scales, ...findRank(analysis.prepared(), data, covariance) };
}

export function determinableCount(sampleCount: number): number {
  return Math.floor(Math.min(sampleCount / 20, Math.sqrt(2 * sampleCount)));
}

/** Refuses more components than the rank, or than the samples can determine. */
function checkComponentCount(count: number, { rank, note, ranges }: Measured): void {
  const sampleCount = totalLength(ranges);
  const possible = determinableCount(sampleCount);
  if (rank === 0) throw new InputError(`There is nothing to decompose: the data have rank 0 (${note}).`);
  if (count > rank && rank <= possible) {
    throw new InputError(
      `Asked for ${count} components, but the data have rank ${rank} (${note}). Ask for ${rank} or fewer.`,
    );
  }
  if (count <= possible) return;
  const remedy =
    possible < 2 ? "Use a longer recording" : `Use a longer recording, or ask for ${possible} components or fewer`;
  throw new InputError(
    `There is too little data: ${sampleCount.toLocaleString("en")} samples cannot determine ${count} components. ${remedy}.`,
  );
}

function fewSamplesWarning(count: number, sampleCount: number): string[] {
  const advised = Math.max(2, Math.floor(Math.sqrt(sampleCount / ADVISED_SAMPLES_PER_WEIGHT)));
  if (count <= advised) return [];
  return [
    `${sampleCount.toLocaleString("en")} samples are few for ${count} components, so the weaker ones may not be stable. They would suit about ${advised}.`,
  ];
}

/** What a method is given. Whitening is done when the method first asks for it, and adds its `warnings` then. */
export function fitInputOf(
  analysis: Analysis,
  measured: Measured,
  defaultCount: number,
  emptyRoom: FitStream | undefined,
  warnings: string[],
): FitInput {
  const { team, onProgress } = analysis;
  const { components, seed } = analysis.pipeline.separate;
  const { data, mean, covariance, scales, rank } = measured;
  const componentCount = components ?? Math.min(rank, defaultCount);
  checkComponentCount(componentCount, measured);
  const { samplingRate } = data.recording.header;
  let whitening: Whitening | undefined;
  let whitened: SampleTable | undefined;
  return {
    ...{ team, onProgress, componentCount, rank, mean, covariance, scales, emptyRoom },
    random: createRandom(seed),
    edition: editionOf(analysis.pipeline),
    isCountOpen: components === null,
    samplingRate,
    stream: streamOf(data, data.allRanges),
    trials: data.trials && {
      tmin: analysis.trials().tmin,
      kept: data.trials.map(({ id, condition, reactionTime }) => ({ id, condition, reactionTime })),
      correction: correctionOf(analysis.trials(), analysis.pipeline.paradigm, samplingRate),
    },
    conditions: (names) => conditionsOf(analysis, data, data.allRanges, names),
    pieces: packRanges(data.ranges),
    get whitening() {
      return (whitening ??= whiten(covariance, scales, componentCount));
    },
    get whitened() {
      if (whitened) return whitened;
      const table = measured.table ?? loadTable(analysis, data);
      warnings.push(...data.warnings, ...fewSamplesWarning(componentCount, table.sampleCount));
      onProgress({ stage: "Whitening" });
      return (whitened = transformTable(
        team,
        table,
        (whitening ??= whiten(covariance, scales, componentCount)).whitener,
        mean,
      ));
    },
  };
}
