// One run of Kohl's virtual experiments: the trials are cut and filtered once, and then given to any number of methods.
import { columnOf, identity, multiply } from "../../common/math/matrix.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { fitDataFor } from "../../main/pipeline/fit/decompose.ts";
import { fitInputOf, measure } from "../../main/pipeline/fit/fit-input.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { latencyError } from "../../native-workers/measures/latency-error.ts";
import { scoreAgainstTruth } from "../../native-workers/measures/score.ts";
import { evokedInput } from "../../native-workers/methods/napca/first-stage.ts";
import { filterTrials, findEvokedSubspace } from "../../native-workers/methods/napca/subspace.ts";
import { changedInput } from "../../native-workers/methods/reliability/resample.ts";
import { streamMoments } from "../../native-workers/methods/stream-moments.ts";
import { findMethod } from "../../native-workers/methods/table.ts";

/** One random unmixing in ten has an error below this (5.7). */
export const KOHL_THRESHOLD = 0.26;

/** As in 5.7.1. */
const KOHL_PARADIGM = {
  conditions: [{ name: "Stimulus", events: ["Stimulus"] }],
  tmin: -0.1,
  tmax: 0.3,
  detrend: "linear",
  filters: { highpass: 0.5, lowpass: 100 },
};

function withinSubspace(input, { filters, origin }) {
  const trials = filterTrials(input, filters, origin);
  const { length } = trials[0][0];
  const stream = {
    samplingRate: input.samplingRate,
    channelCount: filters.rows,
    pieces: trials.map((_, j) => ({ start: j * length, stop: (j + 1) * length })),
    read: (start, stop) =>
      trials[Math.floor(start / length)].map((signal) => signal.slice(start % length, (start % length) + stop - start)),
  };
  const scales = trials[0].map(() => 1);
  return changedInput(input, { stream, scales, rank: filters.rows, ...streamMoments(input, stream) });
}

/** `fit` runs a method on NAPCA's subspace of the true dimension, and scores it. */
export async function prepareKohlRun(team, { recording, truth }) {
  const analysis = await createAnalyser(async () => ({ ...recording, files: [] })).analyse(
    { team, onProgress: ignoreProgress },
    "memory",
    pipelineSchema.parse({ paradigm: KOHL_PARADIGM, separate: { method: "napca", components: truth.sources.length } }),
  );
  const measured = measure(analysis, fitDataFor(analysis, findMethod("napca")), true);
  const input = fitInputOf(analysis, measured, Infinity, undefined, []);
  const trueLatencies = truth.sources.map((_, k) =>
    truth.latencies.map((row, j) => (truth.amplitudes[j][k] ? row[k] : NaN)),
  );
  let subspace;
  const subspaceOf = () => (subspace ??= findEvokedSubspace(input));

  let reduced;
  const reducedInput = () => (reduced ??= withinSubspace(input, subspaceOf()));

  /** With `isReduced` the method is handed NAPCA's signals as its channels, which spares finding them again. */
  function fit(id, given = {}, isReduced = false) {
    const method = findMethod(id);
    const seeded = changedInput(isReduced ? reducedInput() : input, { random: createRandom(0) });
    const whole = { filters: identity(input.componentCount), maps: identity(input.componentCount) };
    const own = method.needs === "trials" ? seeded : evokedInput(seeded, isReduced ? whole : subspaceOf());
    const solution = team.scope(() => method.fit(own, resolveParameters(method, given)));
    const mixing = isReduced ? multiply(subspace.maps, solution.mixing) : solution.mixing;
    const unmixing = isReduced ? multiply(solution.unmixing, subspace.filters) : solution.unmixing;
    const score = scoreAgainstTruth(mixing, unmixing, truth.channels, input.scales, truth);
    const latencyErrors = solution.details?.hasShifts
      ? score.sources.map(({ componentId }, k) =>
          latencyError(columnOf(solution.trialModel.latencies, componentId - 1), trueLatencies[k]),
        )
      : undefined;
    return { solution, error: score.amariIndex, degrees: score.meanAngleDegrees, latencyErrors };
  }

  return { input, subspaceOf, reducedInput, trueLatencies, fit };
}
