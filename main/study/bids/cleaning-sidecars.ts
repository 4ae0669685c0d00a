// The sidecars that say how a recording was cleaned.
import type { CleaningOutcome } from "../../../common/model/cleaning-outcome.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { CHANNEL_TYPES } from "../../../common/model/recording.ts";
import { describeRemoval } from "../../../common/model/removals.ts";
import { entryFor, isRejected, isSuggested, rejectedIds, type Review } from "../../../common/model/review.ts";
import { type Cell, tsvOf } from "../../../common/text/spreadsheet.ts";
import { jsonText } from "../../io/json-file.ts";

const COMPONENT_COLUMNS = {
  component: "Its number, from 1.",
  status:
    "bad if it was subtracted whole, and else good. The removals of artifacts, which cleaning.json lists, may have taken part of a good one.",
  decided_by: "Who decided on its status: a reviewer, the command, or nobody (automatic).",
  label: "What the labeller takes it for.",
  confidence: "Of that label, from 0 to 1.",
  suggested: "Whether its label reaches the threshold. Only status says whether it was subtracted.",
  reviewed_label: "What a reviewer takes it for.",
  stability: "From 0 to 1, where the fit was repeated.",
  residual_variance: "Of its dipole, where one was fitted.",
  evidence: "For the label.",
  note: "A reviewer's.",
};

/** The table of components, and the JSON file that describes its columns. */
export function componentSidecars(
  decomposition: Decomposition,
  review: Review,
  { check }: CleaningOutcome,
  anonymise: boolean,
): [table: string, fields: string] {
  const { components, method, parameters, seed, converged, iterations, rank, fingerprint } = decomposition;
  const types = CHANNEL_TYPES.filter((type) => type in components[0].variance);
  const short = (value?: number): Cell => value && +value.toPrecision(4);
  const rows = components.map((component): Cell[] => {
    const { id, label, confidence, stability, dipole, evidence, variance } = component;
    const decision = entryFor(review.decisions, id);
    const decider = !decision ? "automatic" : !decision.by ? "command" : anonymise ? "reviewer" : decision.by;
    return [
      ...[id, isRejected(component, review) ? "bad" : "good", decider, label, short(confidence)],
      ...[isSuggested(component, review), entryFor(review.labels, id)?.label, short(stability)],
      ...[short(dipole?.residualVariance), evidence.join("; "), anonymise ? null : entryFor(review.notes, id)?.text],
      ...types.map((type) => short(variance[type])),
      short(entryFor(check.kept, id)?.powerLeft),
    ];
  });
  const columns = [
    ...Object.entries(COMPONENT_COLUMNS),
    ...types.map((type) => [`variance_${type}`, "The share of the fitted data's variance that goes with it."]),
    ["power_left", "Of a good component that is labelled as an artifact: the share of its power in the cleaned data."],
  ];
  const fields = {
    Decomposition: { method, parameters, seed, rank, converged, iterations, fingerprint },
    ...Object.fromEntries(columns.map(([name, Description]) => [name, { Description }])),
  };
  return [tsvOf([columns.map(([name]) => name), ...rows]), jsonText(fields)];
}

/** The `Description` of the cleaned data. */
export function describeCleaning(decomposition: Decomposition, review: Review, outcome: CleaningOutcome): string {
  const { method, converged, components } = decomposition;
  const acted = outcome.removals.filter(({ found }) => found !== null);
  return [
    ...(acted.length ? ["Artifacts were removed where they occur.", ...acted.map(describeRemoval)] : []),
    `Decomposed by ${method}${converged ? "" : " (not converged)"}, with ` +
      `${rejectedIds(decomposition, review).length} of ${components.length} components subtracted.`,
    outcome.check.summary,
  ].join(" ");
}

/** `removals` and `check` have the form that `clean --json` gives them. */
export function cleaningSidecar(decomposition: Decomposition, review: Review, outcome: CleaningOutcome): string {
  return jsonText({ removals: outcome.removals, rejected: rejectedIds(decomposition, review), check: outcome.check });
}
