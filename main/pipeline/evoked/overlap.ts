import type { Decomposition } from "../../../common/model/decomposition.ts";
import { overlappingResponses, type Response } from "../../../native-workers/measures/response-overlap.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesAsSignals } from "../clean.ts";
import type { PlacedTrial } from "../trials/candidates.ts";
import { readTrials, samplesBeforeStimulus } from "./read-trials.ts";
import { conditionsOfFit } from "./timed-trials.ts";

/** These claim to find a subspace, not its sources. */
const SUBSPACE_METHODS = ["pca", "napca", "ssd"];
const FEWEST_TRIALS = 10;

function responsesOf(
  analysis: Analysis,
  decomposition: Decomposition,
  trials: PlacedTrial[],
  rows: number[],
  firstSample: number,
): Response[] {
  const length = analysis.trials().length - firstSample;
  const sums = rows.map(() => new Float64Array(length));
  const squares = rows.map(() => new Float64Array(length));
  for (const signals of readTrials(analysis, sourcesAsSignals(analysis, decomposition), trials, rows)) {
    signals.forEach((signal, k) => {
      for (let t = 0; t < length; t++) {
        sums[k][t] += signal[firstSample + t];
        squares[k][t] += signal[firstSample + t] ** 2;
      }
    });
  }
  return sums.map((sum, k) => {
    const average = sum.map((value) => value / trials.length);
    const variance = squares[k].map((square, t) => (square / trials.length - average[t] ** 2) / (trials.length - 1));
    return { average, variance: variance.map((value) => Math.max(0, value)) };
  });
}

/**
 * For an ICA of trials: says which components hold responses that overlap in time within a condition. Such sources are
 * dependent, so ICA may have mixed them (Kohl 2013, 4.1). Components that look like artifacts do not count.
 */
export function overlapWarning(analysis: Analysis, decomposition: Decomposition): string | undefined {
  const { pipeline, source } = analysis;
  const { method, trialModel, fitConditions, components } = decomposition;
  const isOfTrials =
    source.header.trials || (pipeline.paradigm && (fitConditions || pipeline.separate.fitOn === "trials"));
  if (!isOfTrials || trialModel || SUBSPACE_METHODS.includes(method)) return undefined;
  const layout = analysis.trials();
  const firstSample = samplesBeforeStimulus(layout, analysis.prepared().recording.header.samplingRate);
  const rows = components.flatMap(({ id, suggested }) => (suggested ? [] : [id - 1]));
  if (firstSample === 0 || firstSample === layout.length || rows.length < 2) return undefined;

  const ids = conditionsOfFit(analysis, decomposition).flatMap((name) => {
    const trials = layout.trials.filter(({ condition, dropped }) => condition === name && dropped === null);
    if (trials.length < FEWEST_TRIALS) return [];
    return overlappingResponses(responsesOf(analysis, decomposition, trials, rows, firstSample)).map(
      (k) => rows[k] + 1,
    );
  });
  if (ids.length === 0) return undefined;
  const list = nameList([...new Set(ids)].sort((a, b) => a - b).map(String), 6);
  return `Evoked components ${list} overlap in time, so they may be mixed. TDSFA, FDSFA or CP may part them.`;
}
