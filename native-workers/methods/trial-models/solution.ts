// A fitted trial model in the form of every decomposition.
import type { TrialModelDetails } from "../../../common/model/details/trial-model.ts";
import { InputError } from "../../../common/errors.ts";
import {
  columnOf,
  identity,
  type Matrix,
  matrixOf,
  multiply,
  pickColumns,
  pickRows,
  transpose,
} from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { inConventionalForm } from "../convention.ts";
import { powerOf } from "../evoked-ica/ica.ts";
import type { FitInput, FittedTrials, Solution } from "../method.ts";
import { coreConsistency, degeneratePairs, overlapsOf } from "./diagnostics.ts";
import type { FittedModel } from "./fit.ts";
import type { Factors, Truncation } from "./model.ts";
import { latencyWarnings, nameByIndex, separationWarnings } from "./warnings.ts";

/** The order is too low if exact shifts change a source's latencies by this share of their deviation, and by so many samples. */
const TRUNCATION = { share: 0.2, samples: 0.1 };
/** The share of misfits for which trial selection is advised. */
const ADVISED_MISFITS = 0.05;

export interface Shifts {
  /** In samples. */
  maxShift: number;
  order: number;
}

/** The inverse of the maps. In the subspace the noise is white, so these are the filters with the least of it. */
function filtersOf(maps: Matrix): Matrix {
  const filters = solvePositive(multiply(transpose(maps), maps), transpose(maps));
  const unit = identity(maps.cols).data;
  if (multiply(filters, maps).data.every((value, at) => Math.abs(value - unit[at]) < 1e-4)) return filters;
  throw new InputError(
    `The model broke down: it cannot tell ${maps.cols} sources apart in these trials. Ask for fewer components, and mark trials with huge values as bad.`,
  );
}

/** In the final order, for sources that are `factors` times smaller, with amplitudes whose mean is positive and mean size is 1. */
function arranged({ maps, waveforms, amplitudes, latencies }: Factors, order: number[], factors: number[]): Factors {
  const sizes = order.map((f) => {
    const column = columnOf(amplitudes, f);
    return mean(column.map(Math.abs)) * (mean(column) < 0 ? -1 : 1);
  });
  const count = order.length;
  return {
    maps: pickColumns(maps, order),
    waveforms: matrixOf(
      count,
      waveforms.cols,
      (k, t) => (waveforms.data[order[k] * waveforms.cols + t] * sizes[k]) / factors[k],
    ),
    amplitudes: matrixOf(amplitudes.rows, count, (j, k) => amplitudes.data[j * count + order[k]] / sizes[k]),
    latencies: pickColumns(latencies, order),
  };
}

function trialModelOf(
  input: FitInput,
  { trials, kept, residuals, verdict }: FittedModel,
  model: Factors,
): FittedTrials {
  const { samplingRate } = input;
  const rows = new Map(kept.map((j, row) => [j, row]));
  const widened = ({ cols, data }: Matrix, unit: number): Matrix =>
    matrixOf(trials.length, cols, (j, k) => (rows.has(j) ? data[rows.get(j)! * cols + k] * unit : NaN));
  return {
    ...{ tmin: input.trials!.tmin, samplingRate, waveforms: model.waveforms },
    latencies: widened(model.latencies, 1 / samplingRate),
    amplitudes: widened(model.amplitudes, 1),
    trials: verdict.ratios.map((residual, j) => ({
      leftOut: rows.has(j)
        ? null
        : `the model does not fit it: its residual is ${+residual.toPrecision(2)} times the usual`,
      misfit: residuals[j] / powerOf(trials[j]) || 0,
      residual,
    })),
  };
}

function selectionWarnings({ trials }: FitInput, { kept, verdict }: FittedModel, selects: boolean): string[] {
  const all = trials!.kept;
  const passed = new Set(selects ? kept : verdict.kept);
  const ids = all.flatMap(({ id }, j) => (passed.has(j) ? [] : [id]));
  const named = `${ids.length} of ${all.length} trials (${ids.slice(0, 25).join(", ")}${ids.length > 25 ? ", …" : ""})`;
  if (selects) return ids.length ? [`Trial selection left out ${named}.`] : [];
  if (ids.length <= ADVISED_MISFITS * all.length) return [];
  return [
    `The model fits ${named} far worse than the rest, and they may have bent it. Try trial selection (--set selection=true).`,
  ];
}

function judgeTruncation(
  { changes, deviations }: Truncation,
  order: number[],
  taylorOrder: number,
  samplingRate: number,
): Pick<TrialModelDetails, "truncation"> & { warnings: string[] } {
  const affected = [...order.keys()].filter(
    (k) => changes[order[k]] > Math.max(TRUNCATION.samples, TRUNCATION.share * deviations[order[k]]),
  );
  const latencyChangeSeconds = Math.max(...changes) / samplingRate;
  const warning =
    `The shifts are too large for order ${taylorOrder}: exact shifts would change the latencies of ${nameByIndex(affected)} ` +
    `by as much as ${+(1000 * latencyChangeSeconds).toPrecision(2)} ms (root mean square). Raise the order, or choose FDSFA.`;
  return {
    truncation: { latencyChangeSeconds, isTooLarge: affected.length > 0 },
    warnings: affected.length ? [warning] : [],
  };
}

/** Components come in the order of their power in the subspace, that is, of how far they rise above the noise. */
export function solutionOf(input: FitInput, fitted: FittedModel, selects: boolean, shifts?: Shifts): Solution {
  const { subspace, fit, kept, trials } = fitted;
  const filters = filtersOf(fit.maps);
  const overlaps = overlapsOf(fit);
  const powers = Array.from({ length: overlaps.rows }, (_, f) => overlaps.data[f * overlaps.cols + f]);
  const pair = { mixing: multiply(subspace.maps, fit.maps), unmixing: multiply(filters, subspace.filters) };
  const { mixing, unmixing, order, factors } = inConventionalForm(pair, input.covariance, input.scales, powers);
  const model = arranged(fit, order, factors);

  const own = kept.map((j) => trials[j]);
  const measured = input.isRepeat ? undefined : fit.measureTruncation?.();
  const truncated = measured && judgeTruncation(measured, order, shifts!.order, input.samplingRate);
  const details: TrialModelDetails = {
    kind: "trial-model",
    subspace: subspace.spectrum,
    hasShifts: shifts !== undefined,
    explainedShare: 1 - kept.reduce((sum, j) => sum + fitted.residuals[j], 0) / powerOf(own.flat()),
    coreConsistency: shifts ? undefined : coreConsistency(own, fit),
    degeneratePairs: degeneratePairs(pickRows(pickColumns(overlaps, order), order)).map(([a, b]) => [a + 1, b + 1]),
    starts: fit.starts.map((outcome, k) => ({ kind: fitted.starts[k].kind, ...outcome })),
    bestStart: fit.bestStart,
    truncation: truncated?.truncation,
    residualLimit: selects ? fitted.verdict.limit : undefined,
  };
  return {
    ...{ mixing, unmixing, details, converged: fit.converged, history: fit.history, iterations: fit.history.length },
    isArranged: true,
    evokedSpectrum: subspace.spectrum,
    trialModel: trialModelOf(input, fitted, model),
    warnings: [
      ...subspace.warnings,
      ...separationWarnings(details, model.maps, pickRows(filters, order)),
      ...(truncated?.warnings ?? []),
      ...(shifts ? latencyWarnings(model, shifts.maxShift, input.samplingRate) : []),
      ...selectionWarnings(input, fitted, selects),
    ],
  };
}
