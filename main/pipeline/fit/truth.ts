import { existsSync } from "node:fs";
import type { Decomposition, SpatialPair, TruthScore } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import { columnOf, matrixOf } from "../../../common/math/matrix.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import { type Truth, truthSchema } from "../../../common/model/truth.ts";
import { latencyError } from "../../../native-workers/measures/latency-error.ts";
import { scoreAgainstTruth } from "../../../native-workers/measures/score.ts";
import { readJsonFile } from "../../io/json-file.ts";
import type { Analysis } from "../analysis.ts";

/** Where the truth of a simulated recording is looked for. */
export function truthPathOf(recordingPath: string): string {
  return `${recordingPath.replace(/\.[^./\\]+$/, "")}.truth.json`;
}

/** Trials are paired with the truth's stimuli by their onsets. Those in which a source is silent do not count for it. */
function latencyErrors({ sources }: TruthScore, truth: Truth, model?: TrialModel): (number | null)[] | undefined {
  const { stimuli, latencies, amplitudes } = truth;
  if (!stimuli || !latencies || !model?.latencies.data.some(Boolean)) return undefined;
  const sampleOf = ({ onset }: { onset: number }): number => Math.round(onset * model.samplingRate);
  const rows = new Map(stimuli.map((stimulus, row) => [sampleOf(stimulus), row]));
  return sources.map(({ componentId }, k) => {
    if (componentId === null) return null;
    const known = model.trials.map((trial) => {
      const row = rows.get(sampleOf(trial));
      return row === undefined || amplitudes?.[row][k] === 0 ? NaN : latencies[row][k];
    });
    const error = latencyError(columnOf(model.latencies, componentId - 1), known);
    return Number.isNaN(error) ? null : error;
  });
}

/** Scores a decomposition where a truth file lies beside the recording. A bad truth file does not cost the fit. */
export function scoreIfSimulated(
  analysis: Analysis,
  pair: SpatialPair & Pick<Decomposition, "trialModel">,
  channels: string[],
  scales: number[],
): Pick<Decomposition, "score" | "warnings"> {
  const path = truthPathOf(analysis.path);
  if (!existsSync(path) || analysis.pipeline.runs.length) return { warnings: [] };
  const { recording, montage } = analysis.prepared();
  const eeg = new Set(recording.header.channels.flatMap(({ name, type }) => (type === "eeg" ? [name] : [])));
  // A reference among the fitted channels is a matrix over them. Any other leaves no true maps to compare with.
  if (!montage.reference.every((name) => channels.includes(name)))
    return { warnings: ["The decomposition was not scored, because its reference is not among its channels."] };
  const isSubtracted = (i: number, j: number): boolean =>
    eeg.has(channels[i]) && montage.reference.includes(channels[j]);
  const reference = matrixOf(
    channels.length,
    channels.length,
    (i, j) => Number(i === j) - (isSubtracted(i, j) ? 1 / montage.reference.length : 0),
  );
  try {
    const truth = readJsonFile(path, truthSchema, "truth");
    const mixing = { ...pair.mixing, imag: pair.mixingImag?.data };
    const unmixing = { ...pair.unmixing, imag: pair.unmixingImag?.data };
    const score = scoreAgainstTruth(mixing, unmixing, channels, scales, truth, reference);
    return { score: { ...score, latencyErrorSeconds: latencyErrors(score, truth, pair.trialModel) }, warnings: [] };
  } catch (error) {
    if (error instanceof InputError) return { warnings: [`The decomposition was not scored. ${error.message}`] };
    throw error;
  }
}
