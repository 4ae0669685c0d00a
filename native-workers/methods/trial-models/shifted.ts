// Shifted factor analysis: with exact shifts (FDSFA, Kohl 2013, 5.5.1), or with their Taylor series (TDSFA, 5.6).
import { columnOf, type Matrix, matrixOf, rowOf, zeros } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { scaled } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { powerOf, type TrialSignals } from "../evoked-ica/ica.ts";
import { descend, startFrom, weightedMeans } from "./descent.ts";
import {
  bestOf,
  type Factors,
  fallOfLoss,
  type Fit,
  mixTrial,
  outcomesOf,
  residualPowers,
  type Run,
  runTogether,
  type Stopping,
  type Truncation,
} from "./model.ts";
import { EXACT, holdTrials, type Pass, type PassResult, type ShiftedTrials } from "./passes.ts";
import { delayed, type Grid, gridOf, onCircles } from "./spectra.ts";

export interface ShiftOptions extends Stopping {
  /** Of the Taylor series, from 1, or `EXACT`. */
  order: number;
  /** In samples. */
  maxShift: number;
  /** The highest frequency of the waveforms, in cycles a sample. */
  highest: number;
}

/** Starts are compared once their iterations gain less than this, or after so many. Only the best goes on. */
const HEAT: Stopping = { tolerance: 1e-5, maxIterations: 40 };
/** How often the model renews what is assumed beyond the trials' edges, at most; the gain for which it goes on, in tolerances; and the iterations between. */
const MARGIN_ROUNDS = { most: 30, gain: 100, iterations: 2 };
const PLACING_PASSES = 6;

interface Setting {
  team: Team;
  grid: Grid;
  options: ShiftOptions;
  onProgress: OnProgress;
}

function onTrials<T>(
  { team, grid, options }: Setting,
  trials: TrialSignals,
  expected: TrialSignals | undefined,
  work: (held: ShiftedTrials) => T,
): T {
  const spectra = fastMultiply(team, onCircles(grid, trials, expected), grid.analysis);
  return team.scope(() => work(holdTrials(team, grid, spectra, trials[0].length, options.maxShift, options.order)));
}

/** Each source in each trial, on the whole circle. */
function circlesOf({ team, grid }: Setting, held: ShiftedTrials, model: Factors, order: number): TrialSignals {
  const [{ sources }] = held.pass([{ model, action: "sum", order, wantsSources: true }]);
  const signals = fastMultiply(team, sources!, grid.synthesis);
  const { rows, cols } = model.amplitudes;
  return Array.from({ length: rows }, (_, j) =>
    Array.from(rowOf(model.amplitudes, j), (amplitude, f) => scaled(rowOf(signals, j * cols + f), amplitude)),
  );
}

function withinTrials({ length }: Grid, circles: TrialSignals): TrialSignals {
  return circles.map((signals) => signals.map((signal) => signal.subarray(0, length)));
}

/**
 * Expectation-maximisation, in which the samples beyond the trials' edges are missing. So the loss that it lowers is
 * that within the trials, and a response that an edge cuts off does not pull its latency towards zero.
 */
function finish(
  setting: Setting,
  trials: TrialSignals,
  from: Run<Factors>,
  order: number,
  stopping: Stopping,
): Run<Factors> & { sources: TrialSignals } {
  const { grid, options, onProgress } = setting;
  const power = powerOf(trials.flat());
  const lossOf = ({ maps }: Factors, circles: TrialSignals): number =>
    trials.length * mean(residualPowers(trials, maps, withinTrials(grid, circles)));
  let { model, history } = from;
  let converged = false;
  let circles = onTrials(setting, trials, undefined, (held) => circlesOf(setting, held, model, options.order));
  let loss = lossOf(model, circles);
  for (let round = 1, gain = Infinity, isLast = false; !isLast && history.length < stopping.maxIterations; round++) {
    isLast = round === MARGIN_ROUNDS.most || !(gain > MARGIN_ROUNDS.gain * stopping.tolerance);
    const maxIterations = Math.min(
      stopping.maxIterations - history.length,
      isLast ? Infinity : MARGIN_ROUNDS.iterations,
    );
    const expected = circles.map((sources) => mixTrial(model.maps, sources));
    onTrials(setting, trials, expected, (held) => {
      const solver = descend(model, held.power, options.maxShift, order, { ...stopping, maxIterations });
      const [run] = runTogether([solver], held.pass, "Finishing the best start", onProgress);
      model = run.model;
      converged = isLast && run.converged;
      history = [...history, ...run.history];
      circles = circlesOf(setting, held, model, order);
    });
    const next = lossOf(model, circles);
    [gain, loss] = [fallOfLoss(loss, next, power), next];
  }
  return { model, loss, converged, history, sources: withinTrials(grid, circles) };
}

/** Compares the latencies of a Taylor model with those that exact shifts give from there. */
function truncationOf(setting: Setting, trials: TrialSignals, model: Factors): Truncation {
  const exact = finish(setting, trials, { model, loss: NaN, converged: false, history: [] }, EXACT, HEAT).model;
  const spread = (values: Matrix): number[] => {
    const centres = weightedMeans(values, exact.amplitudes);
    const squares = { ...values, data: values.data.map((value, at) => (value - centres[at % values.cols]) ** 2) };
    return weightedMeans(squares, exact.amplitudes).map(Math.sqrt);
  };
  const changes = {
    ...exact.latencies,
    data: exact.latencies.data.map((value, at) => value - model.latencies.data[at]),
  };
  return { changes: spread(changes), deviations: spread(exact.latencies) };
}

function sourcesIn(setting: Setting, { maps, waveforms }: Factors, trials: TrialSignals): TrialSignals {
  const { order } = setting.options;
  return onTrials(setting, trials, undefined, (held) => {
    let model = {
      maps,
      waveforms,
      amplitudes: zeros(trials.length, maps.cols),
      latencies: zeros(trials.length, maps.cols),
    };
    for (let pass = 0; pass < PLACING_PASSES; pass++)
      model = { ...model, ...held.pass([{ model, action: pass % 3 ? "refine" : "search", order }])[0] };
    return withinTrials(setting.grid, circlesOf(setting, held, model, order));
  });
}

/** @param startMaps square: dimensions x sources */
export function fitShifted(
  team: Team,
  trials: TrialSignals,
  startMaps: Matrix[],
  options: ShiftOptions,
  onProgress: OnProgress,
): Fit {
  const { order, maxShift } = options;
  const grid = gridOf(trials[0][0].length, maxShift, options.highest);
  const setting = { team, grid, options, onProgress };
  const heat = {
    tolerance: Math.max(HEAT.tolerance, options.tolerance),
    maxIterations: Math.min(HEAT.maxIterations, Math.ceil(options.maxIterations / 2)),
  };
  const heats = onTrials(setting, trials, undefined, (held) => {
    function* solver(maps: Matrix): Generator<Pass, Run<Factors>, PassResult> {
      const start = yield* startFrom(maps, trials.length, grid.bins, maxShift, order);
      return yield* descend(start, held.power, maxShift, order, heat);
    }
    const runs = runTogether(startMaps.map(solver), held.pass, order === EXACT ? "FDSFA" : "TDSFA", onProgress);
    return { runs, starts: outcomesOf(runs, held.power) };
  });
  const bestStart = bestOf(heats.runs);
  const { model, converged, history, sources } = finish(setting, trials, heats.runs[bestStart], order, options);

  const { rows, cols, data } = model.latencies;
  const centres = Array.from({ length: cols }, (_, f) => mean(columnOf(model.latencies, f)));
  const circles = fastMultiply(team, delayed(grid, model.waveforms, centres), grid.synthesis);
  return {
    ...{ maps: model.maps, amplitudes: model.amplitudes, converged, history, sources, bestStart, starts: heats.starts },
    waveforms: matrixOf(cols, grid.length, (f, t) => circles.data[f * grid.size + t]),
    latencies: matrixOf(rows, cols, (j, f) => data[j * cols + f] - centres[f]),
    sourcesIn: (others) => sourcesIn(setting, model, others),
    measureTruncation: order === EXACT ? undefined : () => truncationOf(setting, trials, model),
  };
}
