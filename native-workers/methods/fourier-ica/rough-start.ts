import type { OnProgress } from "../../../common/api/progress.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";
import { allocateTable, type SampleTable } from "../../linalg/sample-table.ts";
import type { FitInput } from "../method.ts";
import type { Objective } from "./objective.ts";
import { type RotationOptions, solveRotation } from "./solve.ts";

const ROWS_PER_DIMENSION = 160;
/** Below this, a subset saves no time. */
const LEAST_SUBSET = 2048;
/** A closer fit to the subset would be a fit to its noise. */
const ROUGH = { tolerance: 3e-3, maxIterations: 60 };

/**
 * As `solveRotation`. Most steps go into finding the sources roughly, so where there are many coefficients those steps
 * are taken on a random subset. The result is always an optimum for all of them.
 */
export function solveFromRoughStart(
  input: FitInput,
  whitened: SampleTable,
  objectiveOf: (table: SampleTable) => Objective,
  start: ComplexMatrix,
  options: RotationOptions,
): ReturnType<typeof solveRotation> {
  const { team, random, onProgress } = input;
  const { data, width, channelCount, sampleCount } = whitened;
  const stride = Math.floor(sampleCount / Math.max(LEAST_SUBSET, ROWS_PER_DIMENSION * start.rows));
  if (stride < 2) return solveRotation(input, objectiveOf(whitened), start, options);

  const subset = allocateTable(team, channelCount, Math.floor(sampleCount / stride));
  for (let row = 0; row < subset.sampleCount; row++) {
    const from = (row * stride + Math.floor(random.uniform() * stride)) * width;
    subset.data.set(data.subarray(from, from + width), row * width);
  }
  const maxIterations = Math.min(ROUGH.maxIterations, Math.floor(options.maxIterations / 2));
  const rough = solveRotation(input, objectiveOf(subset), start, { ...options, ...ROUGH, maxIterations });
  const done = rough.iterations;
  const left = {
    ...options,
    fixedPointSteps: options.fixedPointSteps - done,
    maxIterations: options.maxIterations - done,
  };
  const report: OnProgress = (progress) => onProgress({ ...progress, iteration: done + (progress.iteration ?? 0) });
  const fine = solveRotation({ team, onProgress: report }, objectiveOf(whitened), rough.rotation, left);
  return { ...fine, iterations: done + fine.iterations, history: [...rough.history.slice(0, -1), ...fine.history] };
}
