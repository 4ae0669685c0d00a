import type { SpatialPair } from "../../../common/model/decomposition.ts";
import type { SmicaDetails } from "../../../common/model/details/smica.ts";
import { inWords } from "../../../common/text/format.ts";
import { columnOf, fromRows, type Matrix, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { congruence } from "../../linalg/congruence.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { dot } from "../../linalg/vectors.ts";
import { inConventionalForm } from "../convention.ts";
import type { FitInput, Solution } from "../method.ts";
import { misfitByBand, proportionalGroups, sensorPowers } from "./diagnostics.ts";
import { type SmicaFit, spectralModel } from "./fit.ts";
import { diagonalOf } from "./model.ts";
import type { SmicaOptions } from "./parameters.ts";

/** The variance that the Wiener estimate of each of the pair's sources has within the fitted bands. */
function wienerVariances({ team, scales }: FitInput, fit: SmicaFit, { unmixing }: SpatialPair): number[] {
  const remix = multiply(unmixing, fit.mixing);
  const densities = fit.wiener.map((wiener, b) => {
    const { rows, cols, data } = fastMultiply(team, remix, wiener);
    const onScaled = matrixOf(rows, cols, (k, i) => data[k * cols + i] * scales[i]);
    return diagonalOf(congruence(team, onScaled, fit.problem.covariances[b]));
  });
  const widthHz = fit.edgesHz[1] - fit.edgesHz[0];
  return densities[0].map((_, k) => widthHz * densities.reduce((sum, band) => sum + band[k], 0));
}

/**
 * Order, sign and scale. One matrix for all frequencies can let in far more noise than signal, so the Wiener estimates
 * set the order, and where they are the sources, the scale.
 */
function arrange(
  input: FitInput,
  options: SmicaOptions,
  fit: SmicaFit,
  pair: SpatialPair,
): SpatialPair & { order: number[] } {
  const { covariance, scales } = input;
  const variances = wienerVariances(input, fit, pair);
  const strengths = variances.map((variance, k) => {
    const map = columnOf(pair.mixing, k).map((value, i) => value / scales[i]);
    return variance * dot(map, map);
  });
  const { mixing, unmixing, order, factors } = inConventionalForm(pair, covariance, scales, strengths);
  if (options.sources !== "wiener") return { mixing, unmixing, order };
  const deviations = order.map((source, k) => Math.sqrt(variances[source]) / Math.abs(factors[k]) || 1);
  return {
    mixing: { ...mixing, data: mixing.data.map((value, at) => value * deviations[at % mixing.cols]) },
    unmixing: {
      ...unmixing,
      data: unmixing.data.map((value, at) => value / deviations[Math.floor(at / unmixing.cols)]),
    },
    order,
  };
}

/** Groups of component ids. Component k + 1 is the model's source `order[k]`. */
function proportionalComponents({ team }: FitInput, fit: SmicaFit, order: number[]): number[][] {
  const gains = fromRows(fit.wiener.map((wiener) => diagonalOf(fastMultiply(team, wiener, fit.mixing))));
  return proportionalGroups(fit.model.powers, gains, fit.problem.counts)
    .map((group) => group.map((source) => order.indexOf(source) + 1).sort((a, b) => a - b))
    .sort(([a], [b]) => a - b);
}

function proportionalWarning(groups: number[][]): string[] {
  if (groups.length === 0) return [];
  const listed = groups.map(inWords).join("; ");
  return [
    `These components have nearly proportional spectra, so SMICA may have left them mixed: ${listed}. Try SMICA then Picard (smica-picard), or fewer components.`,
  ];
}

/** @param remix components x sources: how the components are made of the model's sources */
function detailsOf(
  { team, scales, onProgress }: FitInput,
  fit: SmicaFit,
  remix: Matrix,
): Omit<SmicaDetails, "proportional"> {
  const { problem, model, edgesHz, curve } = fit;
  onProgress({ stage: "Checking the fit" });
  const { noise, total } = sensorPowers(team, problem, model);
  const bySensor = (entry: (at: number, i: number) => number): Matrix =>
    matrixOf(noise.cols, noise.rows, (i, b) => entry(b * noise.cols + i, i));
  onProgress({ stage: "Checking the fit" });
  return {
    kind: "smica",
    edgesHz,
    sourcePower: multiply({ ...remix, data: remix.data.map((value) => value ** 2) }, transpose(model.powers)),
    noisePower: bySensor((at, i) => noise.data[at] * scales[i] ** 2),
    noiseShare: bySensor((at) => noise.data[at] / total.data[at]),
    isNoiseFromEmptyRoom: problem.fixedNoise !== undefined,
    misfit: misfitByBand(team, problem, model),
    curve,
  };
}

/** @param remixed where a second stage has mixed the sources anew, the pair through both stages */
export function solutionOf(input: FitInput, options: SmicaOptions, fit: SmicaFit, remixed?: SpatialPair): Solution {
  const { team, stream } = input;
  const { mixing, unmixing, order } = arrange(input, options, fit, remixed ?? fit);
  const remix = multiply(unmixing, fit.mixing);
  const proportional = remixed ? [] : proportionalComponents(input, fit, order);
  const details: SmicaDetails = { ...detailsOf(input, fit, remix), proportional };
  const filters = fit.wiener.map((wiener) => fastMultiply(team, remix, wiener));
  const { converged, iterations, history } = fit;
  return {
    ...{ mixing, unmixing, details, converged, iterations, history, isArranged: true },
    spectral:
      options.sources === "wiener" ? spectralModel(fit.edgesHz, stream.samplingRate, mixing, filters) : undefined,
    warnings: [...fit.warnings, ...proportionalWarning(proportional)],
  };
}
