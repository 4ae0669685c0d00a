// Labels are made after a fit and apart from it, and are stored, so that a better labeller changes no earlier result.
import type { Component, Decomposition } from "../../../common/model/decomposition.ts";
import { isSuggestedByDefault } from "../../../common/model/labels.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "./applicable.ts";
import { chooseFitData, fitHighpassOf } from "./fit-data.ts";
import { labelInputOf } from "./label-input.ts";
import { checkEntry, learntEntry } from "../stage-memory.ts";
import type { LabelInput } from "../../../native-workers/labellers/input.ts";
import { type Labeller, labellers } from "../../../native-workers/labellers/table.ts";
import { methods } from "../../../native-workers/methods/table.ts";

type ComponentLabel = Pick<Component, "label" | "confidence" | "evidence" | "suggested">;

/** What a labeller has said of a decomposition. */
export interface Labels extends NonNullable<Decomposition["labelling"]> {
  components: ComponentLabel[];
}

const labelOf = ({ label, confidence, evidence, suggested }: ComponentLabel): ComponentLabel => {
  return { label, confidence, evidence, suggested };
};

function runLabeller({ id, rule, label }: Labeller, input: LabelInput, { onProgress }: Analysis): Labels {
  const { labels, warnings } = label(input, onProgress);
  const components = labels.map((own) => labelOf({ ...own, suggested: isSuggestedByDefault(own) }));
  return { labeller: id, rule, warnings, components };
}

/** The labels that the pipeline stores for this very fit; else those of the rules that its review was made under; else new ones. */
export function labelsOfFit(analysis: Analysis, fingerprint: string, input: LabelInput): Labels {
  const { learnt, review } = analysis.pipeline;
  if (learnt?.labels?.content === fingerprint) {
    checkEntry("labels", learnt.labels);
    return learnt.labels.value as Labels;
  }
  const isOfRelease = review.rules !== undefined && review.of === fingerprint;
  return runLabeller(isOfRelease ? labellers.release : labellers.rules, input, analysis);
}

/** A decomposition of 0.1 does not say who labelled it, or which of its warnings are about the labels. */
function labellingOf({ labelling, warnings }: Decomposition): NonNullable<Decomposition["labelling"]> {
  const { id, rule } = labellers.release;
  return (
    labelling ?? { labeller: id, rule, warnings: warnings.filter((text) => text.startsWith("Labels are less sure")) }
  );
}

/** For a pipeline file: whoever fits the same decomposition from it gets these labels, and runs no labeller. */
export function withStoredLabels(pipeline: Pipeline, decomposition: Decomposition): Pipeline {
  // Weights from another run have the same fingerprint on every recording, and bring their suggestions with them.
  if ("fittedBy" in decomposition.parameters) return pipeline;
  const labels: Labels = { ...labellingOf(decomposition), components: decomposition.components.map(labelOf) };
  const entry = learntEntry(labels.rule, decomposition.fingerprint, "", labels);
  return { ...pipeline, learnt: { ...pipeline.learnt, labels: entry } };
}

/** The same components with the labels of today's labeller. What an imported file has decided stays. */
export function labelAgain(analysis: Analysis, decomposition: Decomposition): Decomposition {
  const channels = matchDecomposition(decomposition, analysis.prepared());
  const method = methods.find(({ id }) => id === decomposition.method);
  const highpass = fitHighpassOf(analysis, method ?? { needs: "continuous" });
  const input = labelInputOf(analysis, chooseFitData(analysis, channels, highpass), decomposition);
  const { components: labels, ...labelling } = runLabeller(labellers.rules, input, analysis);
  const earlier = labellingOf(decomposition).warnings;
  return {
    ...decomposition,
    labelling,
    warnings: [...decomposition.warnings.filter((text) => !earlier.includes(text)), ...labelling.warnings],
    components: decomposition.components.map((component, k) => ({
      ...component,
      ...labels[k],
      ...(component.isExempt && { suggested: component.suggested }),
    })),
  };
}
