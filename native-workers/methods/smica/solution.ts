import type { SpatialPair } from "../../../common/decomposition.ts";
import type { SmicaDetails } from "../../../common/details/smica.ts";
import { columnOf, fromRows, type Matrix, matrixOf, multiply, transpose } from "../../../common/matrix.ts";
import { congruence } from "../../linalg/congruence.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { dot } from "../../linalg/vectors.ts";
import { inConventionalForm } from "../convention.ts";
import type { FitInput, Solution } from "../method.ts";
import { misfitByBand, proportionalGroups, sensorPowers } from "./diagnostics.ts";
import { type SmicaFit, spectralModel } from "./fit.ts";
import { diagonalOf } from "./model.ts";
import type { SmicaOptions } from "./parameters.ts";

/** The power of each source's Wiener estimate at the scaled sensors, over the fitted bands. It leaves out the noise. */
function strengths({ team, scales }: FitInput, fit: SmicaFit, { mixing, unmixing }: SpatialPair): number[] {
  const remix = multiply(unmixing, fit.mixing);
  const powers = fit.wiener.map((wiener, b) => {
    const { rows, cols, data } = fastMultiply(team, remix, wiener);
    const onScaled = matrixOf(rows, cols, (k, i) => data[k * cols + i] * scales[i]);
    return diagonalOf(congruence(team, onScaled, fit.problem.covariances[b]));
  });
  return powers[0].map((_, k) => {
    const map = columnOf(mixing, k).map((value, i) => value / scales[i]);
    return dot(map, map) * powers.reduce((sum, band) => sum + band[k], 0);
  });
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
  const listed = groups.map((ids) => `${ids.slice(0, -1).join(", ")} and ${ids.at(-1)}`).join("; ");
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
  const { team, covariance, scales, stream } = input;
  const pair = remixed ?? fit;
  const { mixing, unmixing, order } = inConventionalForm(pair, covariance, scales, strengths(input, fit, pair));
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
