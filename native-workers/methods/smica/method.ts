import { multiply } from "../../../common/math/matrix.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { randomRotation } from "../../linalg/dense.ts";
import { tableMoments, transformTable } from "../../linalg/sample-table.ts";
import { type FitInput, type Method, type Solution, toSensors } from "../method.ts";
import { picard } from "../picard/method.ts";
import { type PicardOptions, solvePicard } from "../picard/solve.ts";
import { whiten } from "../whiten.ts";
import { fitSmica, type SmicaFit, spectralModel } from "./fit.ts";
import { diagonalOf } from "./model.ts";
import { type SmicaOptions, smicaParameters } from "./parameters.ts";
import { solutionOf } from "./solution.ts";
import { sourceTable } from "./source-table.ts";

export const smica: Method = {
  id: "smica",
  name: "SMICA",
  summary:
    "Separates sources by their spectra, and models each sensor's noise. For noisy sensors, weak rhythms, and far fewer sources than sensors.",
  citation:
    "Ablin P, Cardoso J-F, Gramfort A (2021). Spectral independent component analysis with noise modeling for M/EEG source separation. Journal of Neuroscience Methods 356, 109144.",
  needs: "continuous",
  streams: true,
  takesEmptyRoom: true,
  defaultComponents: 20,
  criterion: "fall of the loss",
  repeats: ["samples"],
  parameters: smicaParameters,
  fit(input, parameters) {
    const options = parameters as unknown as SmicaOptions;
    return solutionOf(input, options, fitSmica(input, options));
  },
};

/** Picard on SMICA's sources. Its pair is square, and acts on those. */
function separateSources(input: FitInput, options: SmicaOptions & { extended: boolean }, fit: SmicaFit): Solution {
  const { team, stream, random, componentCount } = input;
  const filters = options.sources === "wiener" ? fit.wiener : [fit.unmixing];
  const { table, warnings } = sourceTable(input, spectralModel(fit.edgesHz, stream.samplingRate, fit.mixing, filters));
  const { mean, covariance } = tableMoments(team, table);
  const whitening = whiten(covariance, diagonalOf(covariance).map(Math.sqrt), componentCount);
  const whitened = transformTable(team, table, whitening.whitener, mean);
  const settings = resolveParameters(picard, { extended: options.extended }) as unknown as PicardOptions;
  const report: OnProgress = (progress) =>
    input.onProgress({ ...progress, iteration: fit.iterations + (progress.iteration ?? 0) });
  const start = randomRotation(componentCount, random);
  const solved = solvePicard(team, whitened, start, { ...settings, maxIterations: options.maxIterations }, report);
  return { ...solved, ...toSensors(solved.unmixing, whitening), warnings: [...warnings, ...solved.warnings] };
}

export const smicaPicard: Method = {
  ...smica,
  id: "smica-picard",
  name: "SMICA then Picard",
  summary:
    "SMICA finds the sources' subspace and lowers their noise, in place of PCA; Picard then separates them, even where their spectra are alike.",
  criterion: "fall of the loss, then largest gradient",
  repeats: ["starts", "samples"],
  parameters: [...smicaParameters, ...picard.parameters.filter(({ name }) => name === "extended")],
  fit(input, parameters) {
    const options = parameters as unknown as SmicaOptions & { extended: boolean };
    const first = fitSmica(input, options);
    const second = input.team.scope(() => separateSources(input, options, first));
    const both = {
      ...first,
      converged: first.converged && second.converged,
      iterations: first.iterations + second.iterations,
      history: [...first.history, ...second.history.slice(1)],
      warnings: [...first.warnings, ...second.warnings],
    };
    return solutionOf(input, options, both, {
      mixing: multiply(first.mixing, second.mixing),
      unmixing: multiply(second.unmixing, first.unmixing),
    });
  },
};
