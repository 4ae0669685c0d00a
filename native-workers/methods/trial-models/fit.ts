// From the trials of a fit to a trial model: NAPCA, the starts, the solver, and trial selection around them.
import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { correctTrial } from "../../signal/trial-correction.ts";
import type { TrialSignals } from "../evoked-ica/ica.ts";
import type { FitInput } from "../method.ts";
import { prestimulusLength } from "../napca/intervals.ts";
import { type EvokedSubspace, filterTrials, findEvokedSubspace } from "../napca/subspace.ts";
import { type Fit, residualPowers } from "./model.ts";
import { judge, screen, type Verdict } from "./selection.ts";
import { type Start, startsFor } from "./starts.ts";

const LEAST_TRIALS = 5;
const MOST_COMPONENTS = 20;
const MOST_SCREENINGS = 3;
const MOST_SELECTIONS = 4;

export type Solver = (trials: TrialSignals, startMaps: Matrix[]) => Fit;

export interface FittedModel {
  subspace: EvokedSubspace;
  /** All trials of the input, in the subspace. */
  trials: TrialSignals;
  /** The indices of those that `fit` is of. */
  kept: number[];
  fit: Fit;
  starts: Start[];
  /** The power that the model leaves in each of all the trials. */
  residuals: number[];
  verdict: Verdict;
}

function checkSize({ stream, componentCount }: FitInput): void {
  const count = stream.pieces.length;
  if (count < LEAST_TRIALS) {
    throw new InputError(
      `A trial model learns from how single trials differ, and needs at least ${LEAST_TRIALS}, but there ${count === 1 ? "is 1" : `are ${count}`}. ` +
        `Use more trials, and no averages.`,
    );
  }
  if (componentCount > MOST_COMPONENTS)
    throw new InputError(
      `A trial model can have up to ${MOST_COMPONENTS} components, not ${componentCount}. Ask for fewer, or leave the number to NAPCA.`,
    );
}

function reduce(input: FitInput, kept: number[]): Pick<FittedModel, "subspace" | "trials"> {
  const subspace = findEvokedSubspace(input, { trials: kept.map((j) => input.stream.pieces[j]) });
  const trials = filterTrials(input, subspace.filters, subspace.origin);
  const { correction } = input.trials!;
  if (correction) for (const signal of trials.flat()) correctTrial(signal, correction);
  return { subspace, trials };
}

/**
 * With `selects`, gross misfits are first kept out of NAPCA, where each could claim a dimension. Then the model is
 * fitted and all trials are judged by it, until the same ones are kept.
 */
export function fitTrialModel(input: FitInput, solve: Solver, startCount: number, selects: boolean): FittedModel {
  prestimulusLength(input);
  checkSize(input);
  let kept = [...input.stream.pieces.keys()];
  let { subspace, trials } = reduce(input, kept);
  const pick = <T>(items: T[], indices: number[]): T[] => indices.map((j) => items[j]);
  for (let round = 0; selects && round < MOST_SCREENINGS; round++) {
    const passed = screen(trials).kept.filter((j) => kept.includes(j));
    if (passed.length === kept.length || passed.length < Math.max(LEAST_TRIALS, trials.length / 2)) break;
    kept = passed;
    ({ subspace, trials } = reduce(input, kept));
  }
  for (let round = 1; ; round++) {
    const own = pick(trials, kept);
    const starts = startsFor(input, own, startCount);
    const fit = solve(
      own,
      starts.map(({ maps }) => maps),
    );
    const sources = kept.length < trials.length ? fit.sourcesIn(trials) : [];
    kept.forEach((j, row) => (sources[j] = fit.sources[row]));
    const residuals = residualPowers(trials, fit.maps, sources);
    const verdict = judge(residuals);
    const isSettled = verdict.kept.join() === kept.join() || verdict.kept.length < LEAST_TRIALS;
    if (!selects || isSettled || round === MOST_SELECTIONS)
      return { subspace, trials, kept, fit, starts, residuals, verdict };
    kept = verdict.kept;
  }
}
