import { type Matrix, matrixOf, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import { median, quantile } from "../../../common/math/statistics.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import type { Team } from "../../backend/threads/team.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { dot } from "../../linalg/vectors.ts";
import { powerOf } from "./averages.ts";
import type { Epoch } from "./epochs.ts";

const BLOCK_SECONDS = 0.5;
const MOST_SAMPLES = 4000;
/** Added to the diagonal of a covariance, as a share of it, however long the epoch. */
const LEAST_RIDGE = 0.003;
/** A channel is dead while it has less than this share of its upper quartile of power. */
const DEAD_POWER = 1e-3;
const LEAST_LIVE_SHARE = 0.97;

/** The activity of all channels in one band, against which the heartbeat is found and measured. */
export interface Background {
  signals: Float32Array[];
  /** Each channel's usual root mean square; 0 for a dead one. */
  scales: number[];
  /** For what share of the time each channel is live. */
  liveShares: number[];
  /** Filters ignore a channel that is dead at times: they would count on it to cancel the background of the others. */
  isUsed: boolean[];
  covariance: Matrix;
  /** The inverse of the covariance of the channels that are used. */
  precision: Matrix;
  /** For each sample: 1 where the channels are as calm as usual, and less by the factor by which they are larger. */
  calm: Float32Array;
}

export function times(matrix: Matrix, vector: Float64Array): Float64Array {
  return Float64Array.from({ length: matrix.rows }, (_, row) => dot(rowOf(matrix, row), vector));
}

/** The inverse of a covariance over the channels that filters may use, with 0 for the others. */
function precisionOf({ rows: count, data }: Matrix, isUsed: boolean[]): Matrix {
  const entry = (i: number, j: number): number => (isUsed[i] && isUsed[j] ? data[i * count + j] : Number(i === j));
  const selection = matrixOf(count, count, (i, j) => Number(i === j && isUsed[i]));
  return solvePositive(matrixOf(count, count, entry), selection);
}

/** The background with more noise on each channel, of these variances, that no other channel shares. */
export function withOwnNoise(background: Background, variances: number[]): Background {
  const { rows: count, data } = background.covariance;
  const covariance = matrixOf(count, count, (i, j) => data[i * count + j] + (i === j ? variances[i] : 0));
  return { ...background, covariance, precision: precisionOf(covariance, background.isUsed) };
}

/** From each channel's power in each block: its usual root mean square, and for what share of the time it is live. */
function levelsOf(powers: number[][]): Pick<Background, "scales" | "liveShares" | "isUsed"> {
  const live = powers.map((own) => {
    const floor = Math.max(DEAD_POWER * quantile(own, 0.75), 1e-40);
    return own.filter((power) => power > floor);
  });
  const liveShares = live.map(({ length }, row) => length / powers[row].length);
  // Where all channels fall silent together, as in burst suppression, none is dead.
  const usualShare = median(liveShares.filter((share) => share > 0));
  const shares = liveShares.map((share) => Math.min(1, share / usualShare) || 0);
  return {
    scales: live.map((own) => Math.sqrt(median(own)) || 0),
    liveShares: shares,
    isUsed: shares.map((share) => share >= LEAST_LIVE_SHARE),
  };
}

/**
 * @param bandwidthHz of the signals, which says how many of their samples are independent
 * @param isGood false for the positions from which nothing may be learnt
 */
export function backgroundOf(
  team: Team,
  epoch: Epoch,
  signals: Float32Array[],
  bandwidthHz: number,
  isGood: (position: number) => boolean,
): Background {
  const { length, samplingRate } = epoch;
  const blocks = [...blocksOf({ start: 0, stop: length }, Math.ceil(BLOCK_SECONDS * samplingRate))];
  const powers = signals.map((signal) => blocks.map(({ start, stop }) => powerOf(signal, start, stop)));
  const levels = levelsOf(powers);
  const { scales } = levels;
  const loudness = blocks.map((_, k) =>
    powers.reduce((sum, own, row) => sum + (scales[row] && own[k] / scales[row] ** 2), 0),
  );
  const limit = 2 * median(loudness.filter((value) => value > 0));
  const calm = new Float32Array(length);
  blocks.forEach(({ start, stop }, k) =>
    calm.fill(loudness[k] > limit ? Math.sqrt(limit / loudness[k]) : 1, start, stop),
  );

  const stride = Math.max(samplingRate / bandwidthHz / 3, length / MOST_SAMPLES, 1);
  const picks = Array.from({ length: Math.floor(length / stride) }, (_, k) => Math.floor(k * stride)).filter(isGood);
  const count = signals.length;
  const table = zeros(count, picks.length || 1);
  signals.forEach((signal, row) => {
    const samples = rowOf(table, row);
    for (let k = 0; k < picks.length; k++) samples[k] = signal[picks[k]] * calm[picks[k]];
  });
  const { data } = fastMultiply(team, table, transpose(table));
  const independent = table.cols * Math.min(1, (2 * bandwidthHz * stride) / samplingRate);
  const ridge = LEAST_RIDGE + 0.3 * (count / independent) ** 2;
  const covariance = matrixOf(
    count,
    count,
    (i, j) => data[i * count + j] / table.cols + (i === j ? ridge * scales[i] ** 2 : 0),
  );
  return { signals, ...levels, covariance, precision: precisionOf(covariance, levels.isUsed), calm };
}
