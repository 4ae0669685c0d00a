import { describeFilters, type Filters } from "../../../common/model/filters.ts";
import { longestRange, segmentRanges } from "../../../common/model/timeline.ts";
import { edge } from "../../../common/text/values.ts";
import { partition } from "../../recording/ranges.ts";
import { designFilter } from "../../signal/filter-design.ts";
import { filtered } from "./filter.ts";
import type { Stage } from "../stage.ts";

export const filterStage: Stage<Filters> = {
  id: "filter",
  name: "Filters",
  summary: "Applies a zero-phase high-pass, low-pass and notch.",
  place: "before-fit",
  prepareFields: ["filters"],
  flags: [
    {
      usage: "--highpass <hz>",
      help: "high-pass edge",
      set: ({ filters }, text) => (filters.highpass = edge(text) || null),
    },
    {
      usage: "--lowpass <hz>",
      help: "low-pass edge",
      set: ({ filters }, text) => (filters.lowpass = edge(text) || null),
    },
    {
      usage: "--notch <hz|auto>",
      help: "stop the mains frequency and its harmonics",
      // "auto" becomes a number once the recording is open.
      set: ({ filters }, text) => (filters.notch = text === "auto" ? null : edge(text) || null),
    },
  ],
  settings: ({ prepare }) => (describeFilters(prepare.filters).length ? prepare.filters : null),
  apply: ({ team, recording, settings }, breaks) =>
    filtered(team, recording, settings, partition(recording.header, breaks)),
  warnings({ recording: { header }, settings }) {
    const length = designFilter(settings, header.samplingRate)?.length ?? 0;
    if (length <= longestRange(segmentRanges(header))) return [];
    const seconds = (length / header.samplingRate).toFixed(1);
    return [
      `The filter lasts ${seconds} s, longer than any unbroken stretch of the data, so its edges will not be as sharp as asked.`,
    ];
  },
  sentence: ({ settings }) =>
    `The data were filtered with a zero-phase Hamming-window FIR filter (${describeFilters(settings).join(", ")}).`,
};
