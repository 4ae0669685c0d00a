import { createHash } from "node:crypto";
import type { Decomposition, Separation } from "../../../common/model/decomposition.ts";
import { editionOf, fingerprintOf } from "../../../common/model/edition.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import type { Analysis } from "../analysis.ts";
import { namesOf } from "../../../native-workers/recording/channels.ts";
import { withDipoles } from "./dipoles.ts";
import type { Measured } from "./fit-input.ts";
import { fromTable } from "./from-table.ts";
import { withMeasures } from "./measures.ts";
import { scoreIfSimulated } from "./truth.ts";
import { measureComponents } from "./components.ts";
import { labelInputOf } from "./label-input.ts";
import { labelsOfFit } from "./labelling.ts";
import { SUGGESTION_RULE } from "../../../native-workers/stages/bad-data/rules.ts";
import { suggestBadChannels } from "../../../native-workers/stages/bad-data/suggest.ts";

/** What is worked out only on request, because it takes time and changes no result. */
export interface Extras {
  dipoles?: boolean;
  measures?: boolean;
}

/** What a fit or an import gives. */
export type Found = Separation &
  Pick<
    Decomposition,
    | "method"
    | "parameters"
    | "montage"
    | "converged"
    | "iterations"
    | "history"
    | "seconds"
    | "warnings"
    | "details"
    | "evokedSpectrum"
    | "trialModel"
  >;

/** Completes a separation: its components with their labels, its fingerprint, its score and the extras. */
export function describe(
  analysis: Analysis,
  { data, ranges, table, covariance, scales, rank, note }: Measured,
  found: Found,
  extras: Extras,
): Decomposition {
  const channels = namesOf(data.recording.header, data.channels);
  const hash = createHash("sha256").update(found.unmixing.data).digest("hex");
  const fingerprint = fingerprintOf(hash, editionOf(analysis.pipeline));
  const input = labelInputOf(analysis, table ? fromTable(data, table) : data, found);
  const { measures, ...described } = measureComponents(input, found, covariance);
  const { components: labels, ...labelling } = labelsOfFit(analysis, fingerprint, input);
  const scored = scoreIfSimulated(analysis, found, channels, scales);
  const { marked, badSpans } = analysis.prepared();
  const suspects = suggestBadChannels({ ...analysis, recording: marked, badSpans }, SUGGESTION_RULE)
    .filter(({ channel }) => channels.includes(channel))
    .map(({ channel, reason }) => `${channel} looks bad and was not left out: ${reason}.`);
  const plain: Decomposition = {
    ...found,
    ...described,
    components: measures.map((measured, k) => ({ id: k + 1, ...labels[k], ...measured })),
    labelling,
    fingerprint,
    score: scored.score,
    seed: analysis.pipeline.separate.seed,
    ...(found.method !== "imported" &&
      data.trials && {
        fitConditions: [...new Set(data.trials.map(({ condition }) => condition))],
      }),
    channels,
    rank,
    rankNote: note,
    sampleCount: totalLength(ranges),
    warnings: [...found.warnings, ...suspects, ...labelling.warnings, ...scored.warnings],
  };
  const measured = extras.measures ? withMeasures(analysis, data, plain) : plain;
  return extras.dipoles ? withDipoles(analysis, measured) : measured;
}
