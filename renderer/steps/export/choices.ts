import type { Catalogue } from "../../../common/api/catalogue.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { ExportOptions } from "../../../common/model/export-options.ts";
import { describeFilters } from "../../../common/model/filters.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { PreparedView, RecordingView } from "../../../common/api/views.ts";
import { counted, inWords } from "../../../common/text/format.ts";
import { rejectedIds, removalsOf } from "../../../common/model/review.ts";

/** The report has controls of its own. */
export type Content = Exclude<ExportOptions["content"], "report">;

export function contentsOf(
  { hasTrials }: RecordingView,
  isCut: boolean,
  decomposition?: Decomposition,
): [Content, string][] {
  const isDecomposed = decomposition !== undefined;
  const all: [Content, string, boolean][] = [
    ["continuous", isDecomposed ? "The cleaned recording" : "The prepared recording", !hasTrials],
    ["trials", "The kept trials", isCut],
    ["averages", "The averages", isCut],
    ["sources", "The components' signals", isDecomposed],
    ["weights", "The decomposition", isDecomposed],
    ["latencies", "Latencies and amplitudes", decomposition?.trialModel !== undefined],
  ];
  return all.flatMap(([content, name, isPossible]) => (isPossible ? [[content, name]] : []));
}

/** The first is the default: the recording's own format where that suits the content, and else one that loses little. */
export function formatsOf(
  content: Content,
  { format, channels }: RecordingView,
  { writable }: Catalogue,
): [extension: string, name: string][] {
  if (content === "weights")
    return [
      [".json", "Unweave (.json)"],
      [".fif", "MNE-Python (-ica.fif)"],
      [".set", "EEGLAB (.set)"],
    ];
  if (content === "latencies")
    return [
      [".tsv", "Tab-separated (.tsv)"],
      [".csv", "Comma-separated (.csv)"],
    ];
  const own = writable.find(
    ({ name }) => format.slice(0, 3).toLowerCase() === name.slice(0, 3).toLowerCase(),
  )?.extension;
  const needsFif =
    channels.some(({ type }) => type === "mag" || type === "grad") || (content !== "continuous" && own !== ".set");
  const best = needsFif ? ".fif" : (own ?? ".vhdr");
  return writable
    .toSorted((a, b) => Number(b.extension === best) - Number(a.extension === best))
    .map(({ name, extension }) => [extension, `${name} (${extension})`]);
}

/** What is added to the recording's name. FIF files end as MNE-Python expects. */
export function suffixOf(content: Content, extension: string, isDecomposed: boolean): string {
  const plain = {
    continuous: isDecomposed ? "-clean" : "-prepared",
    trials: "-trials",
    averages: "-averages",
    sources: "-sources",
    weights: "-ica",
    latencies: "-latencies",
  }[content];
  const fif = {
    continuous: `${plain}_raw`,
    trials: "-epo",
    averages: "-ave",
    sources: "-sources_raw",
    weights: "-ica",
    latencies: "-latencies",
  }[content];
  return (extension === ".fif" ? fif : plain) + extension;
}

export function describeChanges(
  { channels }: RecordingView,
  { prepare, runs, review }: Pipeline,
  prepared: PreparedView | undefined,
  decomposition: Decomposition | undefined,
): [string, string][] {
  const { filters, crop, resample, reference, interpolate } = prepare;
  const bad = prepared?.badChannels.map(({ name }) => name).join(", ");
  const rejected = decomposition && rejectedIds(decomposition, review);
  const removals = decomposition ? removalsOf(decomposition, review) : [];
  const lines: [string, unknown][] = [
    ["Artifacts", removals.length && `${inWords(removals.toSorted())}, removed where found`],
    [
      "Components",
      rejected
        ? rejected.length
          ? `removed: ${rejected.join(", ")}`
          : "none removed"
        : "none removed, since there is no decomposition",
    ],
    ["Filters", describeFilters(filters).join(", ") || "none"],
    [
      "Reference",
      channels.some(({ type }) => type === "eeg") &&
        ({ recorded: "as recorded", average: "average" }[String(reference)] ?? String(reference)),
    ],
    ["Bad channels", bad && `${bad}${interpolate ? " (EEG is interpolated)" : ""}`],
    ["Bad spans", prepared?.badSpans.length && `${prepared.badSpans.length}, kept and marked`],
    ["Joined", runs.length && counted(runs.length + 1, "run")],
    ["Cropped", crop && `from ${crop.start} s to ${crop.stop === null ? "the end" : `${crop.stop} s`}`],
    ["Resampled", resample && `to ${resample} Hz`],
  ];
  return lines.flatMap(([name, text]) => (text ? [[name, String(text)]] : []));
}
