// What was decided about components, in words. A person's decision is always told apart from a suggestion.
import type { Component } from "../../../common/model/decomposition.ts";
import { LABEL_NAMES, percent, typeInSentence } from "../../../common/text/format.ts";
import { ARTIFACT_LABELS, DEFAULT_THRESHOLDS } from "../../../common/model/labels.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import { entryFor, isRejected, isSuggested, removalsOf, subtractsWhole } from "../../../common/model/review.ts";
import { methods } from "../../../native-workers/methods/table.ts";
import type { Findings } from "../findings.ts";
import type { Fit } from "../fit.ts";
import { minuteOf, present } from "../page/wording.ts";
import { thresholdsOfFit } from "../../../common/model/pipeline-versions.ts";

export interface Verdict {
  isRejected: boolean;
  /** Whether it was removed or kept, and on whose word. */
  decision: string;
  /** A person's label, and the suggested one with its confidence. */
  label: string;
  evidence: string;
  variance: string;
  note?: string;
}

function stamped({ by, at }: { by?: string; at?: string }): string {
  return by || at
    ? present(`by ${by || "a reviewer"}`, at && minuteOf(at)).join(", ")
    : "on request (no name or time was kept)";
}

/** Such as "Picard no. 2". Anything else may be the name of a file. */
function isNameOfFit(text: string): boolean {
  return methods.some(({ name }) => name === text.replace(/ no\. \d+$/, ""));
}

function decisionOf(component: Component, { pipeline: { review }, privacy, fit }: Findings): string {
  const decision = entryFor(review.decisions, component.id);
  const suggested = isSuggested(component, review);
  if (!decision) {
    if (!isRejected(component, review))
      return !suggested
        ? "Kept by default"
        : review.automatic
          ? "Not subtracted whole, though its label would suggest it"
          : "Kept: removal was suggested, but suggestions were not applied";
    return `Removed ${component.isExempt && !fit?.method && !fit?.otherRunMethod ? "as the imported file says" : "on Unweave's suggestion"}, without a person's decision`;
  }
  return present(
    `${decision.rejected ? "Removed" : "Kept"} ${stamped(decision)}`,
    decision.carried !== undefined &&
      `carried over from ${privacy.identifies || isNameOfFit(decision.carried) ? decision.carried : "another decomposition"}`,
    suggested ? (decision.rejected ? "as suggested" : "against the suggestion") : decision.rejected && "not suggested",
  ).join("; ");
}

export function verdictOf(component: Component, findings: Findings): Verdict {
  const {
    pipeline: { review },
    privacy,
  } = findings;
  const [own, note] = [entryFor(review.labels, component.id), entryFor(review.notes, component.id)];
  const suggestion = `${LABEL_NAMES[component.label]} (suggested, confidence ${component.confidence.toFixed(2)})`;
  const shares = Object.entries(component.variance).map(
    ([type, share]) => `${typeInSentence(type as ChannelType)} ${percent(share).replace("-", "−")}`,
  );
  return {
    isRejected: isRejected(component, review),
    decision: decisionOf(component, findings),
    label: own ? `${LABEL_NAMES[own.label]} (labelled ${stamped(own)}); ${suggestion}` : suggestion,
    evidence: component.evidence.length
      ? `Evidence${own ? " for the suggestion" : ""}: ${component.evidence.map(privacy.message).join("; ")}`
      : "",
    variance: `Variance: ${shares.join(", ")}`,
    note: note?.text ? `Note ${stamped(note)}: ${privacy.freeText(note.text)}` : undefined,
  };
}

/** "eye 0.8, heart 0.8, muscle never" */
export function describeThresholds(pipeline: Pipeline): string {
  const all = { ...DEFAULT_THRESHOLDS, ...thresholdsOfFit(pipeline.review) };
  return ARTIFACT_LABELS.map((label) => `${LABEL_NAMES[label].toLowerCase()} ${all[label] ?? "never"}`).join(", ");
}

export function describeRule({ decomposition, method }: Fit, pipeline: Pipeline): string {
  if (removalsOf(decomposition, pipeline.review).length && !subtractsWhole(pipeline.review))
    return "Each artifact is removed only where it is. A component is subtracted whole only by decision.";
  if (!pipeline.review.automatic) return "Suggestions were not applied: only what was decided is removed.";
  if (!subtractsWhole(pipeline.review) && !decomposition.components.some(({ isExcluded }) => isExcluded))
    return "The removal of artifacts was switched off: only what was decided is removed.";
  if (decomposition.components.every(({ isExempt }) => isExempt))
    return method
      ? `${method.name} removes no component unasked.`
      : "Unless a person decided otherwise, those components are removed that were marked for it where the decomposition came from.";
  return `Unweave suggests removal from a confidence of: ${describeThresholds(pipeline)}.`;
}
