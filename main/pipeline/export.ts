import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import { removalsOf } from "../../common/model/review.ts";
import { exportRecording, planExport } from "../formats/writing/export.ts";
import { nameList } from "../../common/text/name-list.ts";
import type { Analysis } from "./analysis.ts";
import { withHeader } from "../../native-workers/recording/channels.ts";
import { checkDecomposed, cleanedRecording, sourcesOf } from "./clean.ts";
import { type Annotated, annotateForExport, NOT_CONVERGED } from "./export-events.ts";
import { writeWeights } from "./fit/exchange.ts";
import { averageTrials } from "./trials/average.ts";
import { cutTrials } from "./trials/cut.ts";
import { keptTrials } from "./trials/select.ts";

/** The analysis under a review that keeps these components alone, and removes no artifact unasked. */
export function keepingOnly(analysis: Analysis, { components }: Decomposition, keep: number[]): Analysis {
  const ids = new Set([...keep, ...components.map(({ id }) => id)]);
  const decisions = [...ids].map((component) => ({ component, rejected: !keep.includes(component) }));
  const { remove } = analysis.pipeline.review;
  return { ...analysis, pipeline: { ...analysis.pipeline, review: { automatic: false, decisions, of: null, remove } } };
}

function contentOf(
  reviewed: Analysis,
  decomposition: Decomposition | null,
  { content, onlyKept, keep, anonymise }: ExportOptions,
): Annotated {
  const analysis = decomposition && onlyKept && keep ? keepingOnly(reviewed, decomposition, keep) : reviewed;
  if (onlyKept) checkDecomposed(decomposition);
  const recording =
    content === "sources" ? sourcesOf(analysis, decomposition) : cleanedRecording(analysis, decomposition, onlyKept);
  if (content !== "trials" && content !== "averages")
    return annotateForExport(analysis, recording, decomposition, anonymise);
  const layout = analysis.trials();
  const trials = cutTrials(analysis.team, recording, layout, keptTrials(layout), analysis.pipeline.paradigm);
  const result = content === "trials" ? trials : averageTrials(analysis, trials, layout);
  if (decomposition?.converged !== false) return { recording: result, triggers: false };
  // A file of averages may hold no events, so there the flag goes into their names.
  const { events, trials: cut } = result.header;
  const conditions = cut!.conditions.map((name) => (content === "averages" ? `${name} (not converged)` : name));
  return {
    recording: withHeader(result, { events: [NOT_CONVERGED, ...events], trials: { ...cut!, conditions } }),
    triggers: false,
  };
}

/** Channels of a cleaned type that cleaning passes by. */
export function uncleanedNote(
  { prepared, pipeline }: Analysis,
  decomposition: Decomposition | null,
  { content }: ExportOptions,
): string[] {
  if (!decomposition || content === "sources") return [];
  const { channels } = prepared().recording.header;
  const fitted = new Set(decomposition.channels);
  const types = new Set(channels.flatMap(({ name, type }) => (fitted.has(name) ? [type] : [])));
  const names = channels.flatMap(({ name, type, bad }) =>
    types.has(type) &&
    !fitted.has(name) &&
    !(bad && type === "eeg" && pipeline.prepare.interpolate) &&
    String(prepared().montage.reference) !== name
      ? [name]
      : [],
  );
  if (names.length === 0) return [];
  const but = removalsOf(decomposition, pipeline.review).includes("mains") ? " but for any mains" : "";
  return [`Not part of the decomposition, so written uncleaned${but}: ${nameList(names)}.`];
}

/** What an export to `path` would lose. Nothing is written. */
export function previewExport(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
): string[] {
  if (["weights", "latencies", "report"].includes(options.content)) return [];
  const { recording, triggers } = contentOf(analysis, decomposition, options);
  const { losses } = planExport(recording, path, { anonymise: options.anonymise, triggers }, analysis.onProgress);
  return [...uncleanedNote(analysis, decomposition, options), ...losses];
}

/** Without a decomposition, this writes the prepared data. */
export async function exportResult(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
  force: boolean,
): Promise<Exported> {
  const { anonymise } = options;
  if (options.content === "weights") {
    checkDecomposed(decomposition);
    return writeWeights(analysis, decomposition, path, { force, anonymise });
  }
  const { recording, triggers } = contentOf(analysis, decomposition, options);
  const { files, losses } = await exportRecording(
    recording,
    path,
    { force, anonymise, triggers, sources: analysis.source.files },
    analysis.onProgress,
  );
  return { files, losses: [...uncleanedNote(analysis, decomposition, options), ...losses] };
}
