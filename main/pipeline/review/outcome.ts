// The one place where a cleaning is checked. The window, the report, the study table and every host's warnings come from here.
import { InputError } from "../../../common/errors.ts";
import type { CleaningOutcome } from "../../../common/model/cleaning-outcome.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { type Caution, isRejected, removalsOf, subtractsWhole } from "../../../common/model/review.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { stepsAfterFit } from "../after-fit.ts";
import type { Analysis } from "../analysis.ts";
import { subtractedRecording } from "../clean.ts";
import { keyOf, resultKey } from "../keys.ts";
import { cautionsOf } from "./cautions.ts";
import { keptArtifacts } from "./kept-artifacts.ts";
import { appliedRemovals, summariseRemovals } from "./removal-summaries.ts";
import { checkCleaning } from "../../../native-workers/check/check-cleaning.ts";

const CAUTION_CODES: Record<Caution["kind"], string> = {
  alpha: "lost-alpha",
  evoked: "lost-response",
  transient: "lost-transient",
};

function warningOfCaution({ kind, text, channel, onset, components }: Caution): Warning {
  return {
    code: CAUTION_CODES[kind],
    text,
    ...(channel && { channel }),
    ...(onset !== undefined && { onset }),
    components,
  };
}

/** Settings that would otherwise do nothing in silence. */
function idleSettings({ pipeline: { review }, source }: Analysis, decomposition: Decomposition): Warning[] {
  const hasThreshold = Object.values(review.thresholds ?? {}).some((threshold) => threshold !== null);
  const texts = [
    hasThreshold &&
      review.automatic &&
      !subtractsWhole(review) &&
      "A threshold changes which components are suggested, but the suggested ones are subtracted only when removal is set to whole components.",
    source.header.trials?.averaged &&
      removalsOf(decomposition, review).length > 0 &&
      "No artifact is removed automatically from averages, in which it cannot be told from a response. Reject components instead.",
  ];
  return texts.flatMap((text) => (text ? [{ code: "not-removed", text }] : []));
}

function summaryOf(harmed: Warning[], left: Warning[], isWhole: boolean): string {
  if (harmed.length === 0 && left.length === 0)
    return isWhole ? "The check found no artifact left and no harm." : "The cleaning could not be checked in full.";
  const harm = harmed.length ? "signs of harm" : isWhole ? "no harm" : "";
  const rest = left.length ? "artifacts that are still in the data" : "no artifact left";
  return `The check found ${[harm, rest].filter(Boolean).join(Boolean(harmed.length) === Boolean(left.length) ? ", and " : ", but ")}.`;
}

function outcomeOf(analysis: Analysis, decomposition: Decomposition): CleaningOutcome {
  const { recording: before, badSpans } = analysis.prepared();
  const after = subtractedRecording(analysis, decomposition);
  const failures: Warning[] = [];
  /** A check that cannot be made must not cost the user the result. */
  function attempt<T>(check: () => T): T | undefined {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failures.push({ code: "not-checked", text: `What the cleaning removes could not be checked. ${error.message}` });
      return undefined;
    }
  }
  const applied = appliedRemovals(analysis, decomposition);
  const compared = attempt(() => checkCleaning(analysis, { before, after, badSpans }));
  const cautions = attempt(() => cautionsOf(analysis, decomposition)) ?? [];
  const { kept, warnings: keptWarnings } = keptArtifacts(analysis, decomposition, after);
  const harmed = [...(compared?.harmed ?? []), ...cautions.map(warningOfCaution)];
  const left = [...(compared?.left ?? []), ...keptWarnings];
  const doubts = [
    ...failures,
    ...applied.flatMap(({ warnings }) => warnings),
    ...idleSettings(analysis, decomposition),
  ];
  return {
    removals: summariseRemovals(analysis, applied),
    check: { harmed, left, kept, doubts, summary: summaryOf(harmed, left, failures.length === 0) },
  };
}

/** The latest outcome for each preparation: several panels, and each of several exports, ask for the same one. */
const latest = new WeakMap<object, { key: string; outcome: CleaningOutcome }>();

export function cleaningOutcome(analysis: Analysis, decomposition: Decomposition): CleaningOutcome {
  const { pipeline } = analysis;
  const key = keyOf([
    resultKey({ ...pipeline, review: { ...pipeline.review, notes: undefined }, notes: [] }),
    stepsAfterFit(analysis, decomposition, "after-fit").map(({ entry }) => entry?.check),
    decomposition.fingerprint,
    decomposition.components.map((one) => [one.label, one.confidence, isRejected(one, pipeline.review)]),
  ]);
  const prepared = analysis.prepared();
  if (latest.get(prepared)?.key !== key) latest.set(prepared, { key, outcome: outcomeOf(analysis, decomposition) });
  return latest.get(prepared)!.outcome;
}
