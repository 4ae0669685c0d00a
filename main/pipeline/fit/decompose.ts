import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { Decomposition } from "../../../common/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/matrix.ts";
import { resolveParameters } from "../../../common/methods.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { type SampleTable, tableMoments, transformTable } from "../../../native-workers/linalg/sample-table.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { scalesByType, whiten } from "../../../native-workers/methods/whiten.ts";
import type { Analysis } from "../analysis.ts";
import { namesOf } from "../channels.ts";
import { suggestBadChannels } from "../prepare/prepare.ts";
import { matchDecomposition } from "./applicable.ts";
import { describeComponents } from "./components.ts";
import { inConventionalForm, type Pair, withUnitVariance } from "./convention.ts";
import { readWeights } from "./exchange.ts";
import { chooseFitData, fitChannels, type FitData, loadTable, packRanges } from "./fit-data.ts";
import { findRank, type Rank } from "./rank.ts";
import { scoreIfSimulated } from "./truth.ts";

const DEFAULT_HIGHPASS_HZ = { continuous: 1, trials: 0.5 };
/** Samples for each of the n² weights below which a solution is unsteady (Onton and Makeig 2006). */
const ADVISED_SAMPLES_PER_WEIGHT = 20;

/** The data of a fit, in memory and measured. */
interface Loaded extends Rank {
  data: FitData;
  table: SampleTable;
  mean: Float64Array;
  covariance: Matrix;
  scales: number[];
}

type Found = Pair &
  Pick<
    Decomposition,
    "method" | "parameters" | "montage" | "mean" | "converged" | "iterations" | "history" | "seconds" | "warnings"
  >;

function load(analysis: Analysis, data: FitData): Loaded {
  const table = loadTable(analysis, data);
  analysis.onProgress({ stage: "Measuring the rank" });
  const { mean, covariance } = tableMoments(analysis.team, table);
  const channels = data.channels.map((index) => data.recording.header.channels[index]);
  const flat = channels.find((_, row) => !(covariance.data[row * covariance.cols + row] > 0));
  if (flat) throw new InputError(`${flat.name} is flat in all the data of the fit. Mark it as bad.`);
  const scales = scalesByType(
    covariance,
    channels.map(({ type }) => type),
  );
  return { data, table, mean, covariance, scales, ...findRank(analysis.prepared(), data, covariance) };
}

function countComponents(
  wanted: number | null,
  { rank, note, table: { sampleCount } }: Loaded,
): { count: number; warnings: string[] } {
  const count = wanted ?? rank;
  const samples = `${sampleCount.toLocaleString("en")} samples`;
  const possible = Math.floor(Math.min(sampleCount / 20, Math.sqrt(2 * sampleCount)));
  if (rank === 0) throw new InputError(`There is nothing to decompose: the data have rank 0 (${note}).`);
  if (count > rank && rank <= possible) {
    throw new InputError(
      `Asked for ${count} components, but the data have rank ${rank} (${note}). Ask for ${rank} or fewer.`,
    );
  }
  if (count > possible) {
    const remedy =
      possible < 2 ? "Use a longer recording" : `Use a longer recording, or ask for ${possible} components or fewer`;
    throw new InputError(`There is too little data: ${samples} cannot determine ${count} components. ${remedy}.`);
  }
  const advised = Math.max(2, Math.floor(Math.sqrt(sampleCount / ADVISED_SAMPLES_PER_WEIGHT)));
  const warning = `${samples} are few for ${count} components, so the weaker ones may not be stable. They would suit about ${advised}.`;
  return { count, warnings: count > advised ? [warning] : [] };
}

function fit(analysis: Analysis, loaded: Loaded): Found {
  const { team, onProgress } = analysis;
  const { separate } = analysis.pipeline;
  const { data, table, mean, covariance, scales } = loaded;
  const method = findMethod(separate.method);
  const parameters = resolveParameters(method, separate.parameters);
  const { count, warnings } = countComponents(separate.components, loaded);

  onProgress({ stage: "Whitening" });
  const started = performance.now();
  const whitening = whiten(covariance, scales, count);
  const whitened = transformTable(team, table, whitening.whitener, mean);
  const { samplingRate } = data.recording.header;
  const input = {
    team,
    onProgress,
    random: createRandom(separate.seed),
    samplingRate,
    pieces: packRanges(data.ranges),
    whitened,
    whitening,
  };
  const solution = method.fit(input, parameters);
  const seconds = (performance.now() - started) / 1000;
  if (![solution.mixing, solution.unmixing].every((matrix) => matrix.data.every(Number.isFinite))) {
    throw new InputError(
      `${method.name} broke down on these data. Look for a channel or span with huge values and mark it bad, or ask for fewer components.`,
    );
  }

  const { converged, iterations, history } = solution;
  if (!converged) {
    const state = history.length ? ` with its criterion at ${history.at(-1)!.toExponential(1)}` : "";
    warnings.unshift(
      `${method.name} has not converged: it stopped after ${iterations} iterations${state}. Components may still be mixed. Allow more iterations.`,
    );
  }
  return {
    ...inConventionalForm(solution, covariance, scales),
    ...{
      method: method.id,
      parameters,
      montage: analysis.prepared().montage,
      mean,
      converged,
      iterations,
      history,
      seconds,
    },
    warnings: [...warnings, ...solution.warnings],
  };
}

function describe(
  analysis: Analysis,
  { data, table, covariance, scales, rank, note, mean }: Loaded,
  found: Found,
): Decomposition {
  const channels = namesOf(data.recording.header, data.channels);
  const described = describeComponents(analysis, data, found, mean, covariance);
  const scored = scoreIfSimulated(analysis, found, channels, scales);
  const suspects = suggestBadChannels(analysis, analysis.prepared())
    .filter(({ channel }) => channels.includes(channel))
    .map(({ channel, reason }) => `${channel} looks bad and was not left out: ${reason}.`);
  return {
    kind: "real",
    fingerprint: createHash("sha256").update(found.unmixing.data).digest("hex").slice(0, 16),
    ...found,
    ...described,
    score: scored.score,
    seed: analysis.pipeline.separate.seed,
    channels,
    rank,
    rankNote: note,
    sampleCount: table.sampleCount,
    warnings: [...found.warnings, ...data.warnings, ...suspects, ...described.warnings, ...scored.warnings],
  };
}

/** Components keep the order and sign that they have in the file, and those that it rejects are the ones suggested. */
async function importWeights(analysis: Analysis, path: string): Promise<Decomposition> {
  const weights = await readWeights(path);
  const name = basename(path);
  const channels = matchDecomposition(weights, analysis.prepared());
  const data = chooseFitData(
    analysis,
    channels,
    analysis.pipeline.separate.fitHighpass ?? DEFAULT_HIGHPASS_HZ.continuous,
  );
  const { montage, mean, converged } = weights;
  const warnings = [
    ...(converged ? [] : [`The decomposition in ${name} has not converged. Components may still be mixed.`]),
    ...(montage
      ? []
      : [`${name} does not say for which reference it was fitted. Its maps hold only if these data have the same.`]),
  ];
  const decomposition = analysis.team.scope(() => {
    const loaded = load(analysis, data);
    const found = {
      method: "imported",
      parameters: { file: name },
      montage,
      mean,
      converged,
      iterations: 0,
      history: [],
      seconds: 0,
      warnings,
    };
    return describe(analysis, loaded, { ...found, ...withUnitVariance(weights, loaded.covariance) });
  });
  if (weights.rejected.length === 0) return decomposition;
  const components = decomposition.components.map((component) => {
    const suggested = weights.rejected.includes(component.id);
    return {
      ...component,
      suggested,
      evidence: [...(suggested ? [`rejected in ${name}`] : []), ...component.evidence],
    };
  });
  return { ...decomposition, components };
}

/** Fits the pipeline's method, or takes the decomposition from the file that the pipeline names. */
export async function decompose(analysis: Analysis): Promise<Decomposition> {
  const { separate } = analysis.pipeline;
  if (separate.weights) return importWeights(analysis, separate.weights);
  const method = findMethod(separate.method);
  const data = chooseFitData(
    analysis,
    fitChannels(analysis),
    separate.fitHighpass ?? DEFAULT_HIGHPASS_HZ[method.needs],
  );
  return analysis.team.scope(() => {
    const loaded = load(analysis, data);
    return describe(analysis, loaded, fit(analysis, loaded));
  });
}
