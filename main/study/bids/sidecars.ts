import { basename } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Filters } from "../../../common/model/filters.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import { inheritedFields } from "../../formats/bids/description.ts";
import { channelsTsv, electrodeSidecars, eventsTsv, measuredFields } from "../../formats/bids/write-sidecars.ts";
import { jsonText } from "../../io/json-file.ts";
import { openAsStored } from "../../formats/open.ts";
import { findTriggers, mergeEvents } from "../../formats/timing/triggers.ts";
import type { Analysis } from "../../pipeline/analysis.ts";
import { cleanedRecording } from "../../pipeline/clean.ts";
import { annotateForExport } from "../../pipeline/export-events.ts";
import { cleaningOutcome } from "../../pipeline/review/outcome.ts";
import { putText } from "../put-text.ts";
import { cleaningSidecar, componentSidecars, describeCleaning } from "./cleaning-sidecars.ts";
import { datatypeOf, derivativePath } from "./layout.ts";

export interface SidecarRequest {
  out: string;
  recording: FoundRecording;
  /** The cleaned data, written already. */
  dataPath: string;
  anonymise: boolean;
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
  description: string,
  header: RecordingHeader,
  recording: FoundRecording,
): object {
  const datatype = datatypeOf(recording);
  const raw = inheritedFields(path, `${datatype}.json`);
  const { reference, filters } = pipeline.prepare;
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
    Description: description,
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
  const { review } = analysis.pipeline;
  const outcome = cleaningOutcome(analysis, decomposition);
  const description = describeCleaning(decomposition, review, outcome);
  const [components, componentFields] = componentSidecars(decomposition, review, outcome, anonymise);
  const padded = { ...header, sampleCount: written.header.sampleCount };
  const texts: [ending: string, text: string | undefined, added?: { desc: string }][] = [
    [`${datatype}.json`, jsonText(dataFields(analysis, description, padded, recording))],
    ["channels.tsv", channelsTsv(header, stored, remarks, origin)],
    ["events.tsv", events],
    ["events.json", events && jsonText({ ...eventFields, sample: { Description: "Of the onset, from 0." } })],
    // BIDS allows no desc in the names of these two.
    ["electrodes.tsv", electrodes?.table, { desc: "" }],
    ["coordsystem.json", electrodes && jsonText(electrodes.system), { desc: "" }],
    ["components.tsv", components],
    ["components.json", componentFields],
    ["cleaning.json", cleaningSidecar(decomposition, review, outcome)],
  ];
  const paths: string[] = [];
  for (const [ending, text, added] of texts) {
    if (!text) continue;
    paths.push(derivativePath(out, recording, ending, added));
    await putText(paths.at(-1)!, text);
  }
  return paths;
}
