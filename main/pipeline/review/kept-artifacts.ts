import type { KeptArtifact } from "../../../common/model/cleaning-outcome.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { ARTIFACT_LABELS, type ArtifactLabel, isSuggestedByDefault } from "../../../common/model/labels.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { entryFor, isRejected } from "../../../common/model/review.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { inWords, LABEL_NAMES } from "../../../common/text/format.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { projectionOf } from "../projection.ts";
import { energyWithoutDrift, samplePieces } from "./sample-pieces.ts";

/** A kept component is worth a warning only while the removals have left most of it. */
const MOSTLY_LEFT = 0.5;

/** The components that a reviewer or else the labeller calls an artifact, and that are not subtracted. */
export function keptArtifacts(analysis: Analysis, decomposition: Decomposition, cleaned: Recording): KeptArtifact[] {
  const { review } = analysis.pipeline;
  const kept = decomposition.components.flatMap((component) => {
    const given = entryFor(review.labels, component.id);
    const label = (given ?? component).label as ArtifactLabel;
    if (!ARTIFACT_LABELS.includes(label) || isRejected(component, review)) return [];
    return { component: component.id, label, confidence: given ? 1 : component.confidence };
  });
  if (kept.length === 0) return [];

  const places = matchDecomposition(decomposition, analysis.prepared());
  const columns = kept.map(({ component }) => component - 1);
  const [before, after] = [analysis.prepared().recording, cleaned].map((recording) => {
    const { sources } = projectionOf(analysis.team, recording, places, decomposition);
    const energies = new Float64Array(kept.length);
    for (const { start, stop } of samplePieces(analysis, places.length)) {
      analysis.onProgress({ stage: "Checking the kept components" });
      sources(start, stop, columns).forEach((source, k) => (energies[k] += energyWithoutDrift(source, recording)));
    }
    return energies;
  });
  return kept.map((component, k) => ({ ...component, powerLeft: before[k] ? after[k] / before[k] : 1 }));
}

/** One warning for all that are surely artifacts and still in the data, unless a reviewer chose to keep them. */
export function keptArtifactWarnings({ pipeline }: Analysis, kept: KeptArtifact[]): Warning[] {
  const plain = kept.filter(
    (one) =>
      isSuggestedByDefault(one) && one.powerLeft > MOSTLY_LEFT && !entryFor(pipeline.review.decisions, one.component),
  );
  if (plain.length === 0) return [];
  const groups = [...Map.groupBy(plain, ({ label }) => label)].map(
    ([label, own]) => `${inWords(own.map(({ component }) => component))} (${LABEL_NAMES[label].toLowerCase()})`,
  );
  const found =
    plain.length === 1
      ? `Component ${groups[0]} is labelled as an artifact, and most of it is still in the data.`
      : `These components are labelled as artifacts, and most of each is still in the data: ${groups.join("; ")}.`;
  const text = `${found} A label can be wrong, so look at the traces before you reject a component.`;
  return [{ code: "artifact-kept", text, components: plain.map(({ component }) => component) }];
}
