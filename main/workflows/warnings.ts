// All the warnings that workflows return are gathered here, by the step that they are about.
import { InputError } from "../../common/errors.ts";
import type { Decomposition } from "../../common/model/decomposition.ts";
import { type Warning, warningsOf } from "../../common/model/warnings.ts";
import type { Analysis } from "../pipeline/analysis.ts";

/** A check that cannot be made must not cost the user the result, so its failure becomes a warning. */
export function warnIfFailing(what: string, check: () => Warning[]): Warning[] {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ code: "not-checked", text: `${what} could not be checked. ${error.message}` }];
  }
}

/** What was assumed, repaired or marked on the way to the prepared data and their events. */
export function recordingWarnings({ source, prepared, events }: Analysis): Warning[] {
  return [
    ...warningsOf("reading", source.header.warnings),
    ...warningsOf("preparation", prepared().warnings),
    ...warnIfFailing("The events", () => warningsOf("events", events().notes)),
  ];
}

export function trialWarnings(analysis: Analysis): Warning[] {
  const { trials, warnings } = analysis.trials();
  const leftOut = trials.flatMap(({ id, onset, dropped }) =>
    dropped
      ? [{ code: "trial-left-out", text: `Trial ${id}, at ${onset.toFixed(3)} s, is left out: ${dropped}.`, onset }]
      : [],
  );
  return [...warningsOf("trials", warnings), ...leftOut];
}

export function fitWarnings({ warnings, head }: Decomposition): Warning[] {
  const aboutHead = !head ? [] : "missing" in head ? [head.missing] : head.notes;
  return [...warningsOf("fit", warnings), ...warningsOf("dipoles", aboutHead)];
}

/** The warnings of several steps in their order, each text once. */
export function mergeWarnings(...lists: Warning[][]): Warning[] {
  const seen = new Set<string>();
  return lists.flat().filter(({ text }) => !seen.has(text) && seen.add(text));
}
