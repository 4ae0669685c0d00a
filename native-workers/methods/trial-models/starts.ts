import type { StartKind } from "../../../common/model/details/trial-model.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { invert, randomRotation } from "../../linalg/dense.ts";
import { type IcaContext, icaOfTrials, type TrialSignals } from "../evoked-ica/ica.ts";
import { innovationIca } from "../evoked-ica/innovation.ts";

export interface Start {
  kind: StartKind;
  /** dimensions x sources */
  maps: Matrix;
}

/** A start need not be exact. */
const ROUGHLY = { tolerance: 1e-3, maxIterations: 100 };

/** From ICA, from innovation ICA, and the rest at random. An ICA that the trials do not allow gives way to a random start. */
export function startsFor(context: IcaContext, trials: TrialSignals, count: number): Start[] {
  const size = trials[0].length;
  const quiet = { ...context, onProgress: () => context.onProgress({ stage: "Finding starts" }) };
  return Array.from({ length: size === 1 ? 1 : count }, (_, k): Start => {
    const ica = [icaOfTrials, innovationIca][k]?.(quiet, trials, ROUGHLY);
    if (ica?.unmixing.data.every(Number.isFinite))
      return { kind: k ? "innovation-ica" : "ica", maps: invert(ica.unmixing) };
    return { kind: "random", maps: randomRotation(size, context.random) };
  });
}
