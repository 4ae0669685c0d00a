import { basename } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { withUnitVariance } from "../../../native-workers/methods/convention.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "./applicable.ts";
import { describe, type Extras } from "./describe.ts";
import { readWeights } from "./exchange.ts";
import { chooseFitData, DEFAULT_HIGHPASS_HZ } from "./fit-data.ts";
import { measure, type Measured } from "./fit-input.ts";

/** For a decomposition that is given, and so has no method to choose the high-pass. */
export function measureForGiven(analysis: Analysis, channels: number[]): Measured {
  const highpass = analysis.pipeline.separate.fitHighpass ?? DEFAULT_HIGHPASS_HZ.continuous;
  return measure(analysis, chooseFitData(analysis, channels, highpass), true);
}

/** Components keep the order and sign that they have in the file, and those that it rejects are the ones suggested. */
export async function importWeights(analysis: Analysis, path: string, extras: Extras): Promise<Decomposition> {
  const weights = await readWeights(path);
  const name = basename(path);
  const channels = matchDecomposition(weights, analysis.prepared());
  const { montage, mean, converged } = weights;
  const warnings = [
    ...(converged ? [] : [`The decomposition in ${name} has not converged. Components may still be mixed.`]),
    ...(montage
      ? []
      : [`${name} does not say for which reference it was fitted. Its maps hold only if these data have the same.`]),
  ];
  const measured = measureForGiven(analysis, channels);
  const { mixing, unmixing } = withUnitVariance(weights, measured.covariance);
  const found = {
    method: "imported",
    parameters: { file: name },
    converged,
    iterations: 0,
    history: [],
    seconds: 0,
    warnings,
  };
  const decomposition = describe(analysis, measured, { ...found, mixing, unmixing, mean, montage }, extras);
  if (weights.rejected.length === 0) return decomposition;
  const components = decomposition.components.map((component) => {
    const suggested = weights.rejected.includes(component.id);
    return {
      ...component,
      suggested,
      isExempt: true,
      ...(suggested && { isExcluded: true }),
      evidence: [...(suggested ? [`rejected in ${name}`] : []), ...component.evidence],
    };
  });
  return { ...decomposition, components };
}
