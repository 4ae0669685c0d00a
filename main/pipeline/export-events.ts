import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Recording, RecordingEvent, RecordingHeader } from "../../common/model/recording.ts";
import { clockDuration, countBefore, segmentRanges } from "../../common/model/timeline.ts";
import { shiftClockTime } from "../formats/timing/clock-time.ts";
import type { PlanOptions } from "../formats/writing/export.ts";
import type { Analysis } from "./analysis.ts";
import { withHeader } from "../../native-workers/recording/channels.ts";

/** A recording that is ready for a writer, and whether the writer still has to look for its triggers. */
export interface Annotated {
  recording: Recording;
  triggers: PlanOptions["triggers"];
}

export const NOT_CONVERGED: RecordingEvent = { onset: 0, duration: 0, label: "Unweave: decomposition not converged" };

/** Keeps what overlaps [start, stop), cut to it and timed from `start`. */
function within(events: RecordingEvent[], start: number, stop: number, slack: number): RecordingEvent[] {
  return events
    .filter(
      ({ onset, duration }) => onset < stop - slack && (onset >= start - slack || onset + duration > start + slack),
    )
    .map(({ onset, duration, label }) => {
      const from = Math.max(onset, start);
      return { onset: from - start, duration: Math.max(0, Math.min(onset + duration, stop) - from), label };
    });
}

/** Writers take trials to lie end to end, which resampling may have undone by part of a sample in each. */
function endToEnd({ segments, samplingRate, events }: RecordingHeader): Pick<RecordingHeader, "segments" | "events"> {
  const ranges = segmentRanges({ segments });
  return {
    segments: ranges.map(({ start, stop }) => ({ onset: start / samplingRate, sampleCount: stop - start })),
    events: events.map((event) => {
      const { onset, start, stop } =
        ranges[Math.max(0, countBefore(ranges, (range) => range.onset <= event.onset + 1e-9) - 1)];
      return { ...event, onset: Math.min(start / samplingRate + event.onset - onset, (stop - 1) / samplingRate) };
    }),
  };
}

/** Gives a recording on the prepared timeline its events, bad spans and notes, and starts its clock at its first sample. */
export function annotateForExport(
  analysis: Analysis,
  recording: Recording,
  decomposition: Decomposition | null,
  anonymise: boolean,
): Annotated {
  const { header } = recording;
  const { prepare, events: sources, notes } = analysis.pipeline;
  // A trigger channel that is written sample for sample speaks for itself.
  const keepsTriggers =
    header.samplingRate === analysis.source.header.samplingRate && header.channels.some(({ type }) => type === "stim");
  const triggers = keepsTriggers && !sources.file && Object.keys(sources.triggers).length === 0 && {};
  const recorded = triggers ? analysis.source.header.events : analysis.events().events;
  const added = [
    ...analysis
      .prepared()
      .badSpans.filter(({ origin }) => origin !== "file")
      .map(({ onset, duration }) => ({ onset, duration, label: "BAD_span" })),
    ...(anonymise ? [] : notes.map(({ onset, text }) => ({ onset, duration: 0, label: text }))),
  ];
  const start = header.segments[0].onset;
  const all = [...recorded, ...added].sort((a, b) => a.onset - b.onset);
  const events = prepare.crop ? within(all, start, clockDuration(header), 0.5 / header.samplingRate) : all;
  const annotated = withHeader(recording, {
    events: decomposition?.converged === false ? [NOT_CONVERGED, ...events].sort((a, b) => a.onset - b.onset) : events,
    segments: header.segments.map((segment) => ({ ...segment, onset: segment.onset - start })),
    startTime: header.startTime && start ? shiftClockTime(header.startTime, start) : header.startTime,
  });
  return {
    triggers,
    recording: header.trials && prepare.resample ? withHeader(annotated, endToEnd(annotated.header)) : annotated,
  };
}
