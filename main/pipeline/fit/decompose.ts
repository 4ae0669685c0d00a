import type { Decomposition } from "../../../common/model/decomposition.ts";
import { editionOf } from "../../../common/model/edition.ts";
import { InputError, UsageError } from "../../../common/errors.ts";
import { counted } from "../../../common/text/format.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import { inConventionalForm } from "../../../native-workers/methods/convention.ts";
import type { FitStream, Method, Solution } from "../../../native-workers/methods/method.ts";
import { afterNapca } from "../../../native-workers/methods/napca/first-stage.ts";
import { measureStability } from "../../../native-workers/methods/reliability/stability.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import type { Analysis } from "../analysis.ts";
import { withBatchedTrials } from "./batched-trials.ts";
import { describe, type Extras, type Found } from "./describe.ts";
import { withEmptyRoom } from "./empty-room.ts";
import { chooseFitData, fitChannels, type FitData, fitHighpassOf } from "./fit-data.ts";
import { determinableCount, fitInputOf, measure, type Measured } from "./fit-input.ts";
import { importWeights } from "./import-weights.ts";
import { overAllTrials } from "./modelled-trials.ts";
import { checkMemory } from "./memory-limit.ts";

function checkFinite(method: Method, solution: Solution): void {
  const matrices = [solution, ...(solution.spectral?.bands ?? [])].flatMap((pair) => [
    pair.mixing,
    pair.unmixing,
    pair.mixingImag,
    pair.unmixingImag,
  ]);
  if (matrices.every((matrix) => matrix?.data.every(Number.isFinite) ?? true)) return;
  throw new InputError(
    `${method.name} broke down on these data. Look for a channel or span with huge values and mark it bad, or ask for fewer components.`,
  );
}

/** Methods that need trials take the number from NAPCA, so for them this is only its upper bound. */
function defaultCount({ needs, defaultComponents = Infinity }: Method, { ranges }: Measured): number {
  if (needs === "continuous") return defaultComponents;
  return Math.min(defaultComponents, Math.max(1, determinableCount(totalLength(ranges))));
}

function fit(
  analysis: Analysis,
  method: Method,
  measured: Measured,
  emptyRoom?: FitStream,
): { found: Found; stability?: number[] } {
  const { separate } = analysis.pipeline;
  const parameters = resolveParameters(method, separate.parameters);
  const warnings: string[] = [];
  const input = fitInputOf(analysis, measured, defaultCount(method, measured), emptyRoom, warnings);
  const started = performance.now();
  const solved = method.fit(input, parameters);
  const seconds = (performance.now() - started) / 1000;
  checkFinite(method, solved);
  const solution = solved.isArranged
    ? solved
    : { ...solved, ...inConventionalForm(solved, measured.covariance, measured.scales) };

  const { mixing, unmixing, mixingImag, unmixingImag, spectral, details, converged, iterations, history } = solution;
  if (!converged) {
    warnings.unshift(
      `${method.name} has not converged: it stopped after ${counted(iterations, "iteration")}. Components may still be mixed. Allow more iterations.`,
    );
  }
  const repeated = separate.reliability
    ? measureStability(method, input, parameters, solution, { ...separate.reliability, seed: separate.seed })
    : undefined;
  const found = {
    ...{ mixing, unmixing, mixingImag, unmixingImag, spectral, details, converged, iterations, history },
    ...{ method: separate.method, parameters, montage: analysis.prepared().montage, mean: measured.mean, seconds },
    evokedSpectrum: solution.evokedSpectrum,
    trialModel: solution.trialModel && overAllTrials(solution.trialModel, measured.data.trials!, analysis.trials()),
    warnings: [...warnings, ...solution.warnings, ...(repeated?.warnings ?? [])],
  };
  return { found, stability: repeated?.stability };
}

/** The pipeline's method behind its first stage. */
export function stagedMethod({ method: id, firstStage }: Pipeline["separate"]): Method {
  const method = findMethod(id);
  if (firstStage !== "napca" || method.needs === "trials") return method;
  if (method.takesEmptyRoom) {
    throw new UsageError(
      `${method.name} models the noise of each sensor, which NAPCA would take away. Leave out the first stage, or choose JDIAG.`,
    );
  }
  return afterNapca(method);
}

export function fitDataFor(analysis: Analysis, method: Method): FitData {
  const data = chooseFitData(analysis, fitChannels(analysis), fitHighpassOf(analysis, method));
  if (method.needs === "trials") return withBatchedTrials(data, true);
  // Batches change the last bits of the filtered samples.
  return data.trials && editionOf(analysis.pipeline) > 1 ? withBatchedTrials(data, false) : data;
}

/** Fits the pipeline's method, or takes the decomposition from the file that the pipeline names. */
export async function decompose(analysis: Analysis, extras: Extras = {}): Promise<Decomposition> {
  const { separate } = analysis.pipeline;
  if (separate.weights) return importWeights(analysis, separate.weights, extras);
  const method = stagedMethod(separate);
  const { reliability, emptyRoom } = separate;
  if (emptyRoom && !method.takesEmptyRoom)
    throw new UsageError(`${method.name} makes no use of an empty-room recording. Leave it out, or choose SMICA.`);
  if (reliability && !method.repeats?.some((way) => reliability.vary === "both" || reliability.vary === way)) {
    const remedy = method.repeats?.length ? `Vary the ${method.repeats[0]} instead` : "Leave out the reliability runs";
    throw new UsageError(`Repeating ${method.name} in this way tells nothing of its reliability. ${remedy}.`);
  }
  checkMemory(analysis.source.header, analysis.pipeline, analysis.team.threadCount);
  const data = fitDataFor(analysis, method);
  return withEmptyRoom(analysis, data, (noise) =>
    analysis.team.scope(() => {
      const measured = measure(analysis, data, method.streams ?? false);
      const { found, stability } = fit(analysis, method, measured, noise);
      const decomposition = describe(analysis, measured, found, extras);
      const components = decomposition.components.map((component, k) => ({
        ...component,
        stability: stability?.[k],
        ...(method.isForExtraction && { suggested: false, isExempt: true }),
      }));
      return { ...decomposition, components };
    }),
  );
}
