import { basename } from "node:path";
import { z } from "zod";
import type { Decomposition, SpatialPair } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { IcaWeights } from "../../../common/model/ica-weights.ts";
import { fromRows, type Matrix, toRows } from "../../../common/math/matrix.ts";
import { isMarked, type Review } from "../../../common/model/review.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import { readJsonFile } from "../../io/json-file.ts";

function pairJson({ mixing, unmixing, mixingImag, unmixingImag }: SpatialPair): Record<string, number[][] | undefined> {
  return {
    mixing: toRows(mixing),
    unmixing: toRows(unmixing),
    mixingImag: mixingImag && toRows(mixingImag),
    unmixingImag: unmixingImag && toRows(unmixingImag),
  };
}

/** `latencies` and `amplitudes` have a row for each of `trials`, and null in place of the row of one that was left out. */
function trialModelJson({
  tmin,
  samplingRate,
  waveforms,
  trials,
  latencies,
  amplitudes,
}: TrialModel): Record<string, unknown> {
  const byTrial = (values: Matrix): (number[] | null)[] =>
    toRows(values).map((row, j) => (trials[j].leftOut === null ? row : null));
  return {
    latencies: byTrial(latencies),
    amplitudes: byTrial(amplitudes),
    waveforms: { tmin, samplingRate, values: toRows(waveforms) },
    trials: trials.map(({ id, condition, onset, reactionTime, leftOut, misfit, residual }) => {
      return { id, condition, onset, reactionTime, leftOut, misfit, residual };
    }),
  };
}

/** FIT.json. Scripts rely on these fields: add to them, and change none. */
export function toFitJson(decomposition: Decomposition, review: Review): Record<string, unknown> {
  const { method, parameters, seed, channels, rank, rankNote, converged, iterations, seconds, sampleCount } =
    decomposition;
  const { fingerprint, montage, history, warnings, head, score, information, spectral } = decomposition;
  return {
    version: 1,
    ...{
      method,
      parameters,
      seed,
      channels,
      rank,
      rankNote,
      converged,
      iterations,
      seconds,
      sampleCount,
      fingerprint,
      montage,
    },
    ...(spectral?.hasMapsPerBand ? {} : pairJson(decomposition)),
    // Where all bands share their maps, `bands` is absent and the filters of each band have a name of their own.
    [spectral?.hasMapsPerBand ? "bands" : "bandFilters"]: spectral?.bands.map((band) => ({
      ...band,
      ...pairJson(band),
    })),
    windowSeconds: spectral?.windowSeconds,
    mean: Array.from(decomposition.mean),
    components: decomposition.components.map((component) => {
      const { id, label, confidence, evidence, variance, bandVariance, dipole, stability } = component;
      return {
        id,
        label,
        confidence,
        rejected: isMarked(component, review),
        evidence,
        variance,
        bandVariance,
        dipole,
        stability,
      };
    }),
    ...(decomposition.trialModel && {
      ...trialModelJson(decomposition.trialModel),
      diagnostics: { ...decomposition.details, kind: undefined, subspace: undefined },
    }),
    napca: decomposition.evokedSpectrum,
    ...{ history, warnings, head, score, information },
  };
}

const matrix = z.array(z.array(z.number())).min(1);
const pairSchema = z.object({
  mixing: matrix,
  unmixing: matrix,
  mixingImag: matrix.optional(),
  unmixingImag: matrix.optional(),
});
const fitFileSchema = pairSchema.partial().extend({
  version: z.literal(1).default(1),
  channels: z.array(z.string()).min(1),
  mean: z.array(z.number()).optional(),
  windowSeconds: z.number().optional(),
  converged: z.boolean().default(true),
  montage: z
    .object({ reference: z.array(z.string()), compensationGrade: z.number(), projectors: z.array(z.string()) })
    .nullable()
    .default(null),
  components: z.array(z.object({ rejected: z.boolean().default(false) })).default([]),
});

export function readFitJson(path: string): IcaWeights & Pick<Decomposition, "montage" | "converged"> {
  const file = readJsonFile(path, fitFileSchema, "decomposition");
  const { channels, mixing = [], unmixing = [], mean = channels.map(() => 0), components, montage, converged } = file;
  if (file.windowSeconds || file.mixingImag) {
    throw new InputError(
      `${basename(path)} acts on frequency bands, and only one real pair of matrices can be imported. Open its project, or repeat it with its pipeline.`,
    );
  }
  const hasShape = (rows: number[][], height: number, width: number): boolean =>
    rows.length === height && rows.every(({ length }) => length === width);
  const [n, k] = [channels.length, unmixing.length];
  if (!hasShape(mixing, n, k) || !hasShape(unmixing, k, n) || mean.length !== n || new Set(channels).size !== n) {
    throw new InputError(
      `The matrices in ${basename(path)} do not fit its ${n} channels and ${k} components. Write it again with unweave decompose.`,
    );
  }
  const rejected = components.flatMap((component, index) => (component.rejected ? [index + 1] : []));
  return {
    channels,
    mixing: fromRows(mixing),
    unmixing: fromRows(unmixing),
    mean: Float64Array.from(mean),
    rejected,
    montage,
    converged,
  };
}
