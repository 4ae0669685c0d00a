import { type Matrix, matrixOf, multiply } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { randomRotation, symmetricEigen } from "../../linalg/dense.ts";
import type { Random } from "../../linalg/random.ts";
import {
  allocateTable,
  type SampleTable,
  storeSignals,
  tableMoments,
  transformTable,
} from "../../linalg/sample-table.ts";
import { dot } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Convergence } from "../method.ts";
import { type PicardOptions, solvePicard } from "../picard/solve.ts";
import { whiten } from "../whiten.ts";

/** For each trial, one signal a dimension. All have the same length. */
export type TrialSignals = Float64Array[][];

export interface IcaContext {
  team: Team;
  random: Random;
  onProgress: OnProgress;
}

export type IcaOptions = Partial<Omit<PicardOptions, "orthogonal">>;

/** `unmixing` is dimensions x dimensions and acts on the trials as they were given. */
export type Ica = Convergence & { unmixing: Matrix };

export const ICA_DEFAULTS = { extended: true, tolerance: 1e-5, maxIterations: 500 };

/** Float32 samples do not resolve a direction with less than this share of the strongest one's variance. */
export const LEAST_VARIANCE = 1e-12;

export function powerOf(signals: Float64Array[]): number {
  return signals.reduce((sum, signal) => sum + dot(signal, signal), 0);
}

/** The trials end to end, in the team's current scope. */
export function tableOfTrials(team: Team, trials: TrialSignals): SampleTable {
  const length = trials[0][0].length;
  const table = allocateTable(team, trials[0].length, trials.length * length);
  trials.forEach((signals, j) => storeSignals(team, table, j * length, signals));
  return table;
}

/** Whitens a table and runs Picard on it. Undefined where the table does not fill all its dimensions. */
export function icaOfTable(
  { team, random, onProgress }: IcaContext,
  table: SampleTable,
  options: IcaOptions,
): Ica | undefined {
  const size = table.channelCount;
  const { mean, covariance } = tableMoments(team, table);
  const { values } = symmetricEigen(covariance);
  if (!(values[size - 1] > LEAST_VARIANCE * values[0])) return undefined;
  if (size === 1)
    return { unmixing: matrixOf(1, 1, () => 1), converged: true, iterations: 0, history: [], warnings: [] };
  const { whitener } = whiten(covariance, new Array<number>(size).fill(1), size);
  return team.scope(() => {
    const whitened = transformTable(team, table, whitener, mean);
    const model = { ...ICA_DEFAULTS, ...options, orthogonal: false };
    const solved = solvePicard(team, whitened, randomRotation(size, random), model, onProgress);
    return { ...solved, unmixing: multiply(solved.unmixing, whitener) };
  });
}

export function icaOfTrials(context: IcaContext, trials: TrialSignals, options: IcaOptions = {}): Ica | undefined {
  return context.team.scope(() => icaOfTable(context, tableOfTrials(context.team, trials), options));
}
