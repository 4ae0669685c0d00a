import type { SpatialPair, SpectralModel } from "../../../common/model/decomposition.ts";
import type { HeldOutCurve } from "../../../common/model/details/smica.ts";
import { InputError, UsageError } from "../../../common/errors.ts";
import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { planSpectra } from "../../signal/spectral-plan.ts";
import type { FitInput } from "../method.ts";
import { solveEm } from "./em.ts";
import { roomNoise } from "./empty-room.ts";
import { leastNoiseInverse, pseudoInverse, wienerFilters } from "./filters.ts";
import { heldOutCurve } from "./held-out.ts";
import type { Problem } from "./model.ts";
import { bandEdges, curveCounts, type SmicaOptions } from "./parameters.ts";
import { measureProblem, spanOf } from "./problem.ts";
import { solveFast } from "./solve.ts";
import { randomStart } from "./start.ts";
import type { Fitted, OnIteration } from "./stopping.ts";

/** The model, in scaled channels, and what follows from it. The pair and `wiener` act on SI data. */
export interface SmicaFit extends Fitted, SpatialPair {
  problem: Problem;
  edgesHz: number[];
  /** For each band, sources x channels. */
  wiener: Matrix[];
  curve?: HeldOutCurve;
}

function curveWarnings({ sourceCounts, heldOut }: HeldOutCurve, fitted: number): string[] {
  const best = sourceCounts[heldOut.indexOf(0)];
  if (best === fitted) return [];
  return [`Of ${sourceCounts.join(", ")} sources, ${best} predict held-out data best. This fit has ${fitted}.`];
}

export function fitSmica(input: FitInput, options: SmicaOptions): SmicaFit {
  const { team, onProgress, stream, emptyRoom, scales, componentCount: sourceCount } = input;
  if (emptyRoom && options.solver === "em")
    throw new UsageError("EM has no closed step for the noise of an empty room. Use the solver quasi-newton.");
  const edgesHz = bandEdges(options, stream.samplingRate);
  const sourceCounts = curveCounts(options, input.rank);
  const layout = { ...spanOf(input), plan: planSpectra(stream.samplingRate, stream.pieces, { edgesHz }) };
  const measured = measureProblem(input, layout, { stream, pieces: stream.pieces, name: "the data", sourceCount });
  const room = emptyRoom && roomNoise(input, layout, emptyRoom, measured);
  const problem = { ...measured, fixedNoise: room?.fixedNoise };
  const curve = sourceCounts.length ? heldOutCurve(input, layout, sourceCounts, problem.fixedNoise) : undefined;

  const report: OnIteration = (progress) => onProgress({ stage: "SMICA", ...progress });
  const fitted =
    options.solver === "em"
      ? solveEm(team, problem, randomStart(team, problem, sourceCount, input.random), options, report)
      : solveFast(team, problem, sourceCount, report, options);
  if (!fitted.losses.every(Number.isFinite)) {
    throw new InputError(
      "SMICA broke down on these data. Keep the bands to frequencies that the data hold, mark huge artifacts as bad, or ask for fewer components.",
    );
  }

  const { model } = fitted;
  const onSiData = ({ rows, cols, data }: Matrix): Matrix =>
    matrixOf(rows, cols, (k, i) => data[k * cols + i] / scales[i]);
  onProgress({ stage: "Designing filters" });
  const unmixing = options.sources === "wiener" ? leastNoiseInverse(team, problem, model) : pseudoInverse(model.mixing);
  onProgress({ stage: "Designing filters" });
  return {
    ...fitted,
    ...{ problem, edgesHz, curve },
    mixing: matrixOf(scales.length, sourceCount, (i, k) => model.mixing.data[i * sourceCount + k] * scales[i]),
    unmixing: onSiData(unmixing),
    wiener: wienerFilters(team, problem, model).map(onSiData),
    warnings: [...fitted.warnings, ...(room?.warnings ?? []), ...(curve ? curveWarnings(curve, sourceCount) : [])],
  };
}

/** The first band reaches down to 0 Hz and the last beyond the Nyquist frequency, so that cleaning leaves no frequency out. */
export function spectralModel(
  edgesHz: number[],
  samplingRate: number,
  mixing: Matrix,
  filters: Matrix[],
): SpectralModel {
  return {
    // Four bins a band, within 1 to 16 s.
    windowSeconds: Math.min(16, Math.max(1, 4 / (edgesHz[1] - edgesHz[0]))),
    hasMapsPerBand: false,
    bands: filters.map((unmixing, b) => ({
      hz: (edgesHz[b] + edgesHz[b + 1]) / 2,
      low: b === 0 ? 0 : edgesHz[b],
      high: b === filters.length - 1 ? samplingRate : edgesHz[b + 1],
      mixing,
      unmixing,
    })),
  };
}
