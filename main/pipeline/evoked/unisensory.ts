// A ground truth for real data (Kohl 2013, 4.3.1): each response's map from the trials in which it is alone.
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Unmixing } from "../../../common/model/evoked.ts";
import { columnOf, fromRows, type Matrix, matrixOf, pickRows, transpose } from "../../../common/math/matrix.ts";
import { dot } from "../../../native-workers/linalg/vectors.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { angularDeviation } from "../../../native-workers/measures/angular-deviation.ts";
import { napca } from "../../../native-workers/methods/napca/method.ts";
import { findEvokedSubspace } from "../../../native-workers/methods/napca/subspace.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { chooseFitData, fitHighpassOf } from "../fit/fit-data.ts";
import { fitInputOf, measure } from "../fit/fit-input.ts";
import { withBatchedTrials } from "../fit/batched-trials.ts";
import type { TrialLayout } from "../trials/candidates.ts";

interface Reference {
  map: Float64Array;
  /** What each channel is divided by, so that sensor types weigh alike. */
  scales: number[];
  warnings: string[];
}

/** They do not depend on the decomposition, so comparing methods costs one pass over the file. */
const references = new WeakMap<TrialLayout, Map<string, Reference>>();

export function checkConditions({ conditions }: Pick<TrialLayout, "conditions">, names: string[]): void {
  const unknown = names.find((name) => !conditions.includes(name));
  if (unknown !== undefined)
    throw new InputError(`There is no condition "${unknown}". The trials have ${nameList(conditions, 40)}.`);
  if (new Set(names).size < names.length)
    throw new InputError(`${names.join(", ")} names a condition twice. Give each stimulus its own.`);
}

function findReference(whole: Analysis, channels: number[], condition: string): Reference {
  // Nothing is taken from the settings of the fit, so that all methods are held against the same maps.
  const own = { method: napca.id, fitHighpass: null, components: 1, weights: null, fitConditions: [condition] };
  const separate = { ...whole.pipeline.separate, ...own, fitOn: "trials" as const };
  const analysis = { ...whole, pipeline: { ...whole.pipeline, separate } };
  const measured = measure(
    analysis,
    withBatchedTrials(chooseFitData(analysis, channels, fitHighpassOf(analysis, napca)), true),
    true,
  );
  const { maps, spectrum } = findEvokedSubspace(fitInputOf(analysis, measured, 1, undefined, []));
  const count = spectrum.suggestedDimension;
  const warning =
    count === 0
      ? `No response stands out in the trials of ${condition}, so its map may be noise.`
      : `The response to ${condition} has ${count} dimensions, and its map is only the strongest.`;
  return { map: maps.data, scales: measured.scales, warnings: count === 1 ? [] : [warning] };
}

function referenceOf(analysis: Analysis, channels: number[], condition: string): Reference {
  const known = references.get(analysis.trials()) ?? new Map<string, Reference>();
  references.set(analysis.trials(), known);
  const key = JSON.stringify([channels, condition]);
  if (!known.has(key)) known.set(key, findReference(analysis, channels, condition));
  return known.get(key)!;
}

function fitWarnings({ fitConditions, spectral }: Decomposition, alone: string[]): string[] {
  const seen = alone.filter((name) => fitConditions?.includes(name) ?? true);
  return [
    ...(seen.length
      ? [`The fit may have seen the trials of ${seen.join(" and ")}, which makes this test too easy.`]
      : []),
    ...(spectral
      ? [
          "This method's filters depend on frequency. The error is that of the one filter that stands for each component.",
        ]
      : []),
  ];
}

/** Pairs the two conditions with the components of the nearest maps, and measures what each filter passes of the other map. */
export function unmixingAgainst(analysis: Analysis, decomposition: Decomposition, alone: string[]): Unmixing {
  checkConditions(analysis.trials(), alone);
  if (decomposition.components.length < alone.length)
    throw new InputError("One component cannot part two responses. Decompose into 2 or more.");
  const channels = matchDecomposition(decomposition, analysis.prepared());
  const found = alone.map((condition) => referenceOf(analysis, channels, condition));
  const { scales } = found[0];
  const scaledMaps = (maps: Matrix): Matrix =>
    matrixOf(maps.rows, maps.cols, (i, k) => maps.data[i * maps.cols + k] / scales[i]);
  const { mixing, mixingImag, unmixing, unmixingImag } = decomposition;
  const truth = scaledMaps(transpose(fromRows(found.map(({ map }) => map))));
  const maps = { ...scaledMaps(mixing), imag: mixingImag && scaledMaps(mixingImag).data };
  const { pairs } = angularDeviation(truth, maps);

  const rows = pairs.map(({ column }) => column);
  const scaledFilters = (all: Matrix): Matrix => {
    const { cols, data } = pickRows(all, rows);
    return matrixOf(rows.length, cols, (k, i) => data[k * cols + i] * scales[i]);
  };
  return {
    filters: pairs.map(({ row, column, distance }) => {
      const sign = dot(columnOf(truth, row), columnOf(maps, column)) < 0 ? -1 : 1;
      const reference = found[row].map.map((value) => sign * value);
      return { condition: alone[row], component: column + 1, reference, angleDegrees: distance };
    }),
    error: amariIndex({ ...scaledFilters(unmixing), imag: unmixingImag && scaledFilters(unmixingImag).data }, truth),
    warnings: [...fitWarnings(decomposition, alone), ...found.flatMap(({ warnings }) => warnings)],
  };
}
