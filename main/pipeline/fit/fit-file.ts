import { basename } from "node:path";
import { z } from "zod";
import { type Decomposition, isRejected } from "../../../common/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { IcaWeights } from "../../../common/ica-weights.ts";
import { fromRows, toRows } from "../../../common/matrix.ts";
import type { Review } from "../../../common/pipeline.ts";
import { readJsonFile } from "../../formats/json-file.ts";

/** FIT.json. Scripts rely on these fields: add to them, and change none. */
export function toFitJson(decomposition: Decomposition, review: Review): Record<string, unknown> {
  const { method, parameters, seed, channels, rank, rankNote, converged, iterations, seconds, sampleCount } =
    decomposition;
  const { fingerprint, montage, history, warnings, head, score } = decomposition;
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
    mixing: toRows(decomposition.mixing),
    unmixing: toRows(decomposition.unmixing),
    mean: Array.from(decomposition.mean),
    components: decomposition.components.map((component) => {
      const { id, label, confidence, evidence, variance, dipole } = component;
      return { id, label, confidence, rejected: isRejected(component, review), evidence, variance, dipole };
    }),
    ...{ history, warnings, head, score },
  };
}

const matrix = z.array(z.array(z.number())).min(1);
const fitFileSchema = z.object({
  version: z.literal(1).default(1),
  channels: z.array(z.string()).min(1),
  mixing: matrix,
  unmixing: matrix,
  mean: z.array(z.number()).optional(),
  converged: z.boolean().default(true),
  montage: z
    .object({ reference: z.array(z.string()), compensationGrade: z.number(), projectors: z.array(z.string()) })
    .nullable()
    .default(null),
  components: z.array(z.object({ rejected: z.boolean().default(false) })).default([]),
});

export function readFitJson(path: string): IcaWeights & Pick<Decomposition, "montage" | "converged"> {
  const {
    channels,
    mixing,
    unmixing,
    mean = channels.map(() => 0),
    components,
    montage,
    converged,
  } = readJsonFile(path, fitFileSchema, "decomposition");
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
