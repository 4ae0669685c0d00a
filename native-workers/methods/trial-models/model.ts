import type { StartOutcome } from "../../../common/model/details/trial-model.ts";
import { type Matrix, rowOf } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { powerOf, type TrialSignals } from "../evoked-ica/ica.ts";

/** Dimension d of trial j is the sum over k of maps[d, k] amplitudes[j, k] waveforms[k](t - latencies[j, k]). */
export interface Factors {
  /** dimensions x sources */
  maps: Matrix;
  /** sources x samples */
  waveforms: Matrix;
  /** trials x sources */
  amplitudes: Matrix;
  /** trials x sources, in samples */
  latencies: Matrix;
}

export interface Stopping {
  tolerance: number;
  maxIterations: number;
}

/** Where a solver ends from one start. */
export interface Run<Model> {
  model: Model;
  /** The squared residual. */
  loss: number;
  converged: boolean;
  /** The share by which each iteration lowered the loss. */
  history: number[];
}

/** For each source, in samples: the root mean square by which exact shifts would change its latencies, and their deviation then. */
export interface Truncation {
  changes: number[];
  deviations: number[];
}

/** The best fit of a model to some trials. */
export interface Fit extends Factors, Omit<Run<Factors>, "model" | "loss"> {
  /** What the model makes of each source in each trial. */
  sources: TrialSignals;
  starts: Omit<StartOutcome, "kind">[];
  bestStart: number;
  /** The sources in any trials, with maps and waveforms held. */
  sourcesIn(trials: TrialSignals): TrialSignals;
  /** Of a Taylor model. */
  measureTruncation?: () => Truncation;
}

/** Rounding hides the fall of a loss that is below this share of the data's power. */
const LEAST_LOSS_SHARE = 1e-5;

export function fallOfLoss(before: number, after: number, power: number): number {
  return Math.max(0, before - after) / Math.max(before, LEAST_LOSS_SHARE * power);
}

/** The signals of one trial that these sources give. */
export function mixTrial(maps: Matrix, sources: Float64Array[]): Float64Array[] {
  return Array.from({ length: maps.rows }, (_, d) => {
    const signal = new Float64Array(sources[0].length);
    rowOf(maps, d).forEach((weight, k) => addScaled(signal, weight, sources[k]));
    return signal;
  });
}

/** The power that the model leaves in each trial. */
export function residualPowers(trials: TrialSignals, maps: Matrix, sources: TrialSignals): number[] {
  return trials.map((signals, j) => {
    const residuals = mixTrial(maps, sources[j]);
    residuals.forEach((residual, d) => addScaled(residual, -1, signals[d]));
    return powerOf(residuals);
  });
}

/** The index of the least loss. A start that has broken down comes last. */
export function bestOf(runs: Run<unknown>[]): number {
  const losses = runs.map(({ loss }) => (Number.isNaN(loss) ? Infinity : loss));
  return losses.indexOf(Math.min(...losses));
}

export function outcomesOf(runs: Run<unknown>[], power: number): Fit["starts"] {
  return runs.map(({ loss, history, converged }) => ({
    explainedShare: 1 - loss / power || 0,
    iterations: history.length,
    converged,
  }));
}

/** Runs solvers in step, so that one round of the team answers what all of them ask. */
export function runTogether<Question, Answer, Result>(
  solvers: Generator<Question, Result, Answer>[],
  answer: (questions: Question[]) => Answer[],
  stage: string,
  onProgress: OnProgress,
): Result[] {
  const states = solvers.map((solver) => solver.next());
  for (let round = 1; ; round++) {
    const open = [...states.keys()].filter((k) => !states[k].done);
    if (open.length === 0) return states.map(({ value }) => value as Result);
    const done = solvers.length - open.length;
    onProgress(
      solvers.length > 1
        ? { stage: `${stage}, ${solvers.length} starts`, fraction: done / solvers.length }
        : { stage, iteration: round },
    );
    answer(open.map((k) => states[k].value as Question)).forEach(
      (reply, i) => (states[open[i]] = solvers[open[i]].next(reply)),
    );
  }
}
