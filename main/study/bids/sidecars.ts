import { basename } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Filters } from "../../../common/model/filters.ts";
import { CHANNEL_TYPES, type RecordingHeader } from "../../../common/model/recording.ts";
import { entryFor, isRejected, isSuggested, rejectedIds, type Review } from "../../../common/model/review.ts";
import { type Cell, tsvOf } from "../../../common/text/spreadsheet.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import { inheritedFields } from "../../formats/bids/description.ts";
import { channelsTsv, electrodeSidecars, eventsTsv, measuredFields } from "../../formats/bids/write-sidecars.ts";
import { jsonText } from "../../io/json-file.ts";
import { openAsStored } from "../../formats/open.ts";
import { findTriggers, mergeEvents } from "../../formats/timing/triggers.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import { cleanedRecording } from "../../pipeline/clean.ts";
import { annotateForExport } from "../../pipeline/export-events.ts";
import { putText } from "../put-text.ts";
import { datatypeOf, derivativePath } from "./layout.ts";

export interface SidecarRequest {
  out: string;
  recording: FoundRecording;
  /** The cleaned data, written already. */
  dataPath: string;
  anonymise: boolean;
}

const COMPONENT_COLUMNS = {
  component: "Its number, from 1.",
  status: "bad if it was subtracted from the data, good if it was kept.",
  decided_by: "Who decided: a reviewer, the command, or the thresholds (automatic).",
  label: "What the labeller takes it for.",
  confidence: "Of that label, from 0 to 1.",
  suggested: "Whether the thresholds reject it.",
  reviewed_label: "What a reviewer takes it for.",
  stability: "From 0 to 1, where the fit was repeated.",
  residual_variance: "Of its dipole, where one was fitted.",
  evidence: "For the label.",
  note: "A reviewer's.",
};

function componentSidecars(decomposition: Decomposition, review: Review, anonymise: boolean): [string, string] {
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
    ];
  });
  const columns = [
    ...Object.entries(COMPONENT_COLUMNS),
    ...types.map((type) => [`variance_${type}`, "The share of the fitted data's variance that goes with it."]),
  ];
  const fields = {
    Decomposition: { method, parameters, seed, rank, converged, iterations, fingerprint },
    ...Object.fromEntries(columns.map(([name, Description]) => [name, { Description }])),
  };
  return [tsvOf([columns.map(([name]) => name), ...rows]), jsonText(fields)];
}

function softwareFilters(earlier: unknown, { highpass, lowpass, notch }: Filters): unknown {
  const own = Object.entries({ "high-pass": highpass, "low-pass": lowpass, notch }).flatMap(([name, hz]) =>
    hz ? [[`Unweave ${name}`, { "Frequency (Hz)": hz, Type: "zero-phase FIR" }]] : [],
  );
  if (own.length === 0) return earlier ?? "n/a";
  return { ...(typeof earlier === "object" && earlier), ...Object.fromEntries(own) };
}

/** The raw sidecar's fields, with all replaced that cleaning has changed. */
function dataFields(
  { path, pipeline, prepared }: Analysis,
  decomposition: Decomposition,
  header: RecordingHeader,
  recording: FoundRecording,
): object {
  const datatype = datatypeOf(recording);
  const raw = inheritedFields(path, `${datatype}.json`);
  const { reference, filters } = pipeline.prepare;
  const rejected = rejectedIds(decomposition, pipeline.review);
  const isRereferenced = prepared().montage.reference.length > 0;
  const inRaw = (link: unknown): string => String(link).replace(/^(bids::|(?!bids:))/, "bids:raw:");
  return {
    TaskName: recording.entities.task,
    PowerLineFrequency: "n/a",
    ...(datatype === "eeg" && { EEGReference: "n/a" }),
    ...raw,
    ...measuredFields(header, datatype),
    ...(isRereferenced && { EEGReference: [reference].flat().join(", ") }),
    SoftwareFilters: softwareFilters(raw.SoftwareFilters, filters),
    AssociatedEmptyRoom: raw.AssociatedEmptyRoom ? [raw.AssociatedEmptyRoom].flat().map(inRaw) : undefined,
    Description:
      `Decomposed by ${decomposition.method}${decomposition.converged ? "" : " (not converged)"}, with ` +
      `${rejected.length} of ${decomposition.components.length} components subtracted.`,
    Sources: [inRaw(recording.name)],
  };
}

/** Writes the tables and JSON files beside the cleaned data, and returns their paths. */
export async function writeSidecars(
  analysis: Analysis,
  decomposition: Decomposition,
  { out, recording, dataPath, anonymise }: SidecarRequest,
): Promise<string[]> {
  const written = await openAsStored(dataPath);
  written.close();
  const stored = written.header.channels;
  const cleaned = cleanedRecording(analysis, decomposition);
  const { recording: annotated, triggers } = annotateForExport(analysis, cleaned, decomposition, anonymise);
  const found = triggers ? findTriggers(annotated, triggers, analysis.onProgress).events : [];
  const header = { ...annotated.header, events: mergeEvents(annotated.header, found) };
  if (stored.length !== header.channels.length)
    throw new InputError(`${basename(dataPath)} cannot hold all the channels. Choose another format.`);

  const origin = { ...analysis.source, path: analysis.path, startSeconds: cleaned.header.segments[0].onset };
  const remarks = header.channels.map(({ name, bad }) => {
    const reason = analysis.prepared().badReasons.get(name);
    return reason && (bad ? reason : `interpolated (${reason})`);
  });
  const datatype = datatypeOf(recording);
  const events = eventsTsv(header, origin);
  const eventFields = inheritedFields(analysis.path, "events.json");
  const electrodes = datatype === "eeg" ? electrodeSidecars(header, stored) : undefined;
  const [components, componentFields] = componentSidecars(decomposition, analysis.pipeline.review, anonymise);
  const padded = { ...header, sampleCount: written.header.sampleCount };
  const texts: [ending: string, text: string | undefined, added?: { desc: string }][] = [
    [`${datatype}.json`, jsonText(dataFields(analysis, decomposition, padded, recording))],
    ["channels.tsv", channelsTsv(header, stored, remarks, origin)],
    ["events.tsv", events],
    ["events.json", events && jsonText({ ...eventFields, sample: { Description: "Of the onset, from 0." } })],
    // BIDS allows no desc in the names of these two.
    ["electrodes.tsv", electrodes?.table, { desc: "" }],
    ["coordsystem.json", electrodes && jsonText(electrodes.system), { desc: "" }],
    ["components.tsv", components],
    ["components.json", componentFields],
  ];
  const paths: string[] = [];
  for (const [ending, text, added] of texts) {
    if (!text) continue;
    paths.push(derivativePath(out, recording, ending, added));
    await putText(paths.at(-1)!, text);
  }
  return paths;
}
